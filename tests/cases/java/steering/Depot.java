import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Failures that pass through assumed methods, whose own code must not run. */
final class Depot {
    static int shipped;

    static class Item {
        int weight;

        Item(int weight) {
            throw new AssertionError();
        }
    }

    static final class Crate extends Item {
        final List<String> labels;

        Crate(int weight) {
            super(weight);
            labels = null;
        }
    }

    static final class Note {
        int copies;
    }

    static final class Jam extends RuntimeException {
        Note note;
    }

    interface Belt {
        Item next();

        Set<Integer> lanes();

        Duration delay();

        void load(Item item);

        void stamp(List<Note> notes);

        void start();

        void ship();

        void reserve(int places);
    }

    static class Scale {
        private int offset() {
            throw new AssertionError();
        }

        int tare() {
            return offset();
        }
    }

    static final class FineScale extends Scale {
        int offset() {
            return 1;
        }
    }

    private Belt belt;
    private Item last;

    void givesAnOldObject() {
        assert last == null || belt.next() != last;
    }

    void givesTheSameTwice() {
        Item first = belt.next();
        assert first == null || first == last || belt.next() != first;
    }

    void givesASet() {
        Set<Integer> lanes = belt.lanes();
        assert lanes.size() != 2 || !lanes.contains(1) || lanes.iterator().next() <= 1;
    }

    static void constructs() {
        Crate crate = new Crate(3);
        assert crate.weight != 3 || crate.labels.size() != 1;
    }

    void changesWhatTheCodeMade() {
        List<Note> notes = new ArrayList<>(List.of(new Note(), new Note()));
        belt.stamp(notes);
        assert notes.get(1).copies != 2;
    }

    void changesAStaticField() {
        belt.ship();
    }

    void throwsWithFields() {
        try {
            belt.start();
        } catch (Jam jam) {
            assert jam.note.copies != 7;
        }
    }

    void overloads() {
        last.weight += 10;
        belt.load(last);
    }

    void reservesByChance() {
        belt.reserve(new java.util.Random().nextInt(100_000));
    }

    void reservesAnImpossibleSine(double angle) {
        belt.reserve(Math.sin(angle) > 2 ? 0 : 1);
    }

    static void besideANamesake(FineScale scale) {
        assert scale.tare() + scale.offset() != 9;
    }

    void givesAGuardedObject() {
        assert belt.delay() == null;
    }
}
