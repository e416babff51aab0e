//! Arrays, of known and of unknown length.

use heapspec_circuit::Lit;
use heapspec_classes::{Name, Type};
use heapspec_ir::Raised;

use super::{Executor, Flow, State};
use crate::symbolic::{Atom, Contents, Heap, Key, ObjectId, Term, Value};
use crate::universe::LONGEST_KNOWN_RUN;

/// An unknown index into an array of at most this many elements is split into cases.
const SMALL_ARRAY: i64 = 64;

impl Executor<'_> {
    pub fn new_array(&mut self, heap: &mut Heap, class: Name, length: &Value) -> ObjectId {
        let array = self.allocate(heap, class);
        let length = length.keeping(|atom, _| atom.as_integer().is_none_or(|length| length >= 0));
        self.universe.contents_mut(heap, array).set(Key::Length, length);
        array
    }

    /// An array of whichever class has the guard that holds.
    pub(super) fn new_arrays(&mut self, heap: &mut Heap, classes: Vec<(Name, Lit)>, length: &Value) -> Value {
        let make = |(class, guard)| (Atom::Object(self.new_array(heap, class, length)), guard);
        let arrays: Vec<_> = classes.into_iter().map(make).collect();
        self.cx.value(arrays)
    }

    /// `new T[a][b]`, with lengths that are not negative.
    pub(super) fn new_nested_array(&mut self, state: State, class: Name, lengths: &[Value]) -> Option<(State, Value)> {
        let (mut state, (length, inner)) = (state, lengths.split_first()?);
        let array = self.new_array(&mut state.heap, class, length);
        let Some(Type::Ref(row_class)) = self.universe.element_type(array).filter(|_| !inner.is_empty()) else {
            return Some((state, array.into()));
        };
        let (mut state, rows) =
            self.limit(state, length, |most| format!("the first length of a nested array may exceed {most}"))?;
        for index in 0..rows {
            let row;
            (state, row) = self.new_nested_array(state, row_class, inner)?;
            let is_inside = self.cx.less(&Value::integer(index), length);
            self.store_cell(&mut state.heap, array, is_inside, Term::constant(index), &row);
        }
        Some((state, array.into()))
    }

    /// The most that a count of unknown size is spelled out to.
    pub fn longest_unknown_run(&self) -> i64 {
        (4 * self.task.bounds.objects()).max(self.task.bounds.unroll() + 1).clamp(16, 256).into()
    }

    /// The most that `count` is, and whether it really stays within that.
    pub fn greatest(&mut self, count: &Value) -> (i64, Lit) {
        let most = count.greatest().map_or(self.longest_unknown_run(), |known| known.min(LONGEST_KNOWN_RUN));
        (most, !self.cx.less(&Value::integer(most), count))
    }

    /// Goes on where `count` is small enough to spell out. `reason` is given the limit.
    pub(super) fn limit(&mut self, state: State, count: &Value, reason: fn(i64) -> String) -> Option<(State, i64)> {
        let (most, within) = self.greatest(count);
        Some((self.supported_if(state, within, || reason(most))?, most))
    }

    pub fn cell(&mut self, contents: &Contents, array: ObjectId, index: Term) -> Value {
        if let Some(value) = contents.cells.get(&index) {
            return value.clone();
        }
        let zero = Value::zero(self.universe.element_type(array).unwrap_or(Type::Int));
        aliases(contents, index).fold(zero, |otherwise, (&other, value)| {
            let same = self.cx.same_terms(index, other);
            self.cx.choose(same, value, &otherwise)
        })
    }

    pub fn store_cell(&mut self, heap: &mut Heap, array: ObjectId, guard: Lit, index: Term, value: &Value) {
        let contents = self.contents(heap, array);
        let mut changed = Vec::new();
        for other in aliases(&contents, index).map(|cell| *cell.0).filter(|&other| other != index).chain([index]) {
            let same = self.cx.same_terms(index, other);
            let written = self.cx.and(guard, same);
            if written != Lit::FALSE {
                let old = self.cell(&contents, array, other);
                changed.push((other, self.cx.choose(written, value, &old)));
            }
        }
        drop(contents);
        self.universe.contents_mut(heap, array).cells.extend(changed);
    }

    /// The cases of an index that is in range.
    fn indices(&mut self, heap: &Heap, array: ObjectId, index: &Value) -> Vec<(Term, Lit)> {
        let index = match self.get(heap, array, Key::Length).greatest() {
            Some(length) if length <= SMALL_ARRAY || !index.is_symbolic() => &self.cx.enumerate(index, 0..length).0,
            _ => index,
        };
        index.cases().filter_map(|(atom, guard)| Some((atom.term()?, guard))).collect()
    }

    pub fn in_bounds(&mut self, heap: &Heap, array: &Value, index: &Value) -> Lit {
        let length = self.load(heap, array, Key::Length);
        let (negative, below) = (self.cx.less(index, &Value::integer(0)), self.cx.less(index, &length));
        self.cx.and(!negative, below)
    }

    /// Reads at an index that is in range.
    pub fn load_element(&mut self, heap: &Heap, array: &Value, index: &Value) -> Value {
        let mut options = Vec::new();
        for (array, is_array) in array.without_null().objects() {
            let contents = self.contents(heap, array);
            for (index, is_index) in self.indices(heap, array, index) {
                options.push((self.cell(&contents, array, index), self.cx.and(is_array, is_index)));
            }
        }
        self.cx.one_of(&options)
    }

    /// Writes where `guard` holds, at an index that is then in range.
    pub fn store_element(&mut self, heap: &mut Heap, array: &Value, guard: Lit, index: &Value, value: &Value) {
        for (array, is_array) in array.without_null().objects() {
            for (index, is_index) in self.indices(heap, array, index) {
                let guard = self.cx.circuit.all([guard, is_array, is_index]);
                self.store_cell(heap, array, guard, index, value);
            }
        }
    }

    pub(super) fn is_storable(&mut self, path: Lit, array: &Value, value: &Value) -> Lit {
        let mut storable = Lit::TRUE;
        for (array, is_array) in array.without_null().objects() {
            let Some(Type::Ref(element)) = self.universe.element_type(array) else { continue };
            if self.universe.is_free(array) && self.program.try_class(element).is_none_or(|it| !it.access.is_final()) {
                self.cx.rely_on("an array that the call does not make has exactly its declared element type");
            }
            if element != Name::object() {
                let is_instance = self.instance_of(path, value, element);
                let fits = self.cx.circuit.any([!is_array, value.guard_of(Atom::Null), is_instance]);
                storable = self.cx.and(storable, fits);
            }
        }
        storable
    }

    /// Moves a run of elements that lies within both arrays, up to the first that the target cannot hold.
    pub(super) fn copy_elements(&mut self, state: State, run: &[Value; 5], thrown: &mut Vec<Flow>) -> Option<State> {
        let [count, source, from, target, to] = run;
        let is_array = |atom: Atom, _| atom.object().is_some_and(|object| self.class_of(object).is_array());
        let (source, target) = (source.keeping(is_array), target.keeping(is_array));
        let lengths = [&source, &target].map(|array| self.load(&state.heap, array, Key::Length).greatest());
        let (mut state, most) = match [lengths[0], lengths[1], count.greatest()].into_iter().flatten().min() {
            Some(most) if most <= LONGEST_KNOWN_RUN => (state, most),
            _ => self.limit(state, count, |most| format!("the length of an array copy may exceed {most}"))?,
        };
        self.doubt_refilled(&state, &target);
        let before = state.heap.clone();
        for offset in (0..most).map(Value::integer) {
            let is_copied = self.cx.less(&offset, count);
            let (from, to) = (self.cx.plus(from, &offset), self.cx.plus(to, &offset));
            let element = self.load_element(&before, &source, &from);
            if element.0.is_empty() {
                continue;
            }
            let storable = self.is_storable(state.path.lit(), &target, &element);
            let fits = self.cx.or(!is_copied, storable);
            state = self.require(state, fits, Raised::ArrayStore.class(), thrown)?;
            self.store_element(&mut state.heap, &target, is_copied, &to, &element);
        }
        Some(state)
    }
}

/// The cells whose index may equal `index`.
fn aliases(contents: &Contents, index: Term) -> impl Iterator<Item = (&Term, &Value)> {
    let first = Term { symbol: u32::from(index.symbol == 0), offset: i64::MIN };
    contents.cells.range(first..)
}
