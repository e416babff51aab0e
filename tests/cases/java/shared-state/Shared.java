package demo;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

final class Shared {
    static final int[] POKED = {1};
    static final int[] FILLED = {1};
    static final int[] PASSED = {1};
    static final int[] SQUARES = new int[3];
    static final int[][] GRID = {{1}};
    static final List<String> NAMES = new ArrayList<>(List.of("a"));

    static {
        computeSquares();
    }

    private Object any;
    private int[] numbers;
    private List<String> words;

    static final class Part {
        int number;

        @Override
        public int hashCode() {
            return number;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Part part && part.number == number;
        }
    }

    record Whole(Part part) {}

    private static void computeSquares() {
        for (int i = 0; i < SQUARES.length; i++) {
            SQUARES[i] = i * i;
        }
    }

    boolean isTheArray() {
        return any != null && any == numbers;
    }

    boolean isTheList() {
        return any != null && any == words;
    }

    boolean isAnArray() {
        return any != null && any.getClass().isArray();
    }

    int[] numbers() {
        return numbers;
    }

    static int poked() {
        return POKED[0];
    }

    static int filled() {
        return FILLED[0];
    }

    static int passed() {
        return PASSED[0];
    }

    static int square() {
        return SQUARES[1];
    }

    static int corner() {
        return GRID[0][0];
    }

    static int names() {
        return NAMES.size();
    }

    static boolean partOfKeyChanges() {
        Whole key = new Whole(new Part());
        Set<Whole> keys = new HashSet<>();
        keys.add(key);
        key.part().number = 5;
        return keys.contains(key);
    }

    static boolean listKeyChanges() {
        List<Integer> key = new ArrayList<>();
        Set<List<Integer>> keys = new HashSet<>();
        keys.add(key);
        key.add(4);
        return keys.contains(key);
    }

    static boolean otherPartChanges() {
        Whole key = new Whole(new Part());
        Set<Whole> keys = new HashSet<>();
        keys.add(key);
        new Part().number = 5;
        return keys.contains(key);
    }
}

final class Meddler {
    static void meddle() {
        Shared.POKED[0] = 7;
        Arrays.fill(Shared.FILLED, 7);
        bump(Shared.PASSED);
        Shared.GRID[0][0] = 7;
        Shared.NAMES.clear();
        assert Arrays.copyOf(Shared.SQUARES, 1)[0] == 0;
    }

    private static void bump(int[] counts) {
        counts[0]++;
    }
}
