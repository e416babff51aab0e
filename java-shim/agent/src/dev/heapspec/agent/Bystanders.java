package dev.heapspec.agent;

import java.lang.ref.WeakReference;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;

/**
 * Finds other threads that are in the middle of included code. Such a thread can write to the heap
 * without passing a probe, as when it gets a lock that it was waiting for.
 */
final class Bystanders {
    private final Set<String> includedClasses = ConcurrentHashMap.newKeySet();
    private final Queue<WeakReference<Thread>> threads = new ConcurrentLinkedQueue<>();
    private final ThreadLocal<Boolean> known = new ThreadLocal<>();

    void include(String className) {
        includedClasses.add(className.replace('/', '.'));
    }

    /** Notes that the current thread runs included code. */
    void noteThread() {
        if (known.get() == null) {
            known.set(true);
            threads.add(new WeakReference<>(Thread.currentThread()));
        }
    }

    boolean arePresent() {
        for (var all = threads.iterator(); all.hasNext(); ) {
            Thread thread = all.next().get();
            if (thread == null || !thread.isAlive()) {
                all.remove();
            } else if (thread != Thread.currentThread() && isInIncludedCode(thread)) {
                return true;
            }
        }
        return false;
    }

    private boolean isInIncludedCode(Thread thread) {
        for (StackTraceElement frame : thread.getStackTrace()) {
            if (includedClasses.contains(frame.getClassName())) {
                return true;
            }
        }
        return false;
    }
}
