package demo;

/** A search tree with links to parents. */
public final class Index {
    private static final class Node {
        int key;
        Node left;
        Node right;
        Node parent;
    }

    private Node root;

    public void add(int key) {
        root = with(root, key, null);
    }

    private static Node with(Node node, int key, Node parent) {
        if (node == null) {
            Node leaf = new Node();
            leaf.key = key;
            leaf.parent = parent;
            return leaf;
        }
        if (key < node.key) {
            node.left = with(node.left, key, node);
        } else if (key > node.key) {
            node.right = with(node.right, key, node);
        }
        return node;
    }

    public void dropLeast() {
        Node least = root;
        if (least == null) {
            return;
        }
        while (least.left != null) {
            least = least.left;
        }
        replace(least, least.right);
    }

    public void rotateAt(int key) {
        Node node = root;
        while (node != null && node.key != key) {
            node = key < node.key ? node.left : node.right;
        }
        if (node == null || node.right == null) {
            return;
        }
        Node up = node.right;
        node.right = up.left;
        if (up.left != null) {
            up.left.parent = node;
        }
        replace(node, up);
        up.left = node;
        node.parent = up;
    }

    // bug: the subtrees change sides
    public void mirrorRoot() {
        if (root != null) {
            Node left = root.left;
            root.left = root.right;
            root.right = left;
        }
    }

    private void replace(Node node, Node by) {
        if (node.parent == null) {
            root = by;
        } else if (node.parent.left == node) {
            node.parent.left = by;
        } else {
            node.parent.right = by;
        }
        if (by != null) {
            by.parent = node.parent;
        }
    }
}
