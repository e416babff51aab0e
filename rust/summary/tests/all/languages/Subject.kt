@file:JvmName("Subject")

data class Span(val from: Int, val to: Int = from + 1)
@JvmInline value class Metres(val count: Int) { operator fun plus(other: Metres) = Metres(count + other.count) }
enum class Sign { BELOW, ZERO, ABOVE }
sealed interface Move
class Step(val size: Int) : Move
data object Stay : Move
interface Weighed { fun weight(): Int = 7 }
class Fixed(private val own: Int) : Weighed { override fun weight() = own }
class Wrapped(inner: Weighed) : Weighed by inner
class Late { lateinit var cell: Cell }
class Clamped(private val cell: Cell) {
    var level: Int
        get() = cell.value
        set(wanted) { cell.value = if (wanted < 0) 0 else wanted }
    companion object { fun of(cell: Cell) = Clamped(cell) }
}
open class Parent { init { touch() }; open fun touch() {} }
class Child(val cell: Cell?) : Parent() { var marks = 0; override fun touch() { marks = 5; Cell.total++ } }
class Guard(val cell: Cell) : AutoCloseable { override fun close() { cell.value = -9 } }

private fun scaled(value: Int, factor: Int = 3, offset: Int = factor + 1) = value * factor + offset
private fun twice(action: () -> Unit) { action(); action() }
private inline fun each(first: Cell?, action: (Cell) -> Unit) { var at = first; while (at != null) { action(at); at = at.next } }
private inline fun <reified T> isA(any: Any?) = any is T
private tailrec fun last(cell: Cell): Cell { val next = cell.next; return if (next == null) cell else last(next) }
private fun first(vararg numbers: Int): Int { numbers[0]++; return numbers[0] }
private operator fun Cell.plusAssign(more: Int) { value += more }

fun nonNullParameter(cell: Cell) = cell.value
fun safeCall(cell: Cell?) = cell?.next?.value ?: -5
fun insist(cell: Cell?) = cell!!.next!!.value
fun platformType(cell: Cell): Cell = cell.next
fun smartCast(any: Any?) = when (any) { is Cell -> any.value; is Int -> any; is IntArray -> any.size; null -> 0; else -> 9 }
fun safeCast(any: Any?) = (any as? Cell)?.next
fun unsafeCast(any: Any?) = (any as Cell).value
fun reified(any: Any?) = isA<Cell.Heavy>(any)
fun defaults(x: Int) = scaled(x) + scaled(x, offset = 1)
fun dataClass(x: Int, y: Int): Int { val (from, to) = Span(x).copy(to = y); return to - from }
fun dataEquality(x: Int, y: Int) = Span(x) == Span(y, 3)
fun madeSpan(x: Int) = Span(x)
fun valueClass(x: Int, y: Int): Any = Metres(x) + Metres(y)
fun enumWhen(x: Int) = when (if (x < 0) Sign.BELOW else Sign.ABOVE) { Sign.BELOW -> 1; Sign.ZERO -> 2; Sign.ABOVE -> 3 }
fun sealedWhen(x: Int): Int { val move: Move = if (x > 1) Step(x) else Stay; return when (move) { is Step -> move.size; Stay -> 0 } }
fun delegation(x: Int) = Wrapped(if (x > 0) Fixed(x) else object : Weighed {}).weight()
fun lateInit(cell: Cell?): Int { val late = Late(); if (cell != null) late.cell = cell; return late.cell.value }
fun accessors(cell: Cell, x: Int) { Clamped.of(cell).level -= x }
fun constructorCallsDown(cell: Cell?) = Child(cell).marks
fun capturedVariable(x: Int): Int { var sum = x; twice { sum += 2 }; return sum }
fun lambdaWrites(cell: Cell) = twice { cell.value++ }
fun boundReference(cell: Cell): Int { val weigh = cell::weight; return weigh() }
fun propertyReference(cell: Cell, x: Int) = Cell::value.set(cell, x)
fun nonLocalReturn(cell: Cell?, x: Int): Cell? { each(cell) { if (it.value == x) return it }; return null }
fun inlineLoop(cell: Cell?) = each(cell) { it.value = 0 }
fun tailCall(cell: Cell) = last(cell)
fun scopeFunctions(cell: Cell?, x: Int) = Cell().apply { value = x; next = cell }.also { cell?.held = it }
fun ranges(x: Int, y: Int) = x in 0..<y || x in 3 downTo 2
fun rangeLoop(numbers: IntArray): Int { var sum = 0; for (i in numbers.indices.reversed()) { sum += numbers[i]; numbers[i] = i }; return sum }
fun spread(numbers: IntArray) = first(*numbers)
fun operators(cell: Cell, x: Int) { cell += x }
fun tryExpression(cell: Cell, x: Int) = 1 + try { 12 / x } catch (e: ArithmeticException) { -1 } finally { cell.value++ }
fun closes(cell: Cell, x: Int) = Guard(cell).use { it.cell.value / x }
fun required(x: Int): Int { require(x > 0) { "not positive: $x" }; check(x < 3); return x }
fun unsigned(x: Int, y: Long) = x.toUInt() > 2u && y.toULong() / 2u > 1u
fun lazily(cell: Cell): Int { val once by lazy { cell.value++ }; return once + once }
fun collections(cell: Cell, x: Int): Int { val all = mutableListOf(cell); all += Cell(); all.forEach { it.value = x }; return all.size }
fun suspends(cell: Cell) = sequence { cell.value++; yield(1); cell.value = 9 }.first()
fun template(cell: Cell): Int { val loud = object { override fun toString() = "${cell.value++}" }; return "<$loud>".length }
fun locks(cell: Cell, x: Int) = synchronized(cell) { cell.value /= x; Cell.total = cell.value }
