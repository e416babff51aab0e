package demo;

final class Start {
    private static int log;

    static class Broken {
        static int value = 1 / log;
    }

    static class Heir extends Broken {
        static void touch() {}
    }

    static class Moody {
        static int value = 10 / Input.anyInt();
    }

    static class Fatal {
        static int value = refuse();
    }

    interface Base {
        int MARK = mark(1);

        default void first() {}
    }

    interface Plain extends Base {
        int MARK = mark(2);
    }

    interface Rich extends Plain {
        int MARK = mark(3);

        default void second() {}
    }

    static class Parent {
        static int inherited = mark(4);
    }

    static class Child extends Parent implements Rich {
        static int own = mark(5);
    }

    static int mark(int digit) {
        log = 10 * log + digit;
        return digit;
    }

    static int refuse() {
        throw new UnknownError();
    }

    static void wrappedThenMissing() {
        try {
            log = Broken.value;
        } catch (ExceptionInInitializerError e) {
            log = e.getCause() instanceof ArithmeticException ? 1 : 2;
        }
        try {
            new Broken();
        } catch (NoClassDefFoundError e) {
            assert log != 1;
        }
    }

    static void failsWithItsSuperclass() {
        try {
            Heir.touch();
        } catch (ExceptionInInitializerError e) {
            mark(1);
        }
        try {
            Heir.touch();
        } catch (NoClassDefFoundError e) {
            mark(2);
        }
        assert log == 12;
    }

    static void errorIsNotWrapped() {
        try {
            Fatal.value = 1;
        } catch (UnknownError e) {
            assert false;
        }
    }

    static void failsOnOneInput() {
        try {
            log = Moody.value;
        } finally {
            assert log != 0 || Moody.value == 0;
        }
        assert log != 5;
    }

    static void interfacesWithDefaults() {
        new Child();
        assert log != 4135;
    }

    static void onlyTheDeclaringClass() {
        assert Child.inherited + Rich.MARK == 7 && log == 43;
    }

    public static void main(String[] words) {
        for (String word : words) {
            assert word != null;
        }
    }
}
