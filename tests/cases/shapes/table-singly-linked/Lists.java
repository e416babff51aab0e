package demo;

/** The operations of the first table of the heap-and-value paper, on singly linked lists. */
public final class Lists {
    static final class Node {
        int val;
        int length;
        Node next;
    }

    static final class Halves {
        Node smaller;
        Node others;
    }

    private static Node prepend(Node node, Node list) {
        node.next = list;
        return node;
    }

    private static Node append(Node last, Node node) {
        last.next = node;
        return node;
    }

    private static Node node(int val) {
        Node node = new Node();
        node.val = val;
        return node;
    }

    private static Node place(Node head, Node node) {
        if (head == null || node.val < head.val) {
            return prepend(node, head);
        }
        Node before = head;
        while (before.next != null && before.next.val <= node.val) {
            before = before.next;
        }
        append(before, prepend(node, before.next));
        return head;
    }

    static Node create() {
        return null;
    }

    static Node insertKey(Node head, int key) {
        return place(head, node(key));
    }

    static Node deleteKey(Node head, int key) {
        Node before = null;
        Node found = head;
        while (found != null && found.val < key) {
            before = found;
            found = found.next;
        }
        if (found == null || found.val != key) {
            return head;
        }
        if (before == null) {
            return found.next;
        }
        before.next = found.next;
        return head;
    }

    static Node deepCopy(Node head) {
        Node first = null;
        Node last = null;
        for (Node at = head; at != null; at = at.next) {
            if (last == null) {
                first = node(at.val);
                last = first;
            } else {
                last = append(last, node(at.val));
            }
        }
        return first;
    }

    static Node find(Node head, int key) {
        for (Node at = head; at != null && at.val <= key; at = at.next) {
            if (at.val == key) {
                return at;
            }
        }
        return null;
    }

    static Node insertionSort(Node head) {
        Node sorted = null;
        while (head != null) {
            Node rest = head.next;
            sorted = place(sorted, head);
            head = rest;
        }
        return sorted;
    }

    static Node ofLength(int k) {
        Node first = null;
        for (int length = 0; length < k; length++) {
            first = prepend(new Node(), first);
            first.length = length + 1;
        }
        return first;
    }

    static Node zeros(int k) {
        Node first = null;
        for (int left = k; left > 0; left--) {
            first = prepend(node(0), first);
        }
        return first;
    }

    static int sumOfZeros(int k) {
        int sum = 0;
        for (Node at = zeros(k); at != null; at = at.next) {
            sum += at.val;
        }
        return sum;
    }

    static Halves partition(Node head, int key) {
        Halves halves = new Halves();
        while (head != null) {
            Node rest = head.next;
            if (head.val < key) {
                halves.smaller = prepend(head, halves.smaller);
            } else {
                halves.others = prepend(head, halves.others);
            }
            head = rest;
        }
        return halves;
    }

    static Node increasing(int count) {
        Node first = node(0);
        Node last = first;
        for (int val = 1; val < count; val++) {
            last = append(last, node(val));
        }
        return first;
    }
}
