package dev.heapspec.replay;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.function.LongBinaryOperator;
import java.util.function.LongPredicate;
import java.util.function.LongUnaryOperator;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** A set of tuples, with the operators of the property language. Every integer is a {@code Long}. */
public record Relation(Set<List<Object>> tuples) {
    public static final Relation NONE = new Relation(Set.of());

    /** An object or null, compared by identity. */
    public record Atom(Object object) {
        @Override
        public boolean equals(Object other) {
            return other instanceof Atom atom && atom.object == object;
        }

        @Override
        public int hashCode() {
            return System.identityHashCode(object);
        }
    }

    /** The set of one atom, number or text. */
    public static Relation of(Object value) {
        return new Relation(Set.of(List.of(value)));
    }

    static Relation collect(Stream<List<Object>> tuples) {
        return new Relation(tuples.collect(Collectors.toSet()));
    }

    public Relation join(Relation right) {
        return collect(tuples.stream().flatMap(a -> right.tuples.stream()
                .filter(b -> a.get(a.size() - 1).equals(b.get(0)))
                .map(b -> concat(a.subList(0, a.size() - 1), b.subList(1, b.size())))));
    }

    public Relation product(Relation right) {
        return collect(tuples.stream().flatMap(a -> right.tuples.stream().map(b -> concat(a, b))));
    }

    public Relation union(Relation other) {
        return collect(Stream.concat(tuples.stream(), other.tuples.stream()));
    }

    public Relation intersection(Relation other) {
        return keep(other.tuples::contains);
    }

    public Relation difference(Relation other) {
        return keep(tuple -> !other.tuples.contains(tuple));
    }

    public Relation override(Relation other) {
        return keep(a -> other.tuples.stream().noneMatch(b -> a.get(0).equals(b.get(0)))).union(other);
    }

    public Relation restrictDomainOf(Relation relation) {
        return relation.keep(tuple -> tuples.contains(tuple.subList(0, 1)));
    }

    public Relation restrictRangeTo(Relation set) {
        return keep(tuple -> set.tuples.contains(tuple.subList(tuple.size() - 1, tuple.size())));
    }

    public Relation transpose() {
        return collect(tuples.stream().map(pair -> List.of(pair.get(1), pair.get(0))));
    }

    public Relation domain() {
        return collect(tuples.stream().map(tuple -> tuple.subList(0, 1)));
    }

    public Relation image() {
        return collect(tuples.stream().map(tuple -> tuple.subList(tuple.size() - 1, tuple.size())));
    }

    public Relation closure() {
        Relation longer = union(join(this));
        return longer.equals(this) ? this : longer.closure();
    }

    /** {@code this.*steps}. */
    public Relation reach(Relation steps) {
        return union(join(steps.closure()));
    }

    /** {@code steps.*this}. */
    public Relation reachedBy(Relation steps) {
        return union(steps.closure().join(this));
    }

    public Relation where(Predicate<Relation> condition) {
        return keep(tuple -> condition.test(new Relation(Set.of(tuple))));
    }

    /** Each member, followed by each tuple that the body gives for it. */
    public Relation pairedWith(Function<Relation, Relation> body) {
        return members().map(member -> member.product(body.apply(member))).reduce(NONE, Relation::union);
    }

    public Relation let(Function<Relation, Relation> body) {
        return body.apply(this);
    }

    public boolean satisfies(Predicate<Relation> condition) {
        return condition.test(this);
    }

    public boolean all(Predicate<Relation> condition) {
        return members().allMatch(condition);
    }

    public boolean exists(Predicate<Relation> condition) {
        return members().anyMatch(condition);
    }

    public boolean in(Relation other) {
        return other.tuples.containsAll(tuples);
    }

    public int size() {
        return tuples.size();
    }

    public Relation count() {
        return of((long) tuples.size());
    }

    public Relation sum(Function<Relation, Relation> term) {
        return of(members().map(term).filter(Relation::isNumber).mapToLong(Relation::number).sum());
    }

    public Relation min() {
        return numbers(integers().min().stream());
    }

    public Relation max() {
        return numbers(integers().max().stream());
    }

    public Relation rangeTo(Relation end) {
        return isNumber() && end.isNumber() ? numbers(LongStream.range(number(), end.number())) : NONE;
    }

    public Relation map(LongUnaryOperator operator) {
        return isNumber() ? of(operator.applyAsLong(number())) : NONE;
    }

    /** Empty unless both are single numbers, and after a division by zero. */
    public Relation with(Relation other, LongBinaryOperator operator) {
        try {
            return other.isNumber() ? map(number -> operator.applyAsLong(number, other.number())) : NONE;
        } catch (ArithmeticException byZero) {
            return NONE;
        }
    }

    /** {@link #map}, where the operand or the result is a {@code Float} or a {@code Double}. */
    public Relation mapReal(UnaryOperator<Number> operator) {
        return single() instanceof Number number ? of(operator.apply(number)) : NONE;
    }

    public Relation withReal(Relation other, BinaryOperator<Number> operator) {
        return other.single() instanceof Number right ? mapReal(left -> operator.apply(left, right)) : NONE;
    }

    /** Tests the sign of this number minus the other; false unless both are single numbers. */
    public boolean compare(Relation other, LongPredicate sign) {
        if (isNumber() && other.isNumber()) {
            return sign.test(Long.compare(number(), other.number()));
        }
        return single() instanceof Number a && other.single() instanceof Number b
                && !Double.isNaN(a.doubleValue()) && !Double.isNaN(b.doubleValue())
                && sign.test(Double.compare(a.doubleValue() + 0.0, b.doubleValue() + 0.0));
    }

    Object single() {
        return tuples.size() == 1 ? tuples.iterator().next().get(0) : null;
    }

    private boolean isNumber() {
        return single() instanceof Long;
    }

    private long number() {
        return (Long) single();
    }

    private LongStream integers() {
        return members().filter(Relation::isNumber).mapToLong(Relation::number);
    }

    private Stream<Relation> members() {
        return tuples.stream().map(tuple -> new Relation(Set.of(tuple)));
    }

    private Relation keep(Predicate<List<Object>> condition) {
        return collect(tuples.stream().filter(condition));
    }

    private static Relation numbers(LongStream values) {
        return collect(values.mapToObj(value -> List.<Object>of(value)));
    }

    private static List<Object> concat(Collection<Object> first, Collection<Object> second) {
        List<Object> both = new ArrayList<>(first);
        both.addAll(second);
        return both;
    }
}
