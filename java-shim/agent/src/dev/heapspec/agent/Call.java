package dev.heapspec.agent;

import dev.heapspec.heap.Snapshot;
import java.util.ArrayList;
import java.util.List;

/** A call under way. */
final class Call {
    final Site site;
    final Object[] arguments;
    final Thread thread = Thread.currentThread();
    /** Calls on other threads that overlapped this one. Guarded by {@link Overlaps}. */
    final List<Object> rivals = new ArrayList<>();

    List<Class<?>> staticOwners = List.of();
    /** Null if the call is not recorded. */
    Snapshot before;
    boolean sampled;
    long disturbances;

    Call(Site site, Object[] arguments) {
        this.site = site;
        this.arguments = arguments;
    }

    /** What the call works on: its receiver, or else its class. */
    Object subject() {
        return arguments[0] != null || site.name.equals("<init>") ? arguments[0] : site.owner;
    }
}
