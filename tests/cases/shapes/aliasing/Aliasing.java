package demo;

/** Each pair of methods has the same code; only the second is told enough about its arguments. */
public final class Aliasing {
    static final class Node {
        int val;
        Node next;
    }

    static Node concat(Node a, Node b) {
        if (a == null) {
            return b;
        }
        Node last = a;
        while (last.next != null) {
            last = last.next;
        }
        last.next = b;
        return a;
    }

    static Node concatApart(Node a, Node b) {
        return concat(a, b);
    }

    static Node merge(Node a, Node b) {
        Node guard = new Node();
        Node last = guard;
        while (a != null && b != null) {
            if (a.val <= b.val) {
                last.next = a;
                a = a.next;
            } else {
                last.next = b;
                b = b.next;
            }
            last = last.next;
        }
        last.next = a == null ? b : a;
        return guard.next;
    }

    static Node mergeApart(Node a, Node b) {
        return merge(a, b);
    }

    static void clear(Node head, Node other) {
        other.val = 0;
    }

    static void clearOutside(Node head, Node other) {
        clear(head, other);
    }

    static Node push(Node head) {
        Node node = new Node();
        node.val = 1;
        node.next = head;
        return node;
    }

    static Node pushOnList(Node head) {
        return push(head);
    }
}
