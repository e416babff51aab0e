package demo;

/** The latest edits, newest first. Its bug needs more entries than the default bounds allow. */
public final class History {
    private static final int CAPACITY = 20;

    private static final class Entry {
        int edit;
        Entry older;
    }

    private Entry newest;
    private int size;

    public void record(int edit) {
        Entry entry = new Entry();
        entry.edit = edit;
        entry.older = newest;
        newest = entry;
        size++;
        if (size > CAPACITY) {
            dropOldest();
        }
    }

    public int latest() {
        return newest.edit;
    }

    private void dropOldest() {
        Entry last = newest;
        while (last.older.older != null) {
            last = last.older;
        }
        last.older = null; // The bug: size stays as it was.
    }
}
