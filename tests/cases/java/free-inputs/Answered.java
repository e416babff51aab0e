package demo;

import static demo.Input.anyBoolean;
import static demo.Input.anyDouble;
import static demo.Input.anyInt;
import static demo.Input.assume;

final class Answered {
    private static final int FIRST = anyInt();

    private Answered() {}

    static final class Early {
        static {
            assert anyInt() != 9;
        }

        private Early() {}

        static void start() {}
    }

    static void inOrder() {
        int sum = FIRST;
        while (anyBoolean()) {
            int term = anyInt();
            assume(term > 0 && term < 4);
            sum = sum * 4 + term;
        }
        assert FIRST != 1 || sum != 27;
    }

    static void confirmedSine() {
        double angle = anyDouble();
        assume(angle == 0);
        assert Math.sin(angle) > 0.5;
    }

    static void impossibleSine() {
        assume(Math.sin(anyDouble()) > 2);
        assert false;
    }

    static void onlyAfterAnImpossibleSine() {
        boolean isHigh = Math.sin(anyDouble()) > 2;
        if (!isHigh) {
            try {
                anyInt();
            } catch (Error e) {
                isHigh = true;
            }
        }
        assert !isHigh;
    }
}
