package dev.heapspec.replay;

import java.security.SecureRandom;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;

/** Has the generators that the program does not seed give listed numbers, each only where it is in range. */
public final class Draws implements Hooks.Listener {
    private static final String NEXT = "nextInt nextLong nextBoolean nextFloat nextDouble";

    static final Map<String, String> SITES = Map.of(
            "java/util/Random", NEXT + " seedUniquifier initialScramble setSeed",
            "java/util/concurrent/ThreadLocalRandom", NEXT,
            "java/util/random/RandomGenerator", NEXT,
            "java/lang/Math", "random",
            "java/lang/StrictMath", "random");

    private static final long MULTIPLIER = 0x5DEECE66DL;
    private static final long STATE_BITS = (1L << 48) - 1;

    final Queue<Object> listed = new ArrayDeque<>();
    /** Some number that the run drew was not the listed one. */
    boolean hasStrayed;

    /** For a run that strays, as that of mended code may. */
    private final SplittableRandom spare = new SplittableRandom(0);
    private final Set<Object> unseeded = Collections.newSetFromMap(new IdentityHashMap<>());
    private boolean isSeedArbitrary;

    @Override
    public Object hear(String method, Object generator, Object[] arguments) throws ReflectiveOperationException {
        switch (method) {
            case "seedUniquifier" -> isSeedArbitrary = true;
            case "setSeed" -> unseeded.remove(generator);
            case "initialScramble" -> {
                // The sign marks the state of an unseeded generator. No number depends on it.
                long mark = isSeedArbitrary ? Long.MIN_VALUE : 0;
                isSeedArbitrary = false;
                return ((Long) arguments[0] ^ MULTIPLIER) & STATE_BITS | mark;
            }
            case "nextInt", "nextLong", "nextBoolean", "nextFloat", "nextDouble", "random" -> {
                if ((generator == null || isUnseeded(generator)) && !isInInitialiser()) {
                    return draw(method, generator, arguments);
                }
            }
            default -> { }
        }
        return null;
    }

    private boolean isUnseeded(Object generator) throws ReflectiveOperationException {
        if (generator instanceof ThreadLocalRandom || generator instanceof SecureRandom) {
            return true;
        }
        if (generator instanceof Random) {
            AtomicLong state = (AtomicLong) Scene.slot(Random.class, "seed").get(generator);
            // The last is that of `Collections.shuffle`, which may be older than the hooks.
            if (state == null || state.get() < 0 || generator == Scene.slot(Collections.class, "r").get(null)) {
                unseeded.add(generator);
            }
        }
        return unseeded.contains(generator);
    }

    private static boolean isInInitialiser() {
        return StackWalker.getInstance().walk(frames -> frames.anyMatch(it -> it.getMethodName().equals("<clinit>")));
    }

    /** Null where the JDK's code throws, or makes the number from other draws. */
    private Object draw(String method, Object generator, Object[] bounds) {
        boolean isInt = method.equals("nextInt");
        if (bounds.length == 0) {
            return switch (method) {
                case "nextInt" -> next(spare.nextInt());
                case "nextLong" -> next(spare.nextLong());
                case "nextBoolean" -> next(spare.nextBoolean());
                case "nextFloat" -> Float.valueOf((float) onGrid(next(spare.nextFloat()), 0x1p-24));
                default -> Double.valueOf(onGrid(next(spare.nextDouble()), 0x1p-53));
            };
        }
        boolean isOwn = List.of(Random.class, ThreadLocalRandom.class, SecureRandom.class)
                .contains(generator.getClass());
        if (!(isInt && bounds.length == 1 || isOwn && (isInt || method.equals("nextLong")))) {
            return null;
        }
        long low = bounds.length == 2 ? ((Number) bounds[0]).longValue() : 0;
        long high = ((Number) bounds[bounds.length - 1]).longValue();
        if (high <= low) {
            return null;
        }
        if (listed.peek() instanceof Number number && (number.longValue() < low || number.longValue() >= high)) {
            listed.clear();
        }
        long other = spare.nextLong(low, high);
        return isInt ? (Object) next((int) other) : (Object) next(other);
    }

    /** The listed number, if it has the type of this other one. */
    @SuppressWarnings("unchecked")
    private <T> T next(T other) {
        if (other.getClass().isInstance(listed.peek())) {
            return (T) listed.remove();
        }
        listed.clear();
        hasStrayed = true;
        return other;
    }

    /** A generator gives only whole steps, so what needs a fraction between two cannot happen. */
    private static double onGrid(double fraction, double step) {
        return Math.max(0, Math.min(Math.ceil(fraction / step) * step, 1 - step));
    }
}
