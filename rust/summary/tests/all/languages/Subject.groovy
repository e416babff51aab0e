import groovy.transform.CompileStatic

class Token { }

trait Counting {
    int count
    int bump() { count += 1 }
}

class Counter implements Counting { }

class Subject {
    private static Object token() { new Token() }
    private static int overloaded(Object any) { 1 }
    private static int overloaded(Cell cell) { 2 }

    // Each call and each property of these is an `invokedynamic`.
    static int resultOfOwnClass() { def made = token(); if (made instanceof Token) return 1; return 0 }
    static int resultIsCell(Cell cell) { def next = cell.next; if (next instanceof Cell) return 1; return 0 }
    static int resultIsNull(Cell cell) { def held = cell.held; if (held === null) return 1; return 0 }
    static Object resultIsArgument(Object any) { any.identity { it } }
    static Cell resultIsCast(Cell cell) { cell.next }
    static int dispatchOnArgument(Object any) { overloaded(any) }
    static void setsProperty(Cell cell, int x) { cell.value = x }
    static void setsStatic(int x) { Cell.total += x }
    static int safeNavigation(Cell cell) { cell?.next?.value ?: -5 }
    static int truth(Object any) { any ? 1 : 0 }
    static int arithmetic(int x, int y) { x * y - 1 }
    static int closure(Cell cell) { 2.times { cell.value++ }; cell.value }
    static int caught(Cell cell) { try { cell.weight() } catch (NullPointerException e) { -1 } }
    static int subscript(int[] numbers, int x) { numbers[x] }

    @CompileStatic static int field(Cell cell) { cell.value }
    @CompileStatic static void link(Cell cell, Cell other) { cell.next = other; other?.held = cell }
    @CompileStatic static int staticTruth(Cell cell, int x) { cell && x ? 1 : 0 }
    @CompileStatic static Cell elvis(Cell cell, Cell other) { cell?.next ?: other }
    @CompileStatic static int flowTyping(Object any) { any instanceof Cell ? any.weight() : 0 }
    @CompileStatic static Cell coerced(Object any) { (Cell) any }
    @CompileStatic static Cell named(int x) { new Cell(value: x) }
    @CompileStatic static boolean equality(Cell cell, Object any) { cell == any }
    @CompileStatic static int compares(int x, long y) { x <=> y }
    @CompileStatic static int negativeIndex(int[] numbers) { numbers[-1]++ }
    @CompileStatic static int walks(Cell cell) { int sum = 0; for (Cell at = cell; at != null; at = at.next) sum += at.value; sum }
    @CompileStatic static int staticClosure(int x) { int sum = x; Closure add = { sum += 2 }; add(); sum }
    @CompileStatic static int lambda(Cell cell) { Runnable job = () -> { cell.value = 8 }; job.run(); cell.value }
    @CompileStatic static int switches(int x) { switch (x) { case 0: return 5; case 1..2: return 6; default: return 7 } }
    @CompileStatic static int traits() { Counter counter = new Counter(); counter.bump(); counter.bump() }
    @CompileStatic static int finishes(Cell cell, int x) { try { return x % cell.value } finally { Cell.total++ } }
}
