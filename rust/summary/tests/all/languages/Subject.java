import module java.base;

public class Subject {
    sealed interface Term permits Leaf, Pair, Sign { }
    record Leaf(int value) implements Term { }
    record Pair(Term left, Term right) implements Term { }
    enum Sign implements Term { MINUS, PLUS }
    record Held(Object held) { }

    record Counted(Cell cell) {
        public Cell cell() { cell.value++; return cell; }
    }

    record Positive(int value) {
        Positive { if (value < 0) throw new IllegalArgumentException(); value++; }
    }

    static class Parent {
        final int seen;
        Parent(int given) { seen = given + peek(); }
        int peek() { return 0; }
    }

    static class Checked extends Parent {
        Checked(Cell cell, int x) {
            if (x < 0) throw new IllegalArgumentException();
            int old = cell.value++;
            super(old + x);
        }
    }

    static class Early extends Parent {
        final int own;
        Early(int x) { own = x; super(1); }
        @Override int peek() { return own; }
    }

    static class Outer {
        int count;
        class Inner extends Parent {
            Inner() { count++; super(count); }
        }
    }

    private static final ScopedValue<Cell> CURRENT = ScopedValue.newInstance();

    private static Term term(int x) {
        return switch (x) { case 0 -> Sign.MINUS; case 1 -> Sign.PLUS; case 2 -> new Pair(new Leaf(x), null); case 3 -> null; default -> new Leaf(x); };
    }

    public static int typePatterns(Object any) {
        return switch (any) { case Cell.Heavy _ -> 1; case Cell cell -> cell.value; case Integer number -> number; case int[] all -> all.length; default -> 9; };
    }
    public static int guards(Cell cell, int x) {
        return switch (cell) { case null -> -1; case Cell own when own.value > x -> 1; case Cell own when own.weight() > 1 -> 2; case Cell _ -> 3; };
    }
    public static int nullAndDefault(Object any) { return switch (any) { case String _, Integer _ -> 1; case null, default -> 0; }; }
    public static int boxedConstants(int x) { return switch ((Integer) x) { case 0, 1 -> 5; case Integer big when big > 3 -> big; default -> 6; }; }
    public static int stringConstants(boolean flag) { return switch (flag ? "on" : "idle") { case "on" -> 1; case String other when other.isEmpty() -> 2; default -> 3; }; }
    public static int qualifiedConstants(int x) { return switch (term(x)) { case Sign.MINUS -> -1; case Sign.PLUS -> 1; case Leaf(int value) -> value; case Pair _ -> 0; }; }
    public static int enumPatterns(boolean flag, int x) { return switch (flag ? Sign.PLUS : Sign.MINUS) { case PLUS -> 1; case Sign _ when x > 0 -> 2; case MINUS -> 3; }; }
    public static int nestedPatterns(int x) { return term(x) instanceof Pair(Leaf(var value), _) ? value : -1; }
    public static int componentTypes(Object any) { return switch (new Held(any)) { case Held(Cell cell) -> cell.value; case Held(Integer _) -> 1; case Held(Object _) -> 2; }; }
    public static int accessorRuns(Cell cell) { return new Counted(cell) instanceof Counted(Cell own) ? own.value : -1; }
    public static int accessorThrows(Cell cell) { try { return accessorRuns(cell); } catch (MatchException _) { return -2; } }
    public static boolean recordEquality(int x, int y) { return new Leaf(x).equals(new Leaf(y)); }
    public static int recordHash(int x) { return new Leaf(x).hashCode(); }
    public static Object compactConstructor(int x) { return new Positive(x); }
    public static Object statementsBeforeSuper(Cell cell, int x) { return new Checked(cell, x); }
    public static int fieldBeforeSuper(int x) { return new Early(x).seen; }
    public static int outerBeforeSuper(int x) { Outer outer = new Outer(); outer.count = x; return outer.new Inner().seen; }
    public static int tryInSwitch(Cell cell, int x) {
        return cell.value + switch (x) { case 0, 1 -> { try { yield 6 / x; } catch (ArithmeticException _) { yield cell.value++; } } default -> 0; };
    }
    public static int unnamedLambda(Cell cell) { IntUnaryOperator bump = _ -> ++cell.value; return bump.applyAsInt(0); }
    public static int clamps(long y, int x) { return Math.clamp(y, 0, x); }
    public static Cell sequenced(Cell cell, Cell other) {
        List<Cell> all = new ArrayList<>();
        all.add(cell);
        all.addFirst(other);
        all.reversed().removeFirst();
        return all.getLast();
    }
    public static int sequencedMap(Cell cell) {
        var all = new LinkedHashMap<Integer, Cell>();
        all.put(1, cell);
        all.putFirst(2, null);
        all.pollLastEntry();
        return all.size();
    }
    public static int scoped(Cell cell) { ScopedValue.where(CURRENT, cell).run(() -> CURRENT.get().value = 8); return cell.value; }
    public static int concatenates(Cell cell) {
        Object loud = new Object() { @Override public String toString() { return "" + cell.value++; } };
        return ("<" + loud + cell.value).length();
    }
}
