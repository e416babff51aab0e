package demo;

public final class Algorithms {
    static final class Node {
        int val;
        Node next;
    }

    static final class Fork {
        int key;
        Fork left;
        Fork right;
    }

    static void selectionSort(Node head) {
        for (Node at = head; at != null; at = at.next) {
            Node least = at;
            for (Node later = at.next; later != null; later = later.next) {
                if (later.val < least.val) {
                    least = later;
                }
            }
            swap(at, least);
        }
    }

    static void bubbleSort(Node head) {
        boolean swapped = true;
        while (swapped) {
            swapped = false;
            for (Node at = head; at != null && at.next != null; at = at.next) {
                if (at.val > at.next.val) {
                    swap(at, at.next);
                    swapped = true;
                }
            }
        }
    }

    private static void swap(Node a, Node b) {
        int val = a.val;
        a.val = b.val;
        b.val = val;
    }

    static void dropRepeats(Node head) {
        Node at = head;
        while (at != null && at.next != null) {
            if (at.val == at.next.val) {
                at.next = at.next.next;
            } else {
                at = at.next;
            }
        }
    }

    static boolean contains(Node head, int key) {
        for (Node at = head; at != null; at = at.next) {
            if (at.val == key) {
                return true;
            }
        }
        return false;
    }

    static Node fromArray(int[] values) {
        Node first = null;
        for (int value : values) {
            Node node = new Node();
            node.val = Math.max(value, 0);
            node.next = first;
            first = node;
        }
        return first;
    }

    /** Moves the successor's node up, rather than its key. */
    static Fork delete(Fork top, int key) {
        if (top == null) {
            return null;
        }
        int order = Integer.compare(key, top.key);
        if (order < 0) {
            top.left = delete(top.left, key);
        } else if (order > 0) {
            top.right = delete(top.right, key);
        } else if (top.right == null) {
            return top.left;
        } else {
            Fork successor = top.right;
            while (successor.left != null) {
                successor = successor.left;
            }
            successor.right = withoutLeast(top.right);
            successor.left = top.left;
            return successor;
        }
        return top;
    }

    private static Fork withoutLeast(Fork top) {
        if (top.left == null) {
            return top.right;
        }
        top.left = withoutLeast(top.left);
        return top;
    }
}
