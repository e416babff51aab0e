/** What the subjects in each language work on. */
public class Cell {
    public static int total;

    public int value;
    public Cell next;
    public Object held;

    public int weight() { return value; }

    public static class Heavy extends Cell {
        @Override public int weight() { return ++value * 2; }
    }
}
