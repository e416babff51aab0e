package demo;

import java.util.NoSuchElementException;

/** A doubly linked list of ints. */
public final class IntList {
    private static final class Entry {
        int data;
        Entry next;
        Entry prev;
    }

    private Entry head;
    private int size;

    public void insert(int value) {
        Entry entry = new Entry();
        entry.data = value;
        entry.next = head;
        if (head != null) {
            head.prev = entry;
        }
        head = entry;
        size++;
    }

    public int removeFirst() {
        if (head == null) {
            throw new NoSuchElementException();
        }
        Entry first = head;
        head = first.next;
        if (head != null) {
            head.prev = null;
        }
        size--;
        return first.data;
    }
}
