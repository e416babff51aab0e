package dev.heapspec.replay;

import dev.heapspec.heap.Layout;
import dev.heapspec.heap.Memory;
import dev.heapspec.heap.Snapshot;
import dev.heapspec.heap.StandIns;
import java.io.IOException;
import java.io.InputStream;
import java.lang.invoke.LambdaConversionException;
import java.lang.invoke.LambdaMetafactory;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Enumeration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Supplier;
import java.util.logging.Logger;

/** Builds a heap, running none of the program's constructors, and makes one call on it. */
public final class Scene {
    /** A finished call. {@code after.roots[0]} is its result, the object it constructed, or its exception. */
    public record Run(Snapshot before, Snapshot after, Throwable thrown, MethodType type, ClassLoader loader) {}

    /** Where a lambda is made, its method, and the descriptors that {@link LambdaMetafactory} takes. */
    public record Site(String host, String method, String factory, String erased, String instantiated) {}

    /** What a lambda calls. The kind is {@code static}, {@code virtual}, {@code special} or {@code new}. */
    public record Target(String kind, String owner, String name, String descriptor) {}

    private record Filling(Object collection, Object[] contents) {}

    /** A stub finds its answers by asking its class's loader for the source. */
    private static final class Loader extends ClassLoader implements Supplier<ClassLoader> {
        private final ClassLoader source;

        Loader(ClassLoader source) {
            super(ClassLoader.getPlatformClassLoader());
            this.source = source;
        }

        @Override
        public ClassLoader get() {
            return source;
        }

        @Override
        protected Class<?> findClass(String name) throws ClassNotFoundException {
            try (InputStream in = source.getResourceAsStream(name.replace('.', '/') + ".class")) {
                if (in == null) {
                    throw new ClassNotFoundException(name);
                }
                byte[] bytes = in.readAllBytes();
                return defineClass(name, bytes, 0, bytes.length);
            } catch (IOException e) {
                throw new ClassNotFoundException(name, e);
            }
        }

        @Override
        protected URL findResource(String name) {
            return source.getResource(name);
        }

        @Override
        protected Enumeration<URL> findResources(String name) throws IOException {
            return source.getResources(name);
        }
    }

    private static final int MAX_VALUES = 2_000_000;
    /** The first that fits stands for an interface. The linked ones make a hash order the same in every run. */
    private static final List<Class<?>> COLLECTIONS = List.of(ArrayList.class, LinkedHashSet.class,
            LinkedHashMap.class, LinkedList.class, TreeSet.class, TreeMap.class, ConcurrentHashMap.class);

    private final ClassLoader loader;
    private final Set<Class<?>> watched = new LinkedHashSet<>();
    /** Collections built field by field may be corrupt, so their own methods cannot read them. */
    private final Set<Class<?>> byFields = new HashSet<>();
    private final List<Filling> fillings = new ArrayList<>();
    private final List<Object> included = new ArrayList<>();
    private final Snapshot.Reach reach =
            new Snapshot.Reach(MAX_VALUES, byFields::contains, any -> !byFields.contains(any));
    private boolean linksHashTables = true;

    /** Loads the program afresh from what {@code source} can see, with new static fields and {@code assert} on. */
    public Scene(ClassLoader source) {
        loader = new Loader(source);
        loader.setDefaultAssertionStatus(true);
    }

    /** A class, named as {@link Class#getName} does. */
    public Class<?> type(String name) throws ClassNotFoundException {
        return Class.forName(name, false, loader);
    }

    /** An object with every field zero, or a working lock, logger or random generator. */
    public Object object(String className) throws ClassNotFoundException {
        Object object = switch (className) {
            case "java.util.concurrent.locks.ReentrantLock" -> new ReentrantLock();
            case "java.util.concurrent.locks.ReentrantReadWriteLock" -> new ReentrantReadWriteLock();
            case "java.util.concurrent.locks.AbstractQueuedSynchronizer$ConditionObject" -> {
                ReentrantLock held = new ReentrantLock();
                held.lock();
                yield held.newCondition();
            }
            case "java.util.logging.Logger" -> Logger.getAnonymousLogger();
            case "java.util.Random" -> new Random();
            default -> StandIns.of(type(className));
        };
        if (object instanceof Collection || object instanceof Map) {
            byFields.add(object.getClass());
        }
        return object;
    }

    /** An array of zeros. */
    public Object array(String className, int length) throws ClassNotFoundException {
        return Array.newInstance(type(className).getComponentType(), length);
    }

    /** An empty JDK collection, or an object of a subclass of one. */
    public Object collection(String className) throws ReflectiveOperationException {
        Class<?> type = type(className);
        if (!Layout.inJdk(type)) {
            return Memory.borrow(StandIns.concrete(type), jdkBase(type).getDeclaredConstructor()).newInstance();
        }
        if (type == ConcurrentHashMap.KeySetView.class) {
            return ConcurrentHashMap.newKeySet();
        }
        boolean open = Modifier.isAbstract(type.getModifiers())
                || linksHashTables && (type == HashSet.class || type == HashMap.class);
        for (Class<?> candidate : open ? COLLECTIONS : List.of(type)) {
            if (type.isAssignableFrom(candidate)) {
                return candidate.getConstructor().newInstance();
            }
        }
        throw new IllegalArgumentException("no collection can stand for " + className);
    }

    /** For a run whose hash orders are listed. */
    void useRealHashTables() {
        linksHashTables = false;
    }

    /** Has the snapshots hold an object, even if nothing else reaches it. */
    void include(Object object) {
        included.add(object);
    }

    /** An empty {@code EnumMap} or {@code EnumSet}. */
    public Object ofEnum(String className, String enumName) throws ReflectiveOperationException {
        return type(className) == EnumMap.class ? EnumMap.class.getConstructor(Class.class).newInstance(type(enumName))
                : EnumSet.class.getMethod("noneOf", Class.class).invoke(null, type(enumName));
    }

    /** A {@code StringBuilder} or a {@code StringBuffer}. */
    public Object builder(String className, String text) throws ReflectiveOperationException {
        return type(className).getConstructor(String.class).newInstance(text);
    }

    /** A lambda whose captured values are all zero. */
    public Object lambda(Site site, Target target) throws ReflectiveOperationException {
        MethodHandles.Lookup host = Memory.LOOKUP.in(type(site.host));
        Class<?> owner = type(target.owner);
        MethodType type = methodType(target.descriptor);
        MethodHandle body = switch (target.kind) {
            case "static" -> host.findStatic(owner, target.name, type);
            case "virtual" -> host.findVirtual(owner, target.name, type);
            case "special" -> host.findSpecial(owner, target.name, type, host.lookupClass());
            default -> host.findConstructor(owner, type);
        };
        MethodType factory = methodType(site.factory);
        Object[] zeros = factory.parameterList().stream().map(it -> Array.get(Array.newInstance(it, 1), 0)).toArray();
        try {
            return Memory.call(LambdaMetafactory.metafactory(host, site.method, factory, methodType(site.erased), body,
                    methodType(site.instantiated)).getTarget(), zeros);
        } catch (LambdaConversionException e) {
            throw new ReflectiveOperationException(e);
        }
    }

    /** Sets a value that a lambda captured. */
    public void capture(Object lambda, int position, Object value) throws NoSuchFieldException {
        slot(lambda.getClass(), "arg$" + (position + 1)).set(lambda, value);
    }

    /** The value that a static field has once its class is initialised, such as an enum constant. */
    public Object constant(String owner, String field) throws ReflectiveOperationException {
        return slot(Class.forName(owner, true, loader), field).get(null);
    }

    /** Initialises a class, and has the snapshots hold its static fields. */
    public void watch(String className) throws ClassNotFoundException {
        watched.add(Class.forName(className, true, loader));
    }

    /** Sets a field; a static one where the object is null. */
    public void set(Object object, String owner, String field, Object value) throws ReflectiveOperationException {
        if (object == null) {
            watch(owner);
        }
        slot(type(owner), field).set(object, value);
    }

    /** Sets the elements of an array or a collection, a map's keys and values in turn, or a builder's text. */
    public void fill(Object container, Object... contents) {
        if (container instanceof StringBuilder builder) {
            builder.replace(0, builder.length(), (String) contents[0]);
            return;
        }
        if (container instanceof StringBuffer buffer) {
            buffer.replace(0, buffer.length(), (String) contents[0]);
            return;
        }
        if (!container.getClass().isArray()) {
            // An element's hash code may depend on fields that are not set yet.
            fillings.add(new Filling(container, contents));
            return;
        }
        for (int i = 0; i < contents.length; i++) {
            Array.set(container, i, contents[i]);
        }
    }

    /** Runs exactly this method, whatever overrides it. The receiver is null for a static one or a constructor. */
    public Run call(String owner, String name, String descriptor, Object receiver, Object... arguments)
            throws ReflectiveOperationException {
        MethodType type = methodType(descriptor);
        MethodHandle method = find(type(owner), name, type, receiver);
        try {
            watch(owner);
        } catch (AssertionError inInitialiser) {
            method = MethodHandles.dropArguments(MethodHandles.throwException(void.class, Error.class)
                    .bindTo(inInitialiser), 0, type.parameterList());
        }
        fillCollections();
        List<Object> roots = new ArrayList<>(Arrays.asList(arguments));
        roots.add(0, receiver);
        Snapshot before = snapshot(roots);
        Object outcome;
        Throwable thrown = null;
        ClassLoader context = Thread.currentThread().getContextClassLoader();
        Thread.currentThread().setContextClassLoader(loader);
        try {
            outcome = method.invokeWithArguments(arguments);
        } catch (Throwable e) {
            boolean wrapped = e instanceof InvocationTargetException && name.equals("<init>");
            thrown = wrapped && Modifier.isAbstract(type(owner).getModifiers()) ? e.getCause() : e;
            outcome = thrown;
        } finally {
            Thread.currentThread().setContextClassLoader(context);
        }
        return new Run(before, withinLimit(before.later(new Object[] {outcome}, watched)), thrown, type, loader);
    }

    /** A call that ends as it starts, with this exception. Its receiver, or null, comes before the arguments. */
    Run stopped(MethodType type, Object[] arguments, Throwable thrown) {
        Snapshot before = snapshot(Arrays.asList(arguments));
        return new Run(before, withinLimit(before.later(new Object[] {thrown}, watched)), thrown, type, loader);
    }

    private Snapshot snapshot(List<Object> arguments) {
        List<Object> roots = new ArrayList<>(arguments);
        roots.addAll(included);
        return withinLimit(Snapshot.take(roots.toArray(), watched, reach));
    }

    MethodType methodType(String descriptor) {
        return MethodType.fromMethodDescriptorString(descriptor, loader);
    }

    private static MethodHandle find(Class<?> owner, String name, MethodType type, Object receiver)
            throws ReflectiveOperationException {
        if (!name.equals("<init>")) {
            return receiver == null ? Memory.LOOKUP.findStatic(owner, name, type).asFixedArity()
                    : Memory.LOOKUP.findSpecial(owner, name, type, owner).asFixedArity().bindTo(receiver);
        } else if (!Modifier.isAbstract(owner.getModifiers())) {
            return Memory.LOOKUP.findConstructor(owner, type).asFixedArity();
        }
        Constructor<?> borrowed =
                Memory.borrow(StandIns.concrete(owner), owner.getDeclaredConstructor(type.parameterArray()));
        return Memory.LOOKUP.bind(borrowed, "newInstance", MethodType.methodType(Object.class, Object[].class))
                .asCollector(Object[].class, type.parameterCount());
    }

    /** Lists come first, then inner collections before outer ones, since either may be a key. */
    void fillCollections() throws ReflectiveOperationException {
        // A key's `hashCode` may call an assumed method, whose answer comes here too.
        List<Filling> due = List.copyOf(fillings);
        fillings.clear();
        for (boolean lists : new boolean[] {true, false}) {
            for (int i = due.size() - 1; i >= 0; i--) {
                if (due.get(i).collection instanceof List == lists) {
                    insert(due.get(i).collection, due.get(i).contents);
                }
            }
        }
    }

    private static void insert(Object collection, Object[] contents) throws ReflectiveOperationException {
        Class<?> base = jdkBase(collection.getClass());
        try {
            // That of a final static field starts as its initialiser left it, and may have to stay so.
            Memory.call(Memory.LOOKUP.findSpecial(base, "clear", MethodType.methodType(void.class), base), collection);
        } catch (UnsupportedOperationException immutable) {
            return;
        }
        boolean isMap = collection instanceof Map;
        MethodHandle add = isMap
                ? Memory.LOOKUP.findSpecial(base, "put", MethodType.genericMethodType(2), base)
                : Memory.LOOKUP.findSpecial(base, "add", MethodType.methodType(boolean.class, Object.class), base);
        int step = isMap ? 2 : 1;
        for (int i = 0; i < contents.length; i += step) {
            Memory.call(add.bindTo(collection), Arrays.copyOfRange(contents, i, i + step));
        }
        if ((isMap ? ((Map<?, ?>) collection).size() : ((Collection<?>) collection).size()) != contents.length / step) {
            throw new IllegalArgumentException("keys of a " + base.getSimpleName() + " turn out to be equal");
        }
    }

    private static Class<?> jdkBase(Class<?> type) {
        return Layout.inJdk(type) ? type : jdkBase(type.getSuperclass());
    }

    static Memory.Slot slot(Class<?> owner, String field) throws NoSuchFieldException {
        return new Memory.Slot(owner.getDeclaredField(field));
    }

    private static Snapshot withinLimit(Snapshot snapshot) {
        if (snapshot == null) {
            throw new IllegalArgumentException("the heap holds more than " + MAX_VALUES + " values");
        }
        return snapshot;
    }
}
