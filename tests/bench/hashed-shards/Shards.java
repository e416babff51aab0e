package demo;

/** Spreads entries over three shards by rendezvous hashing. That none is lost does not depend on the hashes. */
public final class Shards {
    private static final class Entry {
        long key;
        Entry next;
    }

    private static final class Shard {
        long seed;
        Entry first;
    }

    private Entry pending;
    private Shard north;
    private Shard south;
    private Shard west;

    public void spread() {
        while (pending != null) {
            Entry entry = pending;
            Shard home = homeOf(entry.key);
            pending = entry.next;
            entry.next = home.first;
            home.first = entry;
        }
    }

    private Shard homeOf(long key) {
        Shard best = weight(north, key) >= weight(south, key) ? north : south;
        return weight(best, key) >= weight(west, key) ? best : west;
    }

    private static long weight(Shard shard, long key) {
        return mix(mix(key) + shard.seed);
    }

    private static long mix(long bits) {
        bits = (bits ^ bits >>> 30) * 0xbf58476d1ce4e5b9L;
        bits = (bits ^ bits >>> 27) * 0x94d049bb133111ebL;
        return bits ^ bits >>> 31;
    }
}
