package dev.heapspec.replay;

import dev.heapspec.heap.Layout;
import dev.heapspec.heap.Memory;
import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;

/**
 * Tells which objects of a run are those that the counterexample speaks of. A description is a {@link Likeness}, or
 * else a value: null, a string, a box or a class.
 */
public final class Finder {
    /** A test that runs none of the program's code. */
    public interface Likeness {
        boolean fits(Object object);
    }

    /** Of the objects that fit, the one that came into a hash collection after {@code rank} others. */
    record Nth(int rank, Object description) implements Likeness {
        @Override
        public boolean fits(Object object) {
            return Finder.fits(description, object);
        }
    }

    private final Scene scene;
    private final Map<Integer, Object> held = new HashMap<>();

    public Finder(Scene scene) {
        this.scene = scene;
    }

    /** Gives an object its number in the counterexample. */
    public void hold(int number, Object object) {
        if (object == null || !isValue(object) && held.values().stream().anyMatch(other -> other == object)) {
            throw new IllegalStateException("the run lacks an object that the counterexample has");
        }
        held.put(number, object);
    }

    /** The same for an object of the starting heap, which the call's arguments may not reach. */
    public void holdOld(int number, Object object) {
        held.put(number, object);
        scene.include(object);
    }

    public Object held(int number) {
        return Objects.requireNonNull(held.get(number), "the run lacks an object that the counterexample has");
    }

    /** A field's value; a static one's where the object is null. The class of a lambda has the empty name. */
    public Object field(Object object, String owner, String name) throws ReflectiveOperationException {
        return object == null ? scene.constant(owner, name)
                : Scene.slot(owner.isEmpty() ? object.getClass() : scene.type(owner), name).get(object);
    }

    /** Of an array, a list or a deque. */
    public Object element(Object sequence, int index) {
        return contentsOf(sequence)[index];
    }

    /** The one member or key that fits. */
    public Object member(Object collection, Object description) {
        return contentsOf(collection)[position(collection, description)];
    }

    /** The value of the one key that fits. */
    public Object valueAt(Object map, Object description) {
        return contentsOf(map)[position(map, description) + 1];
    }

    /** The object with this number, once there is one. */
    public Likeness same(int number) {
        return object -> object != null && object == held.get(number);
    }

    /** What a static field holds, once it is set. */
    public Likeness constant(String owner, String name) throws ReflectiveOperationException {
        Memory.Slot slot = Scene.slot(scene.type(owner), name);
        return object -> object != null && object == slot.get(null);
    }

    /** An instance of the class that fits every part. */
    public Likeness like(String className, Object... parts) throws ClassNotFoundException {
        Class<?> type = scene.type(className);
        return object -> type.isInstance(object) && Arrays.stream(parts).allMatch(part -> fits(part, object));
    }

    /** An object whose field fits. */
    public Likeness with(String owner, String name, Object description) throws ReflectiveOperationException {
        Memory.Slot slot = Scene.slot(scene.type(owner), name);
        return object -> slot.field.getDeclaringClass().isInstance(object) && fits(description, slot.get(object));
    }

    /** An object with these contents, listed as for {@link Scene#fill}. */
    public Likeness holding(Object... descriptions) {
        return object -> holds(object, descriptions);
    }

    public Likeness nth(int rank, Object description) {
        return new Nth(rank, description);
    }

    static boolean fits(Object description, Object object) {
        return description instanceof Likeness likeness ? likeness.fits(object)
                : description == object || description != null && isValue(description) && description.equals(object);
    }

    static boolean holds(Object container, Object[] descriptions) {
        Object[] contents = container == null ? null : contentsOf(container);
        if (contents == null || contents.length != descriptions.length) {
            return false;
        }
        if (container.getClass().isArray() || container instanceof List || container instanceof Deque) {
            return IntStream.range(0, contents.length).allMatch(i -> fits(descriptions[i], contents[i]));
        }
        int step = container instanceof Map ? 2 : 1;
        List<Integer> open = new ArrayList<>(IntStream.range(0, contents.length / step).boxed().toList());
        for (int i = 0; i < descriptions.length; i += step) {
            Object key = descriptions[i];
            Object value = descriptions[i + step - 1];
            open.stream().filter(at -> fits(key, contents[at * step]) && fits(value, contents[at * step + step - 1]))
                    .findFirst().ifPresent(open::remove);
        }
        return open.isEmpty();
    }

    private static boolean isValue(Object object) {
        return object instanceof String || MethodType.methodType(object.getClass()).hasWrappers();
    }

    private static int position(Object collection, Object description) {
        Object[] contents = contentsOf(collection);
        int[] found = IntStream.range(0, contents.length)
                .filter(i -> (i % 2 == 0 || !(collection instanceof Map)) && fits(description, contents[i])).toArray();
        if (found.length != 1) {
            throw new IllegalStateException("the members of a collection cannot be told apart");
        }
        return found[0];
    }

    /** Null where they cannot be read. */
    private static Object[] contentsOf(Object container) {
        if (container.getClass().isArray()) {
            return IntStream.range(0, Array.getLength(container)).mapToObj(i -> Array.get(container, i)).toArray();
        } else if (container instanceof StringBuilder || container instanceof StringBuffer) {
            return new Object[] {container.toString()};
        }
        Object[] contents = Layout.of(container.getClass()).contents.read(container);
        return contents == null && container instanceof Collection<?> other && Layout.inJdk(other.getClass())
                ? other.toArray() : contents;
    }
}
