package demo;

final class Reals {
    private Reals() {}

    static void addingMayChangeNothing() {
        float x = Input.anyFloat();
        assert !(x > 0) || x + 1 > x;
    }

    static void addingChangesSmallNumbers() {
        float x = Input.anyFloat();
        assert !(x > 0 && x < 100) || x + 1 > x;
    }

    static void doubleHoldsAnInt() {
        int n = Input.anyInt();
        assert (int) (double) n == n;
    }

    static void floatDoesNot() {
        int n = Input.anyInt();
        assert (int) (float) n == n;
    }

    static void scaled() {
        double x = Input.anyDouble();
        assert !(x > 1 && x < 10) || x * 2.5 < 20;
    }

    static void halved() {
        double x = Input.anyDouble();
        assert !(x > 1 && x < 100) || x / 2 < x;
    }

    static void remainder() {
        float x = Input.anyFloat();
        assert !(x > 1 && x < 10) || x % 2 < 1.5f;
    }

    static void floorIsBelow() {
        double x = Input.anyDouble();
        assert !(Math.floor(x) > x);
    }

    static void root() {
        double x = Input.anyDouble();
        assert !(x > 0 && x < 20) || Math.sqrt(x) < 3;
    }

    static void sine() {
        assert !(Math.sin(Input.anyDouble()) > 2);
    }
}
