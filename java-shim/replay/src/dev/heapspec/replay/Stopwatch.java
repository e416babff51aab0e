package dev.heapspec.replay;

import java.time.Duration;

/**
 * Times a thread by what it uses: processor time while it computes, and the clock while it waits. Time in which the
 * machine is suspended or busy with other work does not count.
 */
final class Stopwatch {
    private static final long TICK_MILLIS = 50;

    private Stopwatch() {}

    /** Waits for the thread to end, and says whether it did within the limit. */
    static boolean ends(Thread thread, long limitMillis) throws InterruptedException {
        thread.join(TICK_MILLIS);
        long used = 0;
        while (thread.isAlive() && used < limitMillis) {
            long before = processorMillis();
            thread.join(TICK_MILLIS);
            used += before < 0 || isWaiting(thread) ? TICK_MILLIS : processorMillis() - before;
        }
        return !thread.isAlive();
    }

    /** A thread that waits for input counts as runnable, in a native method. */
    private static boolean isWaiting(Thread thread) {
        StackTraceElement[] stack = thread.getStackTrace();
        return thread.getState() != Thread.State.RUNNABLE || stack.length > 0 && stack[0].isNativeMethod();
    }

    /** Negative where the system does not tell. */
    private static long processorMillis() {
        return ProcessHandle.current().info().totalCpuDuration().map(Duration::toMillis).orElse(-1L);
    }
}
