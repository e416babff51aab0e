package dev.heapspec.agent;

import dev.heapspec.heap.Snapshot;
import java.util.ArrayList;
import java.util.List;

/**
 * Contracts speak of one thread at a time. This tells when another thread was inside a method of
 * an object that a call's snapshots hold, so that such a call is not blamed for the other's work.
 */
final class Overlaps {
    /** A call that meets this many others is given up, which also frees one that never ends. */
    private static final int MAX_RIVALS = 4096;

    private final List<Call> active = new ArrayList<>();

    synchronized void enter(Call call) {
        for (Call other : active) {
            if (other.thread != call.thread) {
                meet(other, call);
                meet(call, other);
            }
        }
        // A constructor whose superclass throws is never seen to end.
        if (active.size() >= MAX_RIVALS) {
            Call oldest = active.remove(0);
            oldest.rivals.add(oldest.site.owner);
        }
        active.add(call);
    }

    /** Ends the call, and returns whether it had the objects of {@code seen} to itself. */
    synchronized boolean leave(Call call, Snapshot seen) {
        int index = active.lastIndexOf(call);
        if (index >= 0) {
            active.remove(index);
        }
        if (seen == null || call.rivals.size() >= MAX_RIVALS) {
            return false;
        }
        for (Object rival : call.rivals) {
            if (rival == call.site.owner || seen.numberOf(rival) >= 0) {
                return false;
            }
        }
        return true;
    }

    private static void meet(Call call, Call rival) {
        List<Object> rivals = call.rivals;
        boolean repeated = !rivals.isEmpty() && rivals.get(rivals.size() - 1) == rival.subject();
        if (!repeated && rivals.size() < MAX_RIVALS) {
            rivals.add(rival.subject());
        }
    }
}
