package demo;

/** One insertion, under many ways of saying that a list is sorted and ends. */
public final class Spellings {
    static final class Node {
        int val;
        Node next;
    }

    private static Node insert(Node head, int key) {
        Node guard = new Node();
        guard.next = head;
        Node before = guard;
        while (before.next != null && before.next.val < key) {
            before = before.next;
        }
        Node node = new Node();
        node.val = key;
        node.next = before.next;
        before.next = node;
        return guard.next;
    }

    static Node byPairs(Node head, int key) {
        return insert(head, key);
    }

    static Node byNegation(Node head, int key) {
        return insert(head, key);
    }

    static Node bySets(Node head, int key) {
        return insert(head, key);
    }

    static Node byClass(Node head, int key) {
        return insert(head, key);
    }

    static Node byImplication(Node head, int key) {
        return insert(head, key);
    }
}
