package dev.heapspec.replay;

import dev.heapspec.heap.Memory;
import dev.heapspec.heap.StandIns;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.net.URL;
import java.util.ArrayDeque;
import java.util.Enumeration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.function.Function;

/** The program, with assumed methods that give listed answers. A method is named as in {@code anyInt()I}. */
public final class Answers extends ClassLoader implements Function<String, MethodHandle> {
    /** Stands for an argument that may be anything. */
    public static final Object ANY = new Object();

    private record Answer(Object[] arguments, Object result, Throwable thrown) {}

    private final ClassLoader source;
    private final Map<String, Set<String>> replaced = new HashMap<>();
    private final Map<String, Queue<Answer>> listed = new HashMap<>();
    private String departure;

    public Answers(ClassLoader source) {
        super(null);
        this.source = source;
    }

    /** Takes away a method's code. This must come before its class is loaded. */
    public void replace(String className, String method) {
        replaced.computeIfAbsent(className.replace('.', '/') + ".class", file -> new HashSet<>()).add(method);
    }

    /** Lists the method's next call. A string that it returns is a new object. */
    public void returns(String method, Object result, Object... arguments) {
        list(method, new Answer(arguments, result instanceof String text ? new String(text) : result, null));
    }

    /** Lists the method's next call, which throws. */
    public void raises(String method, Class<?> type, Object... arguments) throws ReflectiveOperationException {
        Object thrown = Memory.borrow(StandIns.concrete(type), Throwable.class.getConstructor()).newInstance();
        list(method, new Answer(arguments, null, (Throwable) thrown));
    }

    /** The first call that was not as listed, or null. The program may have caught the error that it got. */
    public String departure() {
        return departure;
    }

    /** What a replaced method calls, with its own arguments. */
    @Override
    public MethodHandle apply(String method) {
        MethodType type = MethodType.methodType(Object.class, String.class, Object[].class);
        try {
            return Memory.LOOKUP.bind(this, "answer", type).bindTo(method)
                    .asCollector(Object[].class, Stubs.parameters(method).size());
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
    }

    @Override
    public InputStream getResourceAsStream(String name) {
        InputStream original = source.getResourceAsStream(name);
        if (original == null || !replaced.containsKey(name)) {
            return original;
        }
        try (original) {
            return new ByteArrayInputStream(Stubs.rewrite(original.readAllBytes(), replaced.get(name)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public URL getResource(String name) {
        return source.getResource(name);
    }

    @Override
    public Enumeration<URL> getResources(String name) throws IOException {
        return source.getResources(name);
    }

    private void list(String method, Answer answer) {
        listed.computeIfAbsent(method, first -> new ArrayDeque<>()).add(answer);
    }

    private Object answer(String method, Object[] arguments) throws Throwable {
        Answer next = listed.getOrDefault(method, new ArrayDeque<>()).poll();
        if (next == null) {
            throw depart(method, "more often");
        }
        for (int i = 0; i < arguments.length; i++) {
            if (next.arguments[i] != ANY && !Objects.equals(next.arguments[i], arguments[i])) {
                throw depart(method, "with other arguments");
            }
        }
        if (next.thrown != null) {
            throw next.thrown.fillInStackTrace();
        }
        return next.result;
    }

    private Error depart(String method, String how) {
        if (departure == null) {
            String name = method.substring(0, method.indexOf('('));
            departure = "the run calls the assumed method `" + name + "` " + how + " than the counterexample does";
        }
        return new Error(departure);
    }
}
