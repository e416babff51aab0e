package demo;

public final class Programs {
    private Programs() {}

    static native int anyInt();

    public static void halts() {
        int number = anyInt();
        if (number < 0) {
            Runtime.getRuntime().halt(1);
        }
        assert number >= 0;
        System.exit(0);
    }

    public static void prints() {
        int number = anyInt();
        System.out.println("got " + number);
        assert number != 5;
    }

    public static void widens() {
        int number = anyInt();
        double wide = number;
        assert (int) wide == number;
    }

    public static void failsWhateverTheQuotient() {
        int number = anyInt();
        int weight = number / 2.0 > 1 ? 1 : 2;
        assert number != 7 || weight == 3;
    }

    public static void spells() {
        assert !("k" + anyInt()).equals("k7");
    }
}
