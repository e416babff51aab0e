package demo;

import java.util.Arrays;
import java.util.Objects;

public final class Values {
    enum Unit { METRE, FOOT }

    record Point(int x, int y) {}

    private Values() {}

    static boolean sameText(String a, String b) {
        return a == b; // bug: compares identity
    }

    static boolean isAdmin(String name) {
        return "admin".equals(name);
    }

    static int code(String word) {
        return switch (word) {
            case "one" -> 1;
            case "two" -> 2;
            default -> 0;
        };
    }

    static String greeting(boolean formal) {
        return new StringBuilder(formal ? "Dear" : "Hi").append(' ').append(7).toString();
    }

    static char initial(String name) {
        return name.charAt(0); // bug: the name may be empty
    }

    static boolean sameBox(int n) {
        Integer a = n;
        Integer b = n;
        return a == b; // bug: only small boxes are shared
    }

    static long widen(Integer a, Long b) {
        return a + b;
    }

    static int flag(Boolean set) {
        return set ? 1 : 0;
    }

    static double larger(double a, double b) {
        return a > b ? a : b; // bug: NaN
    }

    static float half(float a) {
        return a / 2;
    }

    static boolean samePoint(Point a, Point b) {
        return Objects.equals(a, b);
    }

    static int corner(int rows, int columns) {
        int[][] grid = new int[rows][columns];
        grid[rows - 1][columns - 1] = 9;
        return grid[0][0];
    }

    static int sparse(int size, int i, int j) {
        int[] cells = new int[size];
        cells[i] = 5;
        return cells[j];
    }

    static int[] shifted(int[] cells) {
        int[] copy = cells.clone();
        System.arraycopy(copy, 0, copy, 1, copy.length - 1);
        return copy;
    }

    static int[] filled(int[] cells, int value) {
        int[] copy = Arrays.copyOf(cells, cells.length + 1);
        Arrays.fill(copy, value);
        return copy;
    }

    static Unit next(Unit unit) {
        return Unit.values()[unit.ordinal() + 1]; // bug: the last has no next
    }
}
