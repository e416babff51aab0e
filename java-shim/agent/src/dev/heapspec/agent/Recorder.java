package dev.heapspec.agent;

import dev.heapspec.heap.Memory;
import dev.heapspec.heap.Snapshot;
import dev.heapspec.heap.Wire;
import java.io.FileOutputStream;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;

/** Writes calls, with the heap before and after each, to a file that is judged when the JVM ends. */
final class Recorder {
    private static final Snapshot.Reach FOR_SPECS = new Snapshot.Reach(3000, type -> true, type -> true);
    private static final int CONTRACT_LIMIT = 1_000_000;
    private static final int CALLER_FRAMES = 6;

    /** Calls of methods with a contract that were too large, past the budget, or overlapped. */
    final AtomicLong skipped = new AtomicLong();

    private final Path file;
    private final Collector collector;
    private final Overlaps overlaps = new Overlaps();
    private final Bystanders bystanders = new Bystanders();
    /** Counts what specs assume does not happen during a call: changes of thread, and class initialisers. */
    private final AtomicLong disturbances = new AtomicLong();
    /** Reading a class's fields may run the program's class loader, which may have probes. */
    private final ThreadLocal<Boolean> busy = new ThreadLocal<>();
    private final MethodHandle findLoadedClass;
    private volatile Site[] sites = new Site[1024];
    private volatile Thread lastThread;
    private volatile FileOutputStream out;
    private int siteCount;

    Recorder(Path file, Collector collector) throws IOException, ReflectiveOperationException {
        this.file = file;
        this.collector = collector;
        this.findLoadedClass = Memory.LOOKUP.findVirtual(
                ClassLoader.class, "findLoadedClass", MethodType.methodType(Class.class, String.class));
        // A class first used near the end of the stack could fail to initialise, and stay unusable.
        Object[] sample = {new ArrayList<>(List.of(1, "", new int[1], Set.of(), Map.of(1, 2)))};
        Snapshot warmUp = Snapshot.take(sample, List.of(Site.class), FOR_SPECS);
        new Wire().frames(callers()).call(warmUp, warmUp.later(sample, List.of()), false).toBytes();
        this.out = new FileOutputStream(file.toFile());
    }

    synchronized int register(Site site) {
        Site[] all = siteCount < sites.length ? sites : Arrays.copyOf(sites, 2 * siteCount);
        all[siteCount] = site;
        sites = all;
        bystanders.include(site.owner.name());
        return siteCount++;
    }

    boolean wanted(int number) {
        noteThread();
        Site site = sites[number];
        if (site.validated) {
            bystanders.noteThread();
        }
        if (site.initialiser) {
            disturbances.incrementAndGet();
            return false;
        }
        site.count();
        return site.contracted || site.isSample();
    }

    Call enter(int number, Object[] arguments) {
        if (out == null || busy.get() != null) {
            return null;
        }
        busy.set(true);
        Call call = new Call(sites[number], arguments);
        Site site = call.site;
        try {
            call.disturbances = disturbances.get();
            call.sampled = site.validated && site.isSample() && !bystanders.arePresent();
            if (site.contracted) {
                overlaps.enter(call);
            }
            if (site.contracted ? site.affordsCall() : call.sampled) {
                call.staticOwners = staticOwners(site);
                Snapshot.Reach reach = site.contracted
                        ? new Snapshot.Reach(CONTRACT_LIMIT, type -> call.sampled, type -> true) : FOR_SPECS;
                call.before = Snapshot.take(arguments, call.staticOwners, reach);
                site.spend(call.before == null ? reach.limit() : 2 * call.before.weight());
            }
        } catch (RuntimeException | VirtualMachineError unreadable) {
            call.before = null;
        } finally {
            busy.remove();
        }
        return call;
    }

    void leave(Call call, Object outcome, boolean threw) {
        Snapshot after = null;
        busy.set(true);
        try {
            // These errors are outside the model.
            boolean modelled = !(threw && (outcome instanceof VirtualMachineError || outcome instanceof LinkageError));
            if (call.before != null && modelled) {
                after = call.before.later(new Object[] {outcome}, call.staticOwners);
            }
        } finally {
            busy.remove();
            noteThread();
            boolean forContract = call.site.contracted && overlaps.leave(call, after);
            boolean forSpec = call.sampled && after != null && disturbances.get() == call.disturbances
                    && call.before.weight() <= FOR_SPECS.limit();
            if (call.site.contracted && !forContract) {
                skipped.incrementAndGet();
            }
            if (forContract || forSpec) {
                Site site = call.site;
                write(new Wire().text(site.owner.name()).text(site.name).text(site.descriptor)
                        .number(forContract ? 1 : 0).number(forSpec ? 1 : 0).frames(callers())
                        .call(call.before, after, threw).toBytes());
            }
        }
    }

    /** Stops recording, and returns the file. */
    synchronized Path close() throws IOException {
        FileOutputStream closing = out;
        out = null;
        if (closing != null) {
            closing.close();
        }
        return file;
    }

    private void noteThread() {
        if (lastThread != Thread.currentThread()) {
            lastThread = Thread.currentThread();
            disturbances.incrementAndGet();
        }
    }

    /** Loads nothing: a class that is not loaded yet has no state. */
    private List<Class<?>> staticOwners(Site site) {
        Set<String> names = site.owner.staticOwners();
        if (site.contracted) {
            names = new LinkedHashSet<>(names);
            names.addAll(collector.mentionedByProperties);
        }
        List<Class<?>> classes = new ArrayList<>();
        for (String name : names) {
            Object found = null;
            for (ClassLoader in = site.owner.loader().get(); in != null && found == null; in = in.getParent()) {
                found = Memory.call(findLoadedClass, in, name);
            }
            if (found != null) {
                classes.add((Class<?>) found);
            }
        }
        return classes;
    }

    /** The instrumented method's frame, then its callers'. */
    private static List<StackTraceElement> callers() {
        return StackWalker.getInstance().walk(frames -> frames
                .dropWhile(frame -> frame.getClassName().startsWith("dev.heapspec.agent.")
                        || frame.getClassName().equals("java.lang.HeapspecProbe"))
                .limit(CALLER_FRAMES).map(StackWalker.StackFrame::toStackTraceElement).toList());
    }

    private synchronized void write(byte[] record) {
        try {
            if (out != null) {
                out.write(record);
            }
        } catch (IOException e) {
            out = null;
            Agent.fail("later calls are not checked: cannot write " + file + ": " + e.getMessage());
        }
    }
}
