package dev.heapspec.agent;

import java.lang.ref.WeakReference;
import java.util.Set;

/** An instrumented method, and how much of it has been recorded. Races on the counts only shift a sample. */
final class Site {
    /** The method's class, and the classes whose static fields go into its snapshots. */
    record Owner(String name, WeakReference<ClassLoader> loader, Set<String> staticOwners) {
        Owner(String name, ClassLoader loader, Set<String> staticOwners) {
            this(name, new WeakReference<>(loader), staticOwners);
        }
    }

    /** A method's contract is checked on every call until its snapshots have held this many values. */
    private static final long CONTRACT_BUDGET = 20_000_000;
    /** What a call costs of that budget besides its snapshots. */
    private static final int CALL_WEIGHT = 200;

    final Owner owner;
    final String name;
    final String descriptor;
    final boolean validated;
    final boolean contracted;
    final boolean initialiser;

    private long calls;
    private long spent;

    Site(Owner owner, String name, String descriptor, boolean validated, boolean contracted) {
        this.owner = owner;
        this.name = name;
        this.descriptor = descriptor;
        this.validated = validated;
        this.contracted = contracted;
        this.initialiser = name.equals("<clinit>");
    }

    void count() {
        calls++;
    }

    /** The first four calls, then the 8th, the 16th and so on. */
    boolean isSample() {
        return calls <= 4 || Long.bitCount(calls) == 1;
    }

    /** Past the budget, every second call; past twice that, every fourth; and so on. */
    boolean affordsCall() {
        long halvings = Math.min(spent / CONTRACT_BUDGET, 40);
        return (calls & ((1L << halvings) - 1)) == 0;
    }

    void spend(int weight) {
        spent += weight + CALL_WEIGHT;
    }
}
