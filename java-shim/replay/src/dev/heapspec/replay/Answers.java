package dev.heapspec.replay;

import dev.heapspec.heap.Layout;
import dev.heapspec.heap.Memory;
import dev.heapspec.heap.StandIns;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.net.URL;
import java.util.ArrayList;
import java.util.Enumeration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;

/** The program, with assumed methods that give listed answers. A method is named as in {@code demo.Input#anyInt()I}. */
public final class Answers extends ClassLoader implements Function<String, MethodHandle> {
    /** What one call does. It gives the result. */
    public interface Answer {
        Object give(Call call) throws IOException, ReflectiveOperationException;
    }

    private record Listed(String method, Answer answer) {}

    /** A call that the program has made. */
    public final class Call {
        private final String method;
        private final MethodType type;
        private final Object[] arguments;
        private final boolean isInTurn;
        private final Map<Object, Object[]> filled = new IdentityHashMap<>();
        private Throwable thrown;

        private Call(String method, MethodType type, Object[] arguments, boolean isInTurn) {
            this.method = method;
            this.type = type;
            this.arguments = arguments;
            this.isInTurn = isInTurn;
        }

        /** From 1. The receiver is 0. */
        public Object argument(int position) {
            return arguments[position];
        }

        /** The clauses allow the answer only for such an argument. See {@link Finder} for descriptions. */
        public void expectArgument(int position, Object description) {
            require(Finder.fits(description, arguments[position]), "with other arguments");
        }

        /** The same for a part of the heap. */
        public void expect(Object actual, Object description) {
            require(Finder.fits(description, actual), "in another state");
        }

        /** The same for {@code model} fields, which are as the earlier answers left them. */
        public void expectTurn() {
            require(isInTurn, "earlier");
        }

        /** An exception, made by no constructor of its own. */
        public Object exception(String className) throws ReflectiveOperationException {
            Class<?> concrete = StandIns.concrete(scene.type(className));
            return Memory.borrow(concrete, Throwable.class.getConstructor()).newInstance();
        }

        /** As {@link Scene#fill}, but iterators stay valid where they can. */
        @SuppressWarnings("unchecked")
        public void refill(Object container, Object... contents) {
            filled.put(container, contents);
            boolean isPlain = Layout.inJdk(container.getClass());
            if (isPlain && container instanceof List<?> list && list.size() == contents.length) {
                IntStream.range(0, contents.length).forEach(i -> ((List<Object>) list).set(i, contents[i]));
            } else if (isPlain && container instanceof Map<?, ?> map && 2 * map.size() == contents.length
                    && IntStream.range(0, map.size()).allMatch(i -> map.containsKey(contents[2 * i]))) {
                IntStream.range(0, map.size())
                        .forEach(i -> ((Map<Object, Object>) map).put(contents[2 * i], contents[2 * i + 1]));
            } else {
                scene.fill(container, contents);
            }
        }

        /** Has the call throw. */
        public Object raise(Object exception) {
            thrown = (Throwable) exception;
            return null;
        }

        /** Ends the run, and keeps the call so that its {@code requires} can be judged. */
        public Object refuse() {
            thrown = new Error("the run ends at this call of " + method);
            refused = scene.stopped(type, arguments, thrown);
            return null;
        }

        private void require(boolean isAsListed, String how) {
            if (!isAsListed) {
                throw depart(method, how);
            }
        }

        private Object perform(Answer answer) throws IOException, ReflectiveOperationException {
            Object result = answer.give(this);
            scene.fillCollections();
            if (!filled.entrySet().stream().allMatch(entry -> Finder.holds(entry.getKey(), entry.getValue()))) {
                throw new IllegalStateException("a collection does not take its new contents");
            }
            // An override may have a narrower result than the assumed method.
            return type.returnType().isPrimitive() ? result : type.returnType().cast(result);
        }
    }

    public final Scene scene = new Scene(this);

    private final ClassLoader source;
    /** For each method that loses its code, the assumed methods that cover it. */
    private final Map<String, Set<String>> replaced = new HashMap<>();
    private final Set<String> rewritten = new HashSet<>();
    private final Set<String> superclasses = new HashSet<>();
    private final List<Listed> listed = new ArrayList<>();
    private String departure;
    private Scene.Run refused;

    public Answers(ClassLoader source) {
        super(null);
        this.source = source;
    }

    /** Takes away the code of a method that the assumed one covers. This must come before any class is loaded. */
    public void replace(String method, String assumed) throws IOException {
        String stub = method.replace('.', '/');
        String owner = stub.substring(0, stub.indexOf('#'));
        replaced.computeIfAbsent(stub, first -> new HashSet<>()).add(assumed);
        rewritten.add(owner + ".class");
        while (method.contains("#<init>(")) {
            try (InputStream in = source.getResourceAsStream(owner + ".class")) {
                owner = in == null ? null : new ClassFile(in.readAllBytes()).superName;
            }
            if (owner == null || getPlatformClassLoader().getResource(owner + ".class") != null) {
                break;
            }
            superclasses.add(owner);
            rewritten.add(owner + ".class");
        }
    }

    /** Lists the assumed method's next call. */
    public void on(String assumed, Answer answer) {
        listed.add(new Listed(assumed, answer));
    }

    /** The first call that was not as listed, or null. The program may have caught the error that it got. */
    public String departure() {
        return departure;
    }

    /** The call at which an answer ended the run, or null. */
    public Scene.Run refused() {
        return refused;
    }

    /** What a replaced method calls, with its receiver or null, and its arguments. */
    @Override
    public MethodHandle apply(String stub) {
        MethodType type = MethodType.methodType(Object.class, String.class, Object[].class);
        try {
            return Memory.LOOKUP.bind(this, "answer", type).bindTo(stub)
                    .asCollector(Object[].class, ClassFile.parameters(stub).size() + 1);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
    }

    @Override
    public InputStream getResourceAsStream(String name) {
        InputStream original = source.getResourceAsStream(name);
        if (original == null || !rewritten.contains(name)) {
            return original;
        }
        try (original) {
            byte[] bytes = Stubs.rewrite(original.readAllBytes(), replaced::containsKey, superclasses::contains);
            return new ByteArrayInputStream(bytes);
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

    private Object answer(String stub, Object[] arguments) throws Throwable {
        if (refused != null) {
            throw refused.thrown();
        }
        int position = IntStream.range(0, listed.size()).filter(i -> replaced.get(stub).contains(listed.get(i).method))
                .findFirst().orElseThrow(() -> depart(stub, "more often"));
        Listed next = listed.remove(position);
        Call call;
        Object result;
        try {
            call = new Call(stub, scene.methodType(stub.substring(stub.indexOf('('))), arguments, position == 0);
            result = call.perform(next.answer);
        } catch (IOException | ReflectiveOperationException | RuntimeException | LinkageError e) {
            throw depart("the answer of the assumed method `" + simpleName(stub) + "` cannot be given: " + e);
        }
        if (call.thrown != null) {
            throw call.thrown;
        }
        return result;
    }

    private static String simpleName(String method) {
        return method.substring(method.indexOf('#') + 1, method.indexOf('(')).replace("<init>", "new");
    }

    private Error depart(String method, String how) {
        String name = simpleName(method);
        return depart("the run calls the assumed method `" + name + "` " + how + " than the counterexample does");
    }

    private Error depart(String reason) {
        departure = departure == null ? reason : departure;
        return new Error(departure);
    }
}
