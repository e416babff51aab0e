import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Random;

class Cell {
    static Cell shared;
    Cell f;
    Cell g;
    int n;
    /** 0 closed, 1 open, 2 misused. */
    int state;

    void open() { state = state == 0 ? 1 : 2; }
    void close() { state = state == 1 ? 0 : 2; }
    void nudge() { state = state == 1 && Dice.flip() ? 0 : state; }
}

interface Action {
    void act(Cell p, Cell q);
}

class Dice {
    static long bits;
    static Action action;

    static boolean flip() {
        bits >>>= 1;
        return (bits & 1) != 0;
    }
}

/** Runs each named method on random heaps, and prints what held of its arguments before and after. */
class Harness {
    static final Action[] ACTIONS = { (p, q) -> p.g = null, (p, q) -> { p.g = null; q.n = 2; } };

    public static void main(String[] names) throws Exception {
        Random random = new Random(1);
        StringBuilder out = new StringBuilder();
        for (String name : names) {
            String[] parts = name.split("#");
            Method method = Class.forName(parts[0]).getDeclaredMethod(parts[1], Cell.class, Cell.class, int.class);
            for (int run = 0; run < 12; run++) {
                Cell[] cells = { new Cell(), new Cell(), new Cell(), null };
                for (int i = 0; i < 3; i++) {
                    cells[i].f = cells[random.nextInt(4)];
                    cells[i].g = cells[random.nextInt(4)];
                    cells[i].n = random.nextInt(3);
                    cells[i].state = random.nextInt(2);
                }
                Cell a = cells[0];
                Cell b = cells[random.nextInt(4)];
                int x = random.nextInt(3);
                Cell.shared = cells[random.nextInt(4)];
                Dice.bits = random.nextInt(1 << 12);
                Dice.action = ACTIONS[random.nextInt(2)];
                out.append(name).append('|').append(facts(a, b, x)).append('|');
                try {
                    Object result = method.invoke(null, a, b, x);
                    out.append(facts(a, b, x)).append(result instanceof Integer ? " result=" + result : cell("result", (Cell) result, a));
                } catch (InvocationTargetException thrown) {
                    out.append(facts(a, b, x)).append(" thrown=1");
                }
                out.append('\n');
            }
        }
        System.out.print(out);
    }

    static String facts(Cell a, Cell b, int x) {
        return "state=" + a.state + " p2=" + x + cell("p0", a, a) + cell("p1", b, a);
    }

    static String cell(String name, Cell cell, Cell a) {
        String own = " " + name + "=" + kind(cell, a);
        return cell == null ? own
            : own + " " + name + ".f=" + kind(cell.f, a) + " " + name + ".g=" + kind(cell.g, a) + " " + name + ".n=" + cell.n;
    }

    static String kind(Cell cell, Cell a) {
        return cell == null ? "null" : cell == a ? "a" : "other";
    }
}
