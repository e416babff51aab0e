import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;

/** Runs each method of Metered on heaps that meet its precondition, and prints the properties that some run breaks. */
public final class Judge {
    private static final int[] EXTREMES = {Integer.MIN_VALUE, -1, 0, 1, 400, Integer.MAX_VALUE - 1, Integer.MAX_VALUE};
    private static final Random RANDOM = new Random(5);
    private static final RuntimeException OUT_OF_FUEL = new IllegalStateException();
    private static int fuel;

    static void step() {
        if (--fuel < 0) {
            throw OUT_OF_FUEL;
        }
    }

    public static void main(String[] args) throws ReflectiveOperationException {
        Set<String> broken = new TreeSet<>();
        for (Method method : Metered.class.getDeclaredMethods()) {
            for (int run = 0; run < 400; run++) {
                int size = run % 100 == 99 ? 600 : RANDOM.nextInt(run % 4 == 0 ? 14 : 6);
                for (String property : run(method, size)) {
                    broken.add(method.getName() + " " + property);
                }
            }
        }
        broken.forEach(System.out::println);
    }

    private static int number(int size) {
        return RANDOM.nextInt(8) == 0 ? EXTREMES[RANDOM.nextInt(EXTREMES.length)] : RANDOM.nextInt(2 * size + 3) - 1;
    }

    private static List<String> run(Method method, int size) throws IllegalAccessException {
        String kind = method.getName().replaceAll("[0-9]", "");
        int[] values = new int[size];
        Arrays.setAll(values, at -> kind.equals("lasso") || kind.equals("graph") ? Math.max(1, number(size)) : number(size));
        List<Node> nodes = new ArrayList<>();
        Node head = switch (kind) {
            case "tree" -> tree(values, nodes);
            case "graph" -> graph(values, nodes);
            default -> list(kind, values, nodes);
        };
        Node other = new Node(number(size));
        other.next = anyOf(nodes, other);
        other.prev = anyOf(nodes, other);
        other.left = anyOf(nodes, other);
        other = anyOf(nodes, other);
        int[] before = nodes.stream().mapToInt(node -> node.val).toArray();

        List<String> broken = new ArrayList<>();
        fuel = 3 * size + 1000;
        try {
            int key = number(size);
            Node result = (Node) method.invoke(null, head, other, key);
            if (kind.equals("tree") || kind.equals("graph")) {
                checkTree(result, key, broken);
            } else {
                checkList(result, key, nodes, broken);
            }
        } catch (InvocationTargetException thrown) {
            if (thrown.getCause() == OUT_OF_FUEL) {
                return broken;
            }
            broken.add("throws");
        }
        if (!Arrays.equals(before, nodes.stream().mapToInt(node -> node.val).toArray())) {
            broken.add("modifies");
        }
        return broken;
    }

    private static Node anyOf(List<Node> nodes, Node extra) {
        int at = RANDOM.nextInt(nodes.size() + 2);
        return at < nodes.size() ? nodes.get(at) : at == nodes.size() ? extra : null;
    }

    private static Node list(String kind, int[] values, List<Node> nodes) {
        if (kind.equals("singly") || kind.equals("doubly")) {
            Arrays.sort(values);
        }
        Node last = null;
        for (int value : values) {
            Node node = new Node(value);
            node.prev = last;
            if (last != null) {
                last.next = node;
            }
            last = node;
            nodes.add(node);
        }
        if (last != null && kind.equals("lasso") && RANDOM.nextBoolean()) {
            last.next = anyOf(nodes, null);
        }
        if (!kind.equals("doubly") && RANDOM.nextBoolean()) {
            nodes.forEach(node -> node.prev = anyOf(nodes, null));
        }
        return last == null ? null : nodes.get(0);
    }

    private static Node graph(int[] values, List<Node> nodes) {
        Arrays.stream(values).sorted().limit(20).forEach(value -> nodes.add(new Node(value)));
        for (Node node : nodes) {
            List<Node> notSmaller = nodes.stream().filter(other -> other.val >= node.val).toList();
            node.left = anyOf(notSmaller, null);
            node.right = anyOf(notSmaller, null);
        }
        return nodes.isEmpty() ? null : nodes.get(0);
    }

    private static Node tree(int[] values, List<Node> nodes) {
        Node root = null;
        for (int value : values) {
            root = with(root, value, nodes);
        }
        return root;
    }

    private static Node with(Node top, int value, List<Node> nodes) {
        if (top == null) {
            nodes.add(new Node(value));
            return nodes.get(nodes.size() - 1);
        }
        if (value < top.val) {
            top.left = with(top.left, value, nodes);
        } else if (value > top.val) {
            top.right = with(top.right, value, nodes);
        }
        return top;
    }

    private static void expect(boolean holds, String property, List<String> broken) {
        if (!holds) {
            broken.add(property);
        }
    }

    private static void checkList(Node first, int key, List<Node> before, List<String> broken) {
        Set<Node> seen = new HashSet<>();
        Node node = first;
        for (; node != null && seen.add(node); node = node.next) {
            expect(node.val > 0, "positive", broken);
            expect(node.val != key, "gone", broken);
            expect(node.next == null || node.val <= node.next.val, "sorted", broken);
            expect(node.next == null || node.next.prev == node, "backLinks", broken);
        }
        expect(node == null, "ends", broken);
        expect(seen.size() <= before.size() + 1, "short", broken);
        expect(seen.containsAll(before), "keeps", broken);
        expect(new HashSet<>(before).containsAll(seen), "noStranger", broken);
    }

    private static Set<Node> below(Node... tops) {
        Set<Node> seen = new HashSet<>();
        Deque<Node> pending = new ArrayDeque<>();
        Arrays.stream(tops).filter(top -> top != null && seen.add(top)).forEach(pending::add);
        while (!pending.isEmpty()) {
            Node node = pending.pop();
            for (Node child : new Node[] {node.left, node.right}) {
                if (child != null && seen.add(child)) {
                    pending.add(child);
                }
            }
        }
        return seen;
    }

    private static void checkTree(Node root, int key, List<String> broken) {
        for (Node node : below(root)) {
            Set<Node> left = below(node.left);
            Set<Node> right = below(node.right);
            expect(left.stream().allMatch(lower -> lower.val < node.val), "leftSmaller", broken);
            expect(right.stream().allMatch(higher -> higher.val > node.val), "rightLarger", broken);
            expect(!left.contains(node) && !right.contains(node), "ends", broken);
            expect(left.stream().noneMatch(right::contains), "unshared", broken);
            expect(node.val > 0, "allPositive", broken);
            expect(node.val != key, "gone", broken);
            expect(node.left == null || node.val <= node.left.val, "heapOrdered", broken);
            expect(node.right == null || node.val <= node.right.val, "heapOrdered", broken);
        }
    }
}
