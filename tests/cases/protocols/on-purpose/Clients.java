package demo;

import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;

public class Clients {
    @Retention(RetentionPolicy.RUNTIME)
    @interface Test {
        Class<? extends Throwable> expected();
    }

    interface Action {
        void run() throws Exception;
    }

    public enum Side { LEFT, RIGHT }

    static final class Complaints {
        int count;

        void throwIfAny() {
            if (count > 0) {
                throw new IllegalStateException();
            }
        }
    }

    static final class Parser {
        private int left;

        Parser(int length) {
            left = length;
        }

        void parse() {
            skip();
            take();
        }

        private void skip() {
            left--;
        }

        private void take() {
            if (left < 0) {
                throw new IllegalStateException("the text ends early");
            }
        }
    }

    public static final class Lexer {
        private char[] input;
        private int position;
        private int symbol;

        public void pair() {
            shift();
            letter();
        }

        private void shift() {
            symbol = position >= input.length ? -1 : input[position++];
        }

        private void letter() {
            if (symbol < 'a') {
                throw new IllegalStateException("no letter");
            }
        }
    }

    static final class Form {
        int filled;

        void submit(boolean[] questions) {
            int asked = 0;
            for (boolean isAsked : questions) {
                if (isAsked) {
                    asked++;
                }
            }
            if (asked != filled) {
                throw new RuntimeException("an answer has no question");
            }
        }
    }

    private static boolean tracing;

    public static void expectedInLambda() {
        Deque<String> pending = new ArrayDeque<>();
        assertThrows(NoSuchElementException.class, () -> pending.pop());
    }

    public static void expectedInLambdaWithItsOwnObjects() {
        assertThrows(NoSuchElementException.class, () -> new ArrayDeque<String>().pop());
    }

    public static void expectedInAnonymousClass() {
        assertThrows(NoSuchElementException.class, new Action() {
            @Override
            public void run() {
                new ArrayDeque<String>().pop();
            }
        });
    }

    public static void unexpectedInLambda(Executor executor) {
        executor.execute(() -> new ArrayDeque<String>().pop());
    }

    @Test(expected = NoSuchElementException.class)
    public void expectedByAnnotation() {
        new ArrayDeque<String>().pop();
    }

    public static boolean expectedFromHelper() {
        try {
            popNothing();
            return false;
        } catch (NoSuchElementException expected) {
            return true;
        }
    }

    private static void popNothing() {
        new ArrayDeque<String>().pop();
    }

    public static int wrappedAndThrownOn() {
        try {
            Reader reader = new StringReader("text");
            reader.close();
            return reader.read();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    public static void ownThrow() {
        Iterator<String> each = new ArrayList<String>().iterator();
        require(each.hasNext());
    }

    public static String absenceIsRefused(boolean known) {
        Optional<String> name = known ? Optional.of("oak") : Optional.empty();
        return name.orElseThrow(() -> new IllegalStateException("unknown"));
    }

    public static void complaintsAreThrown(int age) {
        Complaints complaints = new Complaints();
        if (age < 0) {
            complaints.count++;
        }
        complaints.throwIfAny();
    }

    public static void countIsNoVersion(boolean[] questions) {
        Form form = new Form();
        form.filled++;
        form.submit(questions);
    }

    public static void badTextIsRefused(String text) {
        new Parser(text.length()).parse();
    }

    public static void badLengthIsRefused(int length) {
        new Parser(length > 0 ? 2 : 0).parse();
    }

    public static void argumentIsRefused() {
        new ArrayList<String>(-1);
        Objects.requireNonNull(null);
    }

    public static String indexFromTheCaller(int index) {
        List<String> names = new ArrayList<>();
        names.add("oak");
        return names.get(index);
    }

    public static int everyConstantIsCovered(Side side) {
        String name = null;
        switch (side) {
            case LEFT:
                name = "left";
                break;
            case RIGHT:
                name = "right";
                break;
            default:
                break;
        }
        return name.length();
    }

    public static int callersPassOnlyGoodKinds() {
        return nameLength(0) + nameLength(1);
    }

    private static int nameLength(int kind) {
        String name = null;
        if (kind == 0) {
            name = "zero";
        } else if (kind == 1) {
            name = "one";
        }
        return name.length();
    }

    public static int callerPassesTheBadFlag() throws IOException {
        return readMaybeClosed(true);
    }

    private static int readMaybeClosed(boolean close) throws IOException {
        Reader reader = new StringReader("text");
        if (close) {
            reader.close();
        }
        return reader.read();
    }

    public static int conditionsExcludeEachOther(int n) throws IOException {
        Reader reader = new StringReader("text");
        if (n % 2 == 0) {
            reader.close();
        }
        return (n & 1) == 1 ? reader.read() : 0;
    }

    public static int exitsFirst(boolean known) {
        String name = known ? "oak" : null;
        if (name == null) {
            System.exit(2);
        }
        return name.length();
    }

    public static int neverTraced() throws IOException {
        Reader reader = new StringReader("text");
        if (tracing) {
            reader.close();
        }
        return reader.read();
    }

    public static String firstOfNonEmpty(List<String> words) {
        Deque<String> pending = new ArrayDeque<>();
        for (String word : words) {
            pending.push(word);
        }
        return pending.pop();
    }

    private static void require(boolean condition) {
        if (!condition) {
            throw new IllegalStateException();
        }
    }

    private static void assertThrows(Class<? extends Throwable> expected, Action action) {
        try {
            action.run();
        } catch (Exception thrown) {
            if (expected.isInstance(thrown)) {
                return;
            }
            throw new AssertionError(thrown);
        }
        throw new AssertionError("nothing was thrown");
    }
}
