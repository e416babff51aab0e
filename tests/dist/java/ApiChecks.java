import dev.heapspec.ClassBytes;
import dev.heapspec.Heapspec;
import dev.heapspec.HeapspecException;
import dev.heapspec.Json;
import dev.heapspec.Native;
import dev.heapspec.Response;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;

/** Calls the Java API. The argument names a method, and its result is printed. */
public final class ApiChecks {
    private static final Map<String, Boolean> INFER = Map.of("infer", true);

    static final class Cell {
        Cell next;

        void link(Cell other) {
            next = other;
        }
    }

    private ApiChecks() {}

    public static void main(String[] arguments) throws ReflectiveOperationException {
        Object result = ApiChecks.class.getMethod(arguments[0]).invoke(null);
        new PrintStream(System.out, true, StandardCharsets.UTF_8).println(result);
    }

    public static Map<String, String> specs() throws IOException {
        try (InputStream bytes = Cell.class.getResourceAsStream("ApiChecks$Cell.class")) {
            return Heapspec.run(INFER, List.of(new ClassBytes("Cell", bytes.readAllBytes()))).specs();
        }
    }

    public static Object infer() throws IOException {
        Map<String, String> specs = specs();
        return specs.values().stream().allMatch(text -> text.contains("this->other")) ? specs.keySet() : specs;
    }

    public static Object failures() throws IOException {
        String panic = failure(() -> Native.call("panic", "on purpose é😀", List.of()));
        String badRequest = failure(() -> Heapspec.run(Map.of("nonsense", 1), List.of()));
        Response damaged = Heapspec.run(INFER, List.of(new ClassBytes("Broken.class", new byte[] {1, 2, 3})));
        return List.of(panic, badRequest, "status " + damaged.status(), damaged, infer());
    }

    /** Interrupts a long analysis once it is under way, and waits for the core's threads to end. */
    public static Object interrupted() throws IOException, InterruptedException {
        Path folder = Path.of(System.getProperty("folder"));
        Map<String, ?> request = Map.of("infer", true, "inputs", List.of("jrt:java.base"),
                "out", folder.resolve("specs"), "cache", folder.resolve("cache"));
        Thread caller = Thread.currentThread();
        new Thread(() -> {
            while (!hasCoreThread()) {
                Thread.yield();
            }
            caller.interrupt();
        }).start();
        String message = failure(() -> Heapspec.run(request, List.of()));
        boolean isStillInterrupted = Thread.interrupted();
        while (hasCoreThread()) {
            Thread.sleep(20);
        }
        return List.of(message, isStillInterrupted, infer());
    }

    private static boolean hasCoreThread() {
        for (File thread : new File("/proc/self/task").listFiles()) {
            try {
                if (Files.readString(thread.toPath().resolve("comm")).startsWith("heapspec")) {
                    return true;
                }
            } catch (IOException ended) {
                continue;
            }
        }
        return false;
    }

    private static String failure(Runnable call) {
        try {
            call.run();
            return null;
        } catch (HeapspecException e) {
            return e.getMessage();
        }
    }

    public static Object loaders() throws Exception {
        URL[] path = Stream.of(Heapspec.class, ApiChecks.class)
                .map(type -> type.getProtectionDomain().getCodeSource().getLocation()).toArray(URL[]::new);
        Callable<Object> inNewLoader = () -> {
            try (URLClassLoader loader = new URLClassLoader(path, ClassLoader.getPlatformClassLoader())) {
                return loader.loadClass("ApiChecks").getMethod("specs").invoke(null);
            } finally {
                System.gc();
            }
        };
        List<Object> answers = new ArrayList<>();
        ExecutorService threads = Executors.newFixedThreadPool(2);
        try {
            for (Future<Object> answer : threads.invokeAll(Collections.nCopies(4, inNewLoader))) {
                answers.add(answer.get());
            }
        } finally {
            threads.shutdown();
        }
        return Collections.frequency(answers, specs()) + " loaders agree";
    }

    public static Object json() {
        Object value = Map.of("\"\\/\n\0é😀", Arrays.asList(null, true, -1L, 2.5e300, Map.of(), List.of(), ""));
        boolean same = value.equals(Json.parse(Json.write(value)))
                && "/\b\té".equals(Json.parse(" \"\\/\\b\\t\\u00e9\""));
        long refused = Stream.of("", "{\"a\":", "[1,]", "\"\\x\"", "\"open", "1 2")
                .filter(text -> failure(() -> Json.parse(text)) != null).count();
        return (same ? "same" : "different") + "; " + refused + " refused";
    }
}
