package demo;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;

public class Clients {
    static final class Lease {
        private String state = "out";

        void checkIn() {
            if (state.equals("in")) {
                throw new IllegalStateException();
            }
            state = "in";
        }

        void renew() {
            switch (state) {
                case "in":
                    throw new IllegalStateException();
                default:
                    state = "renewed";
            }
        }
    }

    static final class Label {
        final String[] shown = new String[1];

        @Override
        public String toString() {
            shown[0] = "label";
            return shown[0];
        }
    }

    static class Registered {
        static {
            registered = "yes";
        }
    }

    static final class Plugin extends Registered {
        static void load() { }
    }

    private static String registered;

    public static void submitAfterShutdown() {
        ExecutorService pool = Executors.newFixedThreadPool(1);
        pool.shutdown();
        pool.submit(() -> 1);
    }

    public static void submitBeforeShutdown() {
        ExecutorService pool = Executors.newFixedThreadPool(1);
        pool.submit(() -> 1);
        pool.shutdown();
    }

    public static void addToListOfStream() {
        Stream.of("oak").toList().add("elm");
    }

    public static int emptyOptionalNumber() {
        return OptionalInt.empty().getAsInt();
    }

    public static void checkedInTwice() {
        Lease lease = new Lease();
        lease.checkIn();
        lease.checkIn();
    }

    public static void renewedAfterCheckIn() {
        Lease lease = new Lease();
        lease.checkIn();
        lease.renew();
    }

    public static void renewedBeforeCheckIn() {
        Lease lease = new Lease();
        lease.renew();
        lease.checkIn();
    }

    public static void checkedInForOneCommand(String command) {
        Lease lease = new Lease();
        switch (command) {
            case "return":
                lease.checkIn();
                break;
            default:
                break;
        }
        lease.renew();
    }

    public static int setByConcatenation() {
        Label label = new Label();
        return ("a " + label).length() + label.shown[0].length();
    }

    public static int setBySuperclassInitialiser() {
        registered = null;
        Plugin.load();
        return registered.length();
    }

    public static int filledByStackTrace() {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        new Exception().printStackTrace(new PrintStream(bytes));
        String trace = bytes.size() > 0 ? bytes.toString() : null;
        return trace.length();
    }

    public static String filledByJoining() {
        Deque<String> walks = new ArrayDeque<>();
        Iterable<String> words = () -> {
            walks.push("walk");
            return List.of("oak").iterator();
        };
        return String.join(System.lineSeparator(), words) + walks.pop();
    }
}
