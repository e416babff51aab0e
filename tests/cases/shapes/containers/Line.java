package demo;

import java.util.NoSuchElementException;

/** A queue with a pointer to its end and a count. */
public final class Line {
    private static final class Place {
        Object guest;
        Place next;
    }

    private Place head;
    private Place tail;
    private int size;

    public void add(Object guest) {
        if (guest == null) {
            throw new IllegalArgumentException("no guest");
        }
        Place place = new Place();
        place.guest = guest;
        if (tail == null) {
            head = place;
        } else {
            tail.next = place;
        }
        tail = place;
        size++;
    }

    public Object take() {
        if (size == 0) {
            throw new NoSuchElementException();
        }
        Object guest = head.guest;
        head = head.next;
        if (head == null) {
            tail = null;
        }
        size--;
        return guest;
    }

    public void reverse() {
        Place done = null;
        tail = head;
        while (head != null) {
            Place rest = head.next;
            head.next = done;
            done = head;
            head = rest;
        }
        head = done;
    }

    // bug: the last place may be the one that goes
    public void remove(Object guest) {
        for (Place before = head; before != null && before.next != null; before = before.next) {
            if (before.next.guest == guest) {
                before.next = before.next.next;
                size--;
                return;
            }
        }
    }

    // bug: the count is wrong when it throws
    public void skip() {
        size--;
        head = head.next;
        if (head == null) {
            tail = null;
        }
    }
}
