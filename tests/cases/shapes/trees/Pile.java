package demo;

/** A tree in heap order. Nothing but the stated shape says that it is a tree. */
public final class Pile {
    private static final class Node {
        int rank;
        Node left;
        Node right;
    }

    private Node top;

    public void add(int rank) {
        Node node = new Node();
        node.rank = rank;
        if (top == null || rank <= top.rank) {
            node.left = top;
            top = node;
            return;
        }
        Node above = top;
        while (above.right != null && above.right.rank < rank) {
            above = above.right;
        }
        node.left = above.right;
        above.right = node;
    }

    // bug: one subtree gets two parents
    public void share() {
        if (top != null) {
            top.right = top.left;
        }
    }
}
