import java.util.*;

/** A callback, and a collection of two numbers, that sums up what it is shown and meddles with its caller. */
class Spy extends AbstractCollection<Object> {
    enum Habit { WATCHES, READS, THROWS_FIRST, THROWS_LATER, ADDS, REMOVES, OVERWRITES }

    final Habit habit;
    final Object root;
    int turns;
    long seen;

    Spy(Habit habit, Object root) { this.habit = habit; this.root = root; }

    @SuppressWarnings("unchecked")
    Object see(Object it) {
        note(Digest.of(it));
        turns++;
        if (habit == Habit.READS) { note(Digest.of(root)); }
        if (habit == Habit.THROWS_FIRST || habit == Habit.THROWS_LATER && turns == 3) { throw new ArithmeticException(); }
        if (turns == 1 && root instanceof Map map) {
            if (habit == Habit.ADDS) { map.put(8, 8); }
            if (habit == Habit.REMOVES) { map.remove(1); }
            if (habit == Habit.OVERWRITES) { map.replace(1, 9); }
        }
        if (turns == 1 && root instanceof Collection all) {
            if (habit == Habit.ADDS) { all.add(8); }
            if (habit == Habit.REMOVES) { all.remove(1); }
            if (habit == Habit.OVERWRITES && all instanceof List list) { list.set(2, 9); }
        }
        return turns == 2 ? null : 10 + turns;
    }

    void note(long number) { seen = 31 * seen + number; }
    void noteFault(Throwable fault) { note(Digest.of(fault.getClass())); }
    boolean test(Object it) { return see(it) != null; }
    Object both(Object a, Object b) { note(Digest.of(a)); return see(b); }
    int compare(Object a, Object b) { both(a, b); return (Integer) a - (Integer) b; }

    @Override public boolean contains(Object it) { return test(it); }
    @Override public int size() { return 2; }
    @Override public Iterator<Object> iterator() { return new Numbers(); }

    class Numbers implements Iterator<Object> {
        int given;
        @Override public boolean hasNext() { see(given); return given < 2; }
        @Override public Object next() { return 4 - 3 * given++; }
    }

    class Key {
        // Through an interface, so that the spy's own fields do not count as part of the key.
        final java.util.function.Consumer<Object> witness = Spy.this::see;
        @Override public int hashCode() { witness.accept(6); return 6; }
        @Override public String toString() { see(7); return "key"; }
    }

    class Fault extends RuntimeException {
        Fault() { super("fault"); }
        @Override public String getMessage() { see(5); return null; }
    }
}
