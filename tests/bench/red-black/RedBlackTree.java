package demo;

/** A set of ints in a red-black tree with parent links. */
public final class RedBlackTree {
    private static final class Node {
        final int key;
        boolean red = true;
        Node left;
        Node right;
        Node parent;

        Node(int key, Node parent) {
            this.key = key;
            this.parent = parent;
        }
    }

    private Node root;

    public void insert(int k) {
        Node above = null;
        for (Node node = root; node != null; node = k < node.key ? node.left : node.right) {
            if (node.key == k) {
                return;
            }
            above = node;
        }
        Node added = new Node(k, above);
        if (above == null) {
            root = added;
        } else if (k < above.key) {
            above.left = added;
        } else {
            above.right = added;
        }
        repair(added);
    }

    private void repair(Node node) {
        while (isRed(node.parent)) {
            Node parent = node.parent;
            Node grandparent = parent.parent;
            Node uncle = parent == grandparent.left ? grandparent.right : grandparent.left;
            grandparent.red = true;
            if (isRed(uncle)) {
                parent.red = false;
                uncle.red = false;
                node = grandparent;
            } else {
                if ((node == parent.left) != (parent == grandparent.left)) {
                    lift(node);
                    parent = node;
                }
                parent.red = false;
                lift(parent);
                break;
            }
        }
        root.red = false;
    }

    /** Rotates a node into its parent's place. */
    private void lift(Node node) {
        Node parent = node.parent;
        Node moved;
        if (node == parent.left) {
            moved = node.right;
            parent.left = moved;
            node.right = parent;
        } else {
            moved = node.left;
            parent.right = moved;
            node.left = parent;
        }
        if (moved != null) {
            moved.parent = parent;
        }
        node.parent = parent.parent;
        parent.parent = node;
        if (node.parent == null) {
            root = node;
        } else if (node.parent.left == parent) {
            node.parent.left = node;
        } else {
            node.parent.right = node;
        }
    }

    private static boolean isRed(Node node) {
        return node != null && node.red;
    }
}
