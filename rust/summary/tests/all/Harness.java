import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/**
 * Runs each generated method from random heaps. Each run prints five lines: the method, the arguments, the heap before,
 * the outcome and the heap after.
 */
final class Harness {
    private static final StringBuilder OUT = new StringBuilder();

    private final List<Object> objects = new ArrayList<>();
    private final Map<Object, Integer> ids = new IdentityHashMap<>();
    private final List<Node> nodes = new ArrayList<>();
    private final Random random;

    private Harness(Random random) {
        this.random = random;
    }

    public static void main(String[] args) throws ReflectiveOperationException {
        Random random = new Random(Long.parseLong(args[0]));
        for (int number = 0; number < Integer.parseInt(args[1]); number++) {
            Method method = Generated.class.getDeclaredMethod("m" + number, Node.class, Node.class, int.class, int.class);
            for (int run = 0; run < Integer.parseInt(args[2]); run++) {
                new Harness(random).run(method);
            }
        }
        System.out.print(OUT);
    }

    private Node anyNode() {
        return random.nextInt(12) == 0 ? null : nodes.get(random.nextInt(nodes.size()));
    }

    private void buildHeap() {
        for (int count = 1 + random.nextInt(5); count > 0; count--) {
            Node[] kinds = {new Node(), new Node(2, null), new Sub(), new Sub(), new Third(), new Fourth()};
            Node node = kinds[random.nextInt(kinds.length)];
            node.next = nodes.isEmpty() ? null : anyNode();
            nodes.add(node);
        }
        int[][] numbers = {{3, 1, 2}, {0, 5, 1, 1}, {4, 0}, {7}};
        Node[][] links = {{anyNode(), anyNode()}, {anyNode(), anyNode()}, {anyNode(), null}, new Sub[2]};
        for (Node node : nodes) {
            node.v = random.nextInt(4) - 1;
            node.w = random.nextBoolean() ? random.nextInt(3) : random.nextLong();
            node.f = random.nextBoolean();
            node.a = anyNode();
            node.b = anyNode();
            node.xs = random.nextInt(15) == 0 ? null : numbers[random.nextInt(numbers.length)];
            node.ns = links[random.nextInt(links.length)];
        }
        Shared.count = random.nextInt(3);
        Shared.held = anyNode();
    }

    private void run(Method method) throws ReflectiveOperationException {
        buildHeap();
        int x = random.nextInt(10) == 0 ? random.nextInt() : random.nextInt(5) - 1;
        Object[] arguments = {anyNode(), anyNode(), x, random.nextInt(3)};
        OUT.append(method.getName()).append('\n');
        for (Object argument : arguments) {
            OUT.append(text(argument)).append(' ');
        }
        printHeap();
        try {
            OUT.append(text(method.invoke(null, arguments)));
        } catch (InvocationTargetException thrown) {
            OUT.append('!').append(thrown.getCause().getClass().getName());
        }
        printHeap();
    }

    private String text(Object value) {
        if (value == null) {
            return "null";
        }
        if (value instanceof Number || value instanceof Boolean) {
            return value.getClass().getSimpleName().charAt(0) + value.toString();
        }
        if (ids.putIfAbsent(value, objects.size()) == null) {
            objects.add(value);
        }
        return "#" + ids.get(value);
    }

    /** The static fields, then each object's class and values, in the order of their declarations. */
    private void printHeap() throws IllegalAccessException {
        OUT.append('\n').append(text(Shared.count)).append(' ').append(text(Shared.held));
        for (int id = 0; id < objects.size(); id++) {
            Object object = objects.get(id);
            OUT.append('|').append(object.getClass().getName());
            for (int index = 0; object.getClass().isArray() && index < Array.getLength(object); index++) {
                OUT.append(' ').append(text(Array.get(object, index)));
            }
            for (Field field : object instanceof Node ? Node.class.getDeclaredFields() : new Field[0]) {
                if (!Modifier.isStatic(field.getModifiers())) {
                    OUT.append(' ').append(text(field.get(object)));
                }
            }
        }
        OUT.append('\n');
    }
}
