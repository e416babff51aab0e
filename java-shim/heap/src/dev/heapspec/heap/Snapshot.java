package dev.heapspec.heap;

import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** A copy of the part of the heap that some values and static fields reach. */
public final class Snapshot {
    /** One object as it was. {@code contents} is null for what is not an array or a readable collection. */
    public record Cell(Object object, Layout layout, Object[] fields, Object[] contents) {}

    /**
     * How far to go. {@code limit} counts objects and values. A JDK collection that {@code internals}
     * accepts is recorded by its fields, and one that {@code contents} accepts by what it holds.
     */
    public record Reach(int limit, Predicate<Class<?>> internals, Predicate<Class<?>> contents) {}

    public final Object[] roots;
    public final Map<Layout, Object[]> statics = new LinkedHashMap<>();
    /** An object's place here is its number, in this snapshot and in those that follow it. */
    public final List<Cell> cells = new ArrayList<>();

    private final List<Object> objects = new ArrayList<>();
    private final Map<Object, Integer> numbers = new IdentityHashMap<>();
    private final Reach reach;
    private int weight;

    private Snapshot(Object[] roots, Reach reach) {
        this.roots = roots;
        this.reach = reach;
    }

    /** Copies what the roots reach, and the statics of initialised classes; null if past the limit. */
    public static Snapshot take(Object[] roots, Collection<Class<?>> classes, Reach reach) {
        return new Snapshot(roots, reach).fill(classes);
    }

    /** The same objects now, and what they and the new roots reach; null if far past the limit. */
    public Snapshot later(Object[] newRoots, Collection<Class<?>> classes) {
        int roomToGrow = (int) Math.min(Integer.MAX_VALUE / 2, 2L * reach.limit);
        Snapshot next = new Snapshot(newRoots, new Reach(roomToGrow, reach.internals, reach.contents));
        objects.forEach(next::visit);
        return next.fill(classes);
    }

    /** An object's number, or -1 if it was not reached. */
    public int numberOf(Object object) {
        return numbers.getOrDefault(object, -1);
    }

    /** How many objects and values were copied. */
    public int weight() {
        return weight;
    }

    private Snapshot fill(Collection<Class<?>> classes) {
        for (Object root : roots) {
            visit(root);
        }
        for (Class<?> type : classes) {
            if (Memory.isInitialised(type)) {
                Layout layout = Layout.of(type);
                statics.put(layout, read(null, layout.statics));
            }
        }
        while (cells.size() < objects.size() && weight <= reach.limit) {
            cells.add(copy(objects.get(cells.size())));
        }
        return weight <= reach.limit ? this : null;
    }

    private Cell copy(Object object) {
        Layout layout = Layout.of(object.getClass());
        if (layout.kind == Layout.Kind.ARRAY) {
            return new Cell(object, layout, null, elements(object));
        } else if (object instanceof String text) {
            weight += text.length() / 64;
        }
        Object[] contents = null;
        boolean withFields = true;
        if (layout.contents.shape != Contents.Shape.NONE && reach.contents.test(layout.type)) {
            contents = layout.contents.read(object);
            if (contents != null) {
                weight += contents.length;
                for (Object element : contents) {
                    visit(element);
                }
                withFields = !Layout.inJdk(layout.type) || reach.internals.test(layout.type);
            }
        }
        return new Cell(object, layout, withFields ? read(object, layout.fields) : null, contents);
    }

    private Object[] elements(Object array) {
        int length = Array.getLength(array);
        weight += Math.min(length, reach.limit + 1);
        Object[] values = new Object[weight <= reach.limit ? length : 0];
        for (int i = 0; i < values.length; i++) {
            values[i] = array instanceof Object[] references ? visit(references[i]) : Array.get(array, i);
        }
        return values;
    }

    private Object[] read(Object owner, List<Memory.Slot> slots) {
        Object[] values = new Object[slots.size()];
        weight += values.length;
        for (int i = 0; i < values.length; i++) {
            Memory.Slot slot = slots.get(i);
            values[i] = slot.get(owner);
            if (!slot.field.getType().isPrimitive()) {
                visit(values[i]);
            }
        }
        return values;
    }

    private Object visit(Object object) {
        if (object != null && numbers.putIfAbsent(object, objects.size()) == null) {
            objects.add(object);
            weight++;
        }
        return object;
    }
}
