import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.lang.invoke.MethodType;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.SoftReference;
import java.lang.reflect.Executable;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.math.RoundingMode;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalTime;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Hashtable;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.Vector;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.regex.Pattern;

/** Reads lines of a method and what is claimed of it, calls it on samples, and prints each claim that breaks. */
public final class Probe {
    private static final int CALLS = 60;
    private static final int[] NUMBERS = {0, 0, 0, 1, 1, 2, 3, -1, 10, 97};
    private static final Random RANDOM = new Random(1);
    private static boolean spied;

    /** Notices when the JDK calls it. */
    private static final class Spy implements Comparable<Object> {
        @Override
        public boolean equals(Object other) {
            spied = true;
            return this == other;
        }

        @Override
        public int hashCode() {
            spied = true;
            return 1;
        }

        @Override
        public int compareTo(Object other) {
            spied = true;
            return 0;
        }

        @Override
        public String toString() {
            spied = true;
            return "spy";
        }
    }

    private static final List<Supplier<Object>> SAMPLES = List.of(
            Spy::new, Spy::new, () -> "", () -> "12", () -> "a b", () -> "UTF-8", () -> new StringBuilder("cba"),
            () -> new StringBuffer("cba"), () -> true, () -> (byte) 3, () -> (short) 3, () -> 'c', () -> 300, () -> 7L,
            () -> 1.5f, () -> Double.NaN, () -> new boolean[] {true, false}, () -> new byte[] {3, 1, 2, 0},
            () -> new short[] {3, 1, 2}, () -> new char[] {'z', 'x', 'y', 'w'}, () -> new int[] {3, 1, 2},
            () -> new long[] {3, 1, 2}, () -> new float[] {3, 1, 2}, () -> new double[] {3, 1, 2},
            () -> new Object[] {new Spy(), new Spy()}, () -> new String[] {"z", "x", "y"}, () -> new Class<?>[0],
            () -> String.class, () -> int.class, () -> int[].class, () -> TimeUnit.class, () -> TimeUnit.DAYS,
            () -> BigInteger.valueOf(17), () -> new BigDecimal("2.50"), () -> MathContext.DECIMAL32,
            () -> RoundingMode.HALF_UP, () -> Duration.ofSeconds(90), () -> ChronoUnit.SECONDS, () -> LocalTime.NOON,
            () -> Locale.ROOT, () -> Locale.Category.FORMAT, () -> StandardCharsets.UTF_8, () -> Pattern.compile("a"),
            () -> new ArrayList<>(List.of("z", "x", "y")), () -> new LinkedList<>(List.of("z", "x")),
            () -> new Vector<>(List.of("z")), () -> new CopyOnWriteArrayList<>(List.of("z")),
            () -> new TreeSet<>(Set.of("12", "x")), () -> new HashMap<>(Map.of("12", "x")),
            () -> new Hashtable<>(Map.of("12", "x")), () -> new TreeMap<>(Map.of("12", "x")),
            () -> new ConcurrentHashMap<>(Map.of("12", "x")), () -> new ConcurrentSkipListMap<>(Map.of("12", "x")),
            () -> Collections.enumeration(List.of("x")), () -> List.of("x").spliterator(),
            () -> BitSet.valueOf(new long[] {5}), Comparator::naturalOrder, Function::identity,
            () -> (IntFunction<Object[]>) Object[]::new, () -> (Supplier<String>) () -> "x",
            AtomicBoolean::new, AtomicInteger::new, AtomicLong::new, AtomicReference::new, LongAdder::new,
            () -> new AtomicLongArray(3), () -> new AtomicReferenceArray<>(3), () -> new SoftReference<>("x"),
            ReferenceQueue::new, ReentrantLock::new, ReentrantReadWriteLock::new, () -> new ReentrantLock().newCondition(),
            CompletableFuture::new, Thread::new, Runtime::getRuntime, Probe::quietLogger, () -> Level.INFO,
            () -> new IllegalStateException("x"), () -> new PrintStream(new ByteArrayOutputStream()),
            () -> Probe.class.getMethods()[0], () -> List.class.getTypeParameters()[0],
            () -> List.class.getGenericInterfaces()[0]);
    private static final List<Class<?>> CLASSES = SAMPLES.stream().<Class<?>>map(it -> it.get().getClass()).toList();

    private Probe() {
    }

    private static Logger quietLogger() {
        Logger logger = Logger.getAnonymousLogger();
        logger.setUseParentHandlers(false);
        return logger;
    }

    public static void main(String[] arguments) throws Exception {
        PrintStream errors = System.err;
        Thread.currentThread().setUncaughtExceptionHandler((thread, thrown) -> thrown.printStackTrace(errors));
        System.setErr(new PrintStream(new ByteArrayOutputStream()));
        int called = 0;
        for (String line : Files.readAllLines(Path.of(arguments[0]))) {
            List<String> words = List.of(line.split(" "));
            Executable method = find(words.get(0), words.get(1), words.get(2));
            Set<String> broken = new TreeSet<>();
            boolean wasCalled = false;
            for (int i = 0; i < CALLS; i++) {
                wasCalled |= call(method, broken);
            }
            broken.retainAll(words);
            broken.forEach(claim -> System.out.println(method + " " + claim));
            called += wasCalled ? 1 : 0;
        }
        System.out.println(called);
    }

    private static Executable find(String owner, String name, String descriptor) throws ReflectiveOperationException {
        Class<?> type = Class.forName(owner.replace('/', '.'), false, ClassLoader.getSystemClassLoader());
        Class<?>[] parameters = MethodType.fromMethodDescriptorString(descriptor, null).parameterArray();
        return name.equals("<init>") ? type.getConstructor(parameters) : type.getMethod(name, parameters);
    }

    /** Adds every claim that one call would break. False if there is no sample for the receiver. */
    private static boolean call(Executable method, Set<String> broken) throws ReflectiveOperationException {
        boolean isStatic = Modifier.isStatic(method.getModifiers());
        Object receiver = isStatic || method instanceof Constructor ? null : sample(method.getDeclaringClass());
        if (receiver == null && !isStatic && method instanceof Method || receiver instanceof Spy) {
            return false;
        }
        Object[] arguments = Arrays.stream(method.getParameterTypes())
                .map(type -> !type.isPrimitive() && RANDOM.nextInt(12) == 0 ? null : sample(type)).toArray();
        List<Object> all = new ArrayList<>(Arrays.asList(arguments));
        if (!isStatic) {
            all.add(0, receiver);
        }
        List<String> before = all.stream().map(Probe::state).toList();
        spied = false;
        try {
            Object result = invoke(method, receiver, arguments);
            note(broken, "non-null", result == null);
            note(broken, "calls-nothing", spied);
            Object again = invoke(method, receiver, arguments);
            note(broken, "new", result == again);
            boolean givesNumber = method instanceof Method own && own.getReturnType().isPrimitive();
            note(broken, "steady", givesNumber && !Objects.equals(result, again));
        } catch (InvocationTargetException | IllegalArgumentException thrown) {
            // Reflection takes what `Class.cast` throws for a fault in its own arguments.
            broken.add("total");
        } catch (IllegalAccessException notExported) {
            return false;
        }
        for (int i = 0; i < all.size(); i++) {
            note(broken, "keeps-" + i, !before.get(i).equals(state(all.get(i))));
        }
        return true;
    }

    private static void note(Set<String> broken, String claim, boolean isBroken) {
        if (isBroken) {
            broken.add(claim);
        }
    }

    private static Object invoke(Executable method, Object receiver, Object[] arguments)
            throws ReflectiveOperationException {
        return method instanceof Method own ? own.invoke(receiver, arguments)
                : ((Constructor<?>) method).newInstance(arguments);
    }

    /** What specs describe of it. */
    private static String state(Object value) {
        if (value instanceof ReentrantLock || value instanceof ReentrantReadWriteLock || value instanceof Thread) {
            return "";
        }
        return Arrays.deepToString(new Object[] {value instanceof Reference<?> cell ? cell.get() : value});
    }

    private static Object sample(Class<?> type) {
        int number = NUMBERS[RANDOM.nextInt(NUMBERS.length)];
        if (type.isPrimitive()) {
            return Map.of(boolean.class, number > 0, byte.class, (byte) number, short.class, (short) number, char.class,
                    (char) number, int.class, number, long.class, (long) number, float.class, number / 2f, double.class,
                    number / 2d).get(type);
        }
        List<Integer> fitting = new ArrayList<>();
        for (int i = 0; i < CLASSES.size(); i++) {
            if (type.isAssignableFrom(CLASSES.get(i))) {
                fitting.add(i);
            }
        }
        if (type == Object.class && RANDOM.nextBoolean()) {
            return RANDOM.nextBoolean() ? new Spy() : "12";
        }
        return fitting.isEmpty() ? null : SAMPLES.get(fitting.get(RANDOM.nextInt(fitting.size()))).get();
    }
}
