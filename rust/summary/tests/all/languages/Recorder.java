import dev.heapspec.heap.Snapshot;
import dev.heapspec.heap.Wire;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;

/** Calls each public static method of {@code Subject} on random heaps, and prints a line of bytes for each call. */
final class Recorder {
    private static final int RUNS = 40;
    private static final Random RANDOM = new Random(1);
    private static final Snapshot.Reach REACH = new Snapshot.Reach(2000, type -> false, type -> true);
    private static final List<Class<?>> WATCHED = List.of(Cell.class);

    public static void main(String[] arguments) throws ReflectiveOperationException {
        Method[] methods = Class.forName("Subject").getDeclaredMethods();
        Arrays.sort(methods, Comparator.comparing(Method::getName));
        for (Method method : methods) {
            if (Modifier.isPublic(method.getModifiers()) && Modifier.isStatic(method.getModifiers()) && !method.isSynthetic()) {
                // A spec leaves out the static initialisers, so the first calls are only to run those.
                for (int run = -RUNS; run < RUNS; run++) {
                    byte[] record = call(method);
                    if (run >= 0) {
                        System.out.println(Arrays.toString(record).replaceAll("[\\[\\]]", ""));
                    }
                }
            }
        }
    }

    private static byte[] call(Method method) throws ReflectiveOperationException {
        Cell[] cells = {null, new Cell(), new Cell(), new Cell(), new Cell.Heavy()};
        for (int i = 1; i < cells.length; i++) {
            cells[i].value = RANDOM.nextInt(5) - 1;
            cells[i].next = cells[RANDOM.nextInt(i)];
            cells[i].held = any(Object.class, cells);
        }
        Cell.total = RANDOM.nextInt(3);
        Object[] arguments = Arrays.stream(method.getParameterTypes()).map(type -> any(type, cells)).toArray();
        List<Object> roots = new ArrayList<>(Arrays.asList(arguments));
        roots.add(0, null);
        Snapshot before = Snapshot.take(roots.toArray(), WATCHED, REACH);
        Object outcome;
        boolean threw = false;
        try {
            outcome = method.invoke(null, arguments);
        } catch (InvocationTargetException e) {
            outcome = e.getCause();
            threw = true;
        }
        return new Wire().text(method.getName()).call(before, before.later(new Object[] {outcome}, WATCHED), threw).toBytes();
    }

    private static Object any(Class<?> type, Cell[] cells) {
        int number = RANDOM.nextInt(10) == 0 ? RANDOM.nextInt() : RANDOM.nextInt(6) - 1;
        Cell cell = cells[RANDOM.nextInt(cells.length)];
        return switch (type.getSimpleName()) {
            case "int" -> number;
            case "long" -> (long) number << RANDOM.nextInt(2) * 31;
            case "boolean" -> RANDOM.nextBoolean();
            case "int[]" -> RANDOM.ints(RANDOM.nextInt(4), -1, 4).toArray();
            case "Cell" -> cell;
            case "Object" -> new Object[] {cell, cell, number, "text", new int[1]}[RANDOM.nextInt(5)];
            default -> throw new IllegalArgumentException("no value of " + type);
        };
    }
}
