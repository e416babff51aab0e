package demo;

public final class Numbers {
    static final class Node {
        int val;
        Node next;

        Node(int val, Node next) {
            this.val = val;
            this.next = next;
        }
    }

    /** Only polyhedra can say that one counter is twice the other. */
    static Node evens(int count) {
        Node first = null;
        int val = 0;
        for (int i = 0; i < count; i++) {
            val += 2;
            first = new Node(val, first);
        }
        return first;
    }

    static Node anyEvens(int count) {
        return evens(count);
    }

    static void raise(Node head) {
        for (Node node = head; node != null; node = node.next) {
            node.val++;
        }
    }

    static void raiseCapped(Node head) {
        for (Node node = head; node != null; node = node.next) {
            if (node.val < Integer.MAX_VALUE) {
                node.val++;
            }
        }
    }

    static void absolute(Node head) {
        for (Node node = head; node != null; node = node.next) {
            node.val = Math.abs(node.val);
        }
    }

    static int greatest(Node head) {
        int greatest = Integer.MIN_VALUE;
        for (Node node = head; node != null; node = node.next) {
            greatest = Math.max(greatest, node.val);
        }
        return greatest;
    }

    static int length(Node head) {
        int length = 0;
        for (Node node = head; node != null; node = node.next) {
            length++;
        }
        return length;
    }
}
