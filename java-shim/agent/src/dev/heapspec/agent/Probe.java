package dev.heapspec.agent;

import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.IntPredicate;

/**
 * What instrumented code calls. It is never loaded under this name: a copy is defined in
 * {@code java.lang}, which every loader and module sees, so it may mention only the JDK's types.
 * Nothing that goes wrong behind it, such as a stack overflow, reaches the program.
 */
public final class Probe {
    private static IntPredicate sampler;
    private static BiFunction<Integer, Object[], Object> starter;
    private static BiConsumer<Object, Object> onReturn;
    private static BiConsumer<Object, Throwable> onThrow;

    private Probe() {}

    static void connect(IntPredicate wanted, BiFunction<Integer, Object[], Object> enter,
            BiConsumer<Object, Object> returned, BiConsumer<Object, Throwable> threw) {
        sampler = wanted;
        starter = enter;
        onReturn = returned;
        onThrow = threw;
    }

    /** Whether to call {@link #enter}. */
    public static boolean wanted(int site) {
        try {
            return sampler.test(site);
        } catch (Throwable e) {
            return false;
        }
    }

    /** Returns a token for the call's end, or null. The receiver is the first argument. */
    public static Object enter(int site, Object[] arguments) {
        try {
            return starter.apply(site, arguments);
        } catch (Throwable e) {
            return null;
        }
    }

    /** A constructor's result is its object. */
    public static void returned(Object result, Object token) {
        if (token != null) {
            try {
                onReturn.accept(token, result);
            } catch (Throwable e) {
                return;
            }
        }
    }

    /** For {@code int} and every narrower type. */
    public static void returned(int result, Object token) {
        returned(token == null ? null : (Object) result, token);
    }

    public static void returned(long result, Object token) {
        returned(token == null ? null : (Object) result, token);
    }

    public static void returned(float result, Object token) {
        returned(token == null ? null : (Object) result, token);
    }

    public static void returned(double result, Object token) {
        returned(token == null ? null : (Object) result, token);
    }

    public static void threw(Throwable thrown, Object token) {
        if (token != null) {
            try {
                onThrow.accept(token, thrown);
            } catch (Throwable e) {
                return;
            }
        }
    }
}
