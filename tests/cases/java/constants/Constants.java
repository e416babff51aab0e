package demo;

import java.nio.CharBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** What final static fields hold when a call starts. */
final class Constants {
    static final class Cell { int value; }
    record Holder(Cell cell) {}
    static final class Settled { int value = 4; }

    static final Cell HOME = new Cell();
    static final Holder AROUND = new Holder(HOME);
    static final Holder HIDDEN = new Holder(new Cell());
    static final Settled SETTLED = new Settled();
    static final class Elsewhere { static final Object HOME = Constants.HOME; }

    static int alias() { HOME.value = 1; ((Cell) Elsewhere.HOME).value = 2; return HOME.value; }

    static int inside() { HOME.value = 1; AROUND.cell().value = 2; return HOME.value; }

    static boolean isAround() { return HOME.value == AROUND.cell().value && AROUND.cell() == HOME; }

    static int hidden() { return HIDDEN.cell().value; }

    static boolean isHidden(Cell cell) { return cell == HIDDEN.cell(); }

    static int settled() { return SETTLED.value; }

    static boolean isNone(List<String> list) { return list == Collections.<String>emptyList(); }

    static final class Amount {
        static final Amount NONE = new Amount();

        boolean isNone() { return this == NONE; }
    }

    static final class Tickets {
        static final AtomicInteger ISSUED = new AtomicInteger();
        static int printed;
    }

    static final class Early {
        static final int[] LIMITS = {7};
        static final int NUMBER = ++Tickets.printed;
    }

    static final class Late { static final int NUMBER = Tickets.ISSUED.incrementAndGet(); }
    static final class Hen { static final int AGE = Egg.AGE + 1; }
    static final class Egg { static final int AGE = Hen.AGE + 1; }

    static int early() { return Early.NUMBER; }

    static int limit() { return Early.LIMITS[0]; }

    static int late() { return Late.NUMBER; }

    static int hen() { return Hen.AGE; }

    static final class Tables {
        private static final char[] COPIED = {'a'};
        private static final char[] WRAPPED = {'a'};
        private static final int[] HANDED = {1};
        private static final int[] SHOWN = {1};
        private static final int[] KEPT = {1};
        private static final List<String> WEEDED = new ArrayList<>(List.of("a"));
        private static final List<String> READ = new ArrayList<>(List.of("a"));
        private static final List<String> NONE = List.of();
        private static final Tables ONE = new Tables();
        private final int[] kept = KEPT;
        private final List<String> names = new ArrayList<>();

        static int[] handed() { return HANDED; }

        static int[] shown() { return SHOWN; }

        int meddle() {
            "b".getChars(0, 1, COPIED, 0);
            CharBuffer.wrap(WRAPPED).get();
            handed()[0] = 2;
            kept[0] = 2;
            names.add("a");
            Iterator<String> weeds = WEEDED.iterator();
            weeds.next();
            weeds.remove();
            int sum = shown()[0];
            shown().clone()[0] = 2;
            for (String word : READ) {
                sum += word.length();
            }
            return sum;
        }

        static int copied() { return COPIED[0]; }

        static int wrapped() { return WRAPPED[0]; }

        static int firstHanded() { return HANDED[0]; }

        static int firstShown() { return SHOWN[0]; }

        static int firstKept() { return KEPT[0]; }

        static int weeded() { return WEEDED.size(); }

        static int read() { return READ.size(); }

        static int missing() { return NONE.size(); }

        static int named() { return ONE.names.size(); }
    }

    interface Meter { void tick(); }

    static final class Metered {
        private static final Meter METER = find();
        int total;

        static native Meter find();

        void add() { total++; METER.tick(); }
    }

    static final class Start {
        static boolean isLoaded;
        enum Mode { ON; static { isLoaded = true; } }

        static void noModes() { EnumSet.noneOf(Mode.class); assert isLoaded; }
    }
}
