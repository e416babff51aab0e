package demo;

/** The operations of the second table of the heap-and-value paper. Nodes hold no bounds of their subtrees. */
public final class Trees {
    static final class Node {
        int key;
        Node left;
        Node right;
    }

    static Node create(int key) {
        Node node = new Node();
        node.key = key;
        return node;
    }

    static Node findKey(Node root, int key) {
        Node at = root;
        while (at != null && at.key != key) {
            at = key < at.key ? at.left : at.right;
        }
        return at;
    }

    static Node insertKey(Node root, int key) {
        Node parent = null;
        for (Node at = root; at != null; at = key < at.key ? at.left : at.right) {
            if (at.key == key) {
                return root;
            }
            parent = at;
        }
        if (parent == null) {
            return create(key);
        }
        if (key < parent.key) {
            parent.left = create(key);
        } else {
            parent.right = create(key);
        }
        return root;
    }

    static Node deleteKey(Node root, int key) {
        Node parent = null;
        Node at = root;
        while (at != null && at.key != key) {
            parent = at;
            at = key < at.key ? at.left : at.right;
        }
        if (at == null) {
            return root;
        }
        if (at.left != null && at.right != null) {
            Node inner = at;
            parent = at;
            at = at.right;
            while (at.left != null) {
                parent = at;
                at = at.left;
            }
            inner.key = at.key;
        }
        Node child = at.left == null ? at.right : at.left;
        if (parent == null) {
            return child;
        }
        if (parent.left == at) {
            parent.left = child;
        } else {
            parent.right = child;
        }
        return root;
    }
}
