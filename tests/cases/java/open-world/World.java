package demo;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;

/** Each `wrong` property is false only for an object that no declared type names. */
public final class World {
    interface Shape { int corners(); }
    static final class Circle implements Shape { public int corners() { return 0; } }
    static final class Oval implements Shape { public int corners() { return 0; } }
    static final class Ring implements Shape { public int corners() { return 0; } }
    static final class Spiral implements Shape { public int corners() { return 0; } }
    static final class Triangle implements Shape { public int corners() { return 3; } }

    static final class Box<T> { T content; Box<T> next; int mark; }

    static final class Money {
        int cents;

        @Override
        public boolean equals(Object other) {
            return other == this || other != null && other.getClass() == getClass() && ((Money) other).cents >= cents;
        }

        @Override
        public int hashCode() { return 0; }
    }

    private static final Object MISSING = new Object();
    private static final List<Object> SEEN = new ArrayList<>();
    private static final int[] PRIMES = {2, 3, 5};
    private static int calls;
    private Object slot;
    private Box<Money> purse;

    static int corners(Shape shape) { return shape.corners(); }

    static int cents(Object any) { return any instanceof Money money ? money.cents : 0; }

    static boolean equal(Object a, Object b) { return a.equals(b); }

    boolean isMissing() { return slot == MISSING; }

    int firstCents() { return purse.content.cents; }

    void markFirst() { purse.mark = 1; }

    static int count() { return ++calls; }

    static int seen() { return SEEN.size(); }

    static int prime(int i) { return PRIMES[i]; }

    static int ask(IntSupplier source, boolean really) { return really ? source.getAsInt() : 0; }

    static int askNever(IntSupplier source, int n) { return n * 2 == 1 ? source.getAsInt() : 0; }

    static native int outside();

    static int callOutside(int n) { return n == 3 ? outside() : n; }

    static int spin() {
        int turns = 0;
        while (turns < 100) {
            turns++;
        }
        return turns;
    }
}
