public final class Modem {
    private static final byte[] FRAME = new byte[2];
    private static final byte[] WRAPPED = new byte[2];
    private static final int[] SPEEDS = {300, 1200};

    interface Line {
        void receive(byte[] frame);

        void receive(Packet packet);

        void describe(StringBuffer text);

        void hangUp();

        void connect(int number) throws java.sql.SQLException;

        void log(Object entries);
    }

    record Packet(byte[] bytes) {
    }

    static final class Call {
        boolean live;

        Call() {
            live = true;
        }
    }

    interface Source<T> {
        T next(T last);
    }

    static final class Numbers implements Source<String> {
        @Override
        public String next(String last) {
            return "1";
        }
    }

    static class Dialler {
        private int prefix() {
            return 9;
        }

        int digits() {
            return 5;
        }
    }

    static final class Direct extends Dialler {
        int prefix() {
            return 0;
        }

        @Override
        int digits() {
            return 7;
        }
    }

    static int prefix() {
        return new Direct().prefix();
    }

    static int digits() {
        return new Direct().digits();
    }

    static int logged(Line line) {
        java.util.Map<String, String> log = new java.util.Hashtable<>();
        line.log(log);
        return log.size();
    }

    static int errorCode(Line line) {
        try {
            line.connect(0);
            return 0;
        } catch (java.sql.SQLException e) {
            return e.getErrorCode();
        }
    }

    private Modem() {
    }

    static int first(Line line) {
        line.receive(FRAME);
        return FRAME[0];
    }

    static int wrapped(Line line) {
        line.receive(new Packet(WRAPPED));
        return WRAPPED[0];
    }

    static int slowest(Line line) {
        line.receive(new byte[1]);
        return SPEEDS[0];
    }

    static boolean[] described(Line line) {
        StringBuffer given = new StringBuffer();
        StringBuffer kept = new StringBuffer();
        line.describe(given);
        return new boolean[] {given.length() == 0, kept.length() == 0};
    }

    static boolean stillLive(Line line) {
        Call call = new Call();
        line.hangUp();
        return call.live;
    }

    static String dial(Numbers numbers) {
        return numbers.next("0");
    }
}
