package demo;

/** A descending list in a static field. */
public final class Registry {
    static final class Entry {
        long stamp;
        Entry older;
    }

    static Entry newest;

    static void record(long stamp) {
        if (newest == null || stamp > newest.stamp) {
            Entry entry = new Entry();
            entry.stamp = stamp;
            entry.older = newest;
            newest = entry;
        }
    }

    static void expire(long before) {
        for (Entry entry = newest; entry != null && entry.older != null; entry = entry.older) {
            assert entry.older.stamp < entry.stamp;
            if (entry.older.stamp < before) {
                entry.older = null;
            }
        }
    }
}
