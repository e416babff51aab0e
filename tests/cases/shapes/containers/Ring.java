package demo;

/** A circular, doubly linked list around a sentinel. */
public final class Ring {
    private static final class Link {
        int weight;
        Link next;
        Link prev;
    }

    private final Link sentinel = new Link();

    public Ring() {
        sentinel.next = sentinel;
        sentinel.prev = sentinel;
    }

    public void addLast(int weight) {
        Link link = new Link();
        link.weight = Math.max(weight, 1);
        link.prev = sentinel.prev;
        link.next = sentinel;
        sentinel.prev.next = link;
        sentinel.prev = link;
    }

    public void dropHeavy(int limit) {
        for (Link link = sentinel.prev; link != sentinel; link = link.prev) {
            if (link.weight > limit) {
                link.prev.next = link.next;
                link.next.prev = link.prev;
            }
        }
    }

    // bug: the new first link still points back at the old one
    public void dropFirst() {
        sentinel.next = sentinel.next.next;
    }
}
