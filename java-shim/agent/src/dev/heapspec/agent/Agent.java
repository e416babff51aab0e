package dev.heapspec.agent;

import dev.heapspec.ClassBytes;
import dev.heapspec.HeapspecException;
import dev.heapspec.Json;
import dev.heapspec.Native;
import dev.heapspec.heap.Memory;
import java.io.IOException;
import java.io.PrintStream;
import java.lang.instrument.Instrumentation;
import java.lang.invoke.MethodHandle;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;

/** Starts collecting and recording, and has the native side analyse it all when the JVM ends. */
public final class Agent {
    /** The program may replace {@code System.err}, and look at what is written to it. */
    private static final PrintStream CONSOLE = System.err;
    private static final List<String> ERRORS = new CopyOnWriteArrayList<>();
    private static final int WRONG_CALL = 2;

    private final Options options;
    private final Instrumentation instrumentation;
    private final Collector collector;
    private Recorder recorder;

    private Agent(Options options, Instrumentation instrumentation) throws IOException, ReflectiveOperationException {
        this.options = options;
        this.instrumentation = instrumentation;
        try {
            Files.createDirectories(options.out);
            Files.deleteIfExists(options.out.resolve("agent.json"));
        } catch (IOException e) {
            throw new IOException("`out` names " + options.out + ", which is not a folder that can be written", e);
        }
        Targets targets = options.properties.isEmpty() ? Targets.NONE : targets();
        collector = new Collector(targets);
        instrumentation.addTransformer(collector);
        if (options.validate || targets != Targets.NONE) {
            recorder = new Recorder(Files.createTempFile(options.out, "calls", ".tmp"), collector);
            // Transformers that can retransform run last, so JaCoCo sees the bytes that it has checksums for.
            instrumentation.addTransformer(new Instrumenter(options, targets, recorder), true);
        }
    }

    /** Ends the JVM before {@code main} if the options are wrong: a run that checks nothing must not pass. */
    public static void start(String arguments, Instrumentation instrumentation) throws ReflectiveOperationException {
        try {
            Agent agent = new Agent(new Options(arguments), instrumentation);
            Runtime.getRuntime().addShutdownHook(new Thread(agent::finish, "heapspec"));
        } catch (IllegalArgumentException e) {
            CONSOLE.println("heapspec: " + e.getMessage());
            CONSOLE.println("usage: -javaagent:heapspec-agent.jar=" + Options.USAGE);
            System.exit(WRONG_CALL);
        } catch (IOException | HeapspecException e) {
            CONSOLE.println("heapspec: " + e.getMessage());
            System.exit(WRONG_CALL);
        }
    }

    static void warn(String message) {
        CONSOLE.println("heapspec: warning: " + message);
    }

    /** Notes something that makes the report incomplete. */
    static void fail(String message) {
        ERRORS.add(message);
    }

    private Targets targets() {
        Map<?, ?> answer = callNative("agent-targets", Map.of("properties", propertyPaths()), List.of());
        return new Targets(Set.copyOf((List<?>) answer.get("classes")), Set.copyOf((List<?>) answer.get("words")));
    }

    private List<String> propertyPaths() {
        return options.properties.stream().map(Path::toString).toList();
    }

    private void finish() {
        Path calls = null;
        try {
            calls = recorder == null ? null : recorder.close();
            Collector.Harvest harvest = collector.harvest(options, instrumentation.getAllLoadedClasses());
            List<ClassBytes> classes = new ArrayList<>(harvest.included());
            classes.addAll(harvest.others());
            Map<String, Object> request = new LinkedHashMap<>();
            request.put("out", options.out.toString());
            request.put("jdk", System.getProperty("java.home"));
            request.put("included", (long) harvest.included().size());
            request.put("classpath", harvest.classPath());
            request.put("ambiguous", List.copyOf(harvest.ambiguous()));
            request.put("properties", propertyPaths());
            request.put("specs", options.specs);
            request.put("validate", options.validate);
            request.put("calls", calls == null ? null : calls.toString());
            request.put("skipped", recorder == null ? 0L : recorder.skipped.get());
            request.put("errors", List.copyOf(ERRORS));
            CONSOLE.print(callNative("agent-finish", request, classes).get("console"));
        } catch (IOException | RuntimeException | LinkageError e) {
            CONSOLE.println("heapspec: no report was written: " + e.getMessage());
        } finally {
            CONSOLE.flush();
            if (calls != null && !calls.toFile().delete()) {
                warn("cannot delete " + calls);
            }
        }
    }

    private static Map<?, ?> callNative(String operation, Map<String, ?> request, List<ClassBytes> classes) {
        boolean allowed = allowNativeAccess(true);
        try {
            return (Map<?, ?>) Json.parse(Native.call(operation, Json.write(request), classes));
        } finally {
            allowNativeAccess(allowed);
        }
    }

    /** Since JDK 24 a native library draws a warning that no agent manifest prevents. Returns the old value. */
    private static boolean allowNativeAccess(boolean allow) {
        try {
            Object unnamed = Memory.call(
                    Memory.LOOKUP.findStaticGetter(Module.class, "ALL_UNNAMED_MODULE", Module.class));
            MethodHandle getter = Memory.LOOKUP.findGetter(Module.class, "enableNativeAccess", boolean.class);
            boolean before = (Boolean) Memory.call(getter, unnamed);
            Memory.call(Memory.LOOKUP.findSetter(Module.class, "enableNativeAccess", boolean.class), unnamed, allow);
            return before;
        } catch (ReflectiveOperationException noSuchRestriction) {
            return allow;
        }
    }
}
