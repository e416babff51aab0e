package stock;

/** How many of one article are in stock. */
public final class Shelf {
    private int count;

    public Shelf(int count) {
        this.count = count;
    }

    public boolean take(int wanted) {
        if (wanted <= 0 || wanted > count) {
            return false;
        }
        count -= wanted;
        return true;
    }
}
