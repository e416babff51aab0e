package demo;

public final class Recursive {
    static final class Node {
        int val;
        Node next;

        Node(int val, Node next) {
            this.val = val;
            this.next = next;
        }
    }

    static Node insert(Node head, int key) {
        if (head == null || key <= head.val) {
            return new Node(key, head);
        }
        head.next = insert(head.next, key);
        return head;
    }

    static Node dropBelow(Node head, int limit) {
        if (head == null) {
            return null;
        }
        if (head.val < limit) {
            return dropBelow(head.next, limit);
        }
        head.next = dropBelow(head.next, limit);
        return head;
    }

    static Node reverse(Node head) {
        if (head == null || head.next == null) {
            return head;
        }
        Node first = reverse(head.next);
        head.next.next = head;
        head.next = null;
        return first;
    }

    static Node last(Node head) {
        return head.next == null ? head : last(head.next);
    }

    static int length(Node head) {
        return head == null ? 0 : 1 + length(head.next);
    }

    static int positives(Node head) {
        return head == null ? 0 : positives(head.next) + (head.val > 0 ? 1 : 0);
    }

    // bug: stops counting at 100
    static int cappedLength(Node head) {
        if (head == null) {
            return 0;
        }
        int rest = cappedLength(head.next);
        return rest == 100 ? rest : rest + 1;
    }

    // bug: goes one node too far
    static Node insertLate(Node head, int key) {
        if (head == null) {
            return new Node(key, null);
        }
        head.next = key <= head.val ? new Node(key, head.next) : insertLate(head.next, key);
        return head;
    }
}
