package shop;

import stock.Shelf;

/** What one customer has taken from a shelf. */
public final class Order {
    private final Shelf shelf;
    private int items;

    public Order(Shelf shelf) {
        this.shelf = shelf;
    }

    public void place(int wanted) {
        if (shelf.take(wanted)) {
            items += wanted;
        }
    }
}
