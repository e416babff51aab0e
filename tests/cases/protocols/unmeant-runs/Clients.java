package demo;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Callable;

public class Clients {
    public interface Errors {
        void report(String message);

        void require(boolean condition);

        void note(String message);
    }

    static final class Link {
        Link next;
        int value;
    }

    protected String connection;

    public static <T> T retry(int attempts, Callable<T> work) throws Exception {
        Exception last = null;
        for (int attempt = 0; attempt < attempts; attempt++) {
            try {
                return work.call();
            } catch (Exception failure) {
                last = failure;
            }
        }
        throw last;
    }

    public static int lastPushed(int count) {
        Deque<Integer> numbers = new ArrayDeque<>();
        for (int number = 0; number < count; number++) {
            numbers.push(number);
        }
        return numbers.pop();
    }

    public static void poppedInEveryRound(int count) {
        Deque<Integer> numbers = new ArrayDeque<>();
        for (int number = 0; number < count; number++) {
            numbers.pop();
        }
    }

    public static int nullForLargeNumbers(int number) {
        String name = null;
        return number > 5 ? name.length() : 0;
    }

    public static int nameInTable(int month) {
        Map<Integer, String> names = new HashMap<>();
        names.put(1, "January");
        names.put(2, "February");
        return names.get(month).length();
    }

    public static int valueAt(int position) {
        Link link = chain(3);
        for (int step = 0; step < position; step++) {
            link = link.next;
        }
        return link.value;
    }

    public static int handlerIsTold(Errors errors, boolean known) {
        String name = known ? "oak" : null;
        if (name == null) {
            errors.report("no name");
        }
        return name.length();
    }

    public static int handlerChecks(Errors errors, boolean known) {
        String name = known ? "oak" : null;
        errors.require(known);
        return name.length();
    }

    public static int handlerOnlyListens(Errors errors, boolean known) {
        String name = known ? "oak" : null;
        errors.note("measuring");
        return name.length();
    }

    public int setByOverride() {
        connection = null;
        connect();
        return connection.length();
    }

    protected void connect() { }

    public static int passesOnlyTrue() {
        return sharedWithPackage(true);
    }

    static int sharedWithPackage(boolean known) {
        String name = known ? "oak" : null;
        return name.length();
    }

    static int calledByNobodyHere(boolean known) {
        String name = known ? "oak" : null;
        return name.length();
    }

    public static int columnOfCell(int cell) {
        return column(cell / 8).length();
    }

    public static int columnOfMargin(int number) {
        return number == 0 ? column(number).length() : 0;
    }

    private static String column(int number) {
        return number == 0 ? null : "column";
    }

    private static Link chain(int length) {
        Link first = null;
        for (int made = 0; made < length; made++) {
            Link link = new Link();
            link.next = first;
            first = link;
        }
        return first;
    }
}
