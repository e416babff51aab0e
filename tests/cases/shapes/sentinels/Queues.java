package demo;

import java.util.Objects;

/** Sorted lists behind a dummy head, whose own rank means nothing. */
public final class Queues {
    static final class Node {
        int rank;
        String label;
        Node next;
    }

    private static void insert(Node head, int rank, String label) {
        Node before = head;
        while (before.next != null && before.next.rank < rank) {
            before = before.next;
        }
        Node node = new Node();
        node.rank = rank;
        node.label = label;
        node.next = before.next;
        before.next = node;
    }

    static final class ByClosure {
        private final Node head = new Node();

        void add(int rank, String label) {
            insert(head, rank, Objects.requireNonNull(label));
        }

        void remove(int rank) {
            for (Node before = head; before.next != null; before = before.next) {
                if (before.next.rank == rank) {
                    before.next = before.next.next;
                    return;
                }
            }
            throw new IllegalArgumentException(new StringBuilder().append("no rank ").append(rank).toString());
        }

        // bug: trusts the rank of the dummy
        void push(int rank) {
            if (rank <= head.rank) {
                Node node = new Node();
                node.rank = rank;
                node.label = "";
                node.next = head.next;
                head.next = node;
            }
        }
    }

    static final class ByDifference {
        private Node head = new Node();

        void add(int rank) {
            insert(head, rank, null);
        }

        // bug: the old dummy joins the list
        void renew() {
            Node dummy = new Node();
            dummy.next = head;
            head = dummy;
        }
    }

    static Node merge(Node a, Node b) {
        Node dummy = new Node();
        Node last = dummy;
        while (a != null && b != null) {
            if (a.rank <= b.rank) {
                last.next = a;
                a = a.next;
            } else {
                last.next = b;
                b = b.next;
            }
            last = last.next;
        }
        last.next = a != null ? a : b;
        return dummy.next;
    }

    static int lengthOfText(int rank) {
        return new StringBuilder().append(rank).length();
    }
}
