//! Reachability along a set of fields.
//!
//! The points of the search are `Null`, `Node(id)`, and `Last(id)` for all of a segment after its first object.

use super::{Fill, Heap, Id, Kind, Marks, SOME_MARK, Segment, Value};
use heapspec_classes::FieldRef;
use heapspec_polyhedra::{Domain, Linear};

/// Where the fields lead from one point.
#[derive(Default)]
struct Successors {
    surely: Vec<Value>,
    perhaps: Vec<Value>,
    /// They may also lead anywhere else.
    open: bool,
}

impl<D: Domain> Heap<'_, D> {
    /// Points that `from` reaches in every state, itself included.
    pub fn surely_reached(&self, from: Value, fields: &[FieldRef]) -> Vec<Value> {
        self.search(from, fields, false).0
    }

    /// All the points that `from` may reach, unless it may reach the unknown world.
    pub fn possibly_reached(&self, from: Value, fields: &[FieldRef]) -> Option<Vec<Value>> {
        let (points, open) = self.search(from, fields, true);
        (!open).then_some(points)
    }

    /// The number of objects that `from` reaches.
    pub fn count_reached(&self, from: Value, fields: &[FieldRef]) -> Option<Linear> {
        let points = self.named_points(from, fields)?;
        let is_whole = |id: Id| {
            self.segment(id).is_none_or(|segment| self.layout(segment).spine.iter().all(|field| fields.contains(field)))
        };
        let surely = self.surely_reached(from, fields);
        points.iter().try_fold(Linear::default(), |sum, point| match *point {
            Value::Null => Some(sum),
            _ if !surely.contains(point) => None,
            Value::Last(id) => (is_whole(id) && points.contains(&Value::Node(id))).then_some(sum),
            Value::Node(id) if is_whole(id) => match self.segment(id) {
                Some(segment) => Some(sum + segment.length?),
                None => Some(sum + 1),
            },
            _ => None,
        })
    }

    /// Marks the objects that `from` reaches, so that they are known after the fields have changed.
    pub fn mark(&mut self, from: Value, fields: &[FieldRef], mark: Marks) {
        let (surely, possibly) = (self.surely_reached(from, fields), self.named_points(from, fields));
        self.lost |= if possibly.is_none() { mark } else { 0 };
        for id in self.objects() {
            let is_whole = |segment| self.layout(segment).spine.iter().all(|field| fields.contains(field));
            let is_inside = surely.contains(&Value::Node(id)) && self.segment(id).is_none_or(is_whole);
            let is_outside = possibly.as_ref().is_some_and(|points| points.iter().all(|point| point.id() != Some(id)));
            let traits = &mut self.node_mut(id).traits;
            traits.surely_in |= if is_inside { mark | SOME_MARK } else { 0 };
            traits.perhaps_in |= if is_outside { 0 } else { mark };
        }
    }

    /// The cases in which the object `Node(id)` is outside a marked set. It is in one of the others, if in any.
    pub fn unmark(self, id: Id, mark: Marks) -> Vec<Self> {
        let traits = self.node(id).traits;
        if traits.surely_in & SOME_MARK == 0 || traits.perhaps_in & mark == 0 {
            return vec![self];
        }
        let mut cases = if traits.perhaps_in == mark { Vec::new() } else { self.unfold(id) };
        cases.iter_mut().for_each(|heap| heap.node_mut(id).traits.perhaps_in &= !mark);
        cases
    }

    fn search(&self, from: Value, fields: &[FieldRef], possibly: bool) -> (Vec<Value>, bool) {
        let (mut points, mut open, mut next) = (vec![self.find(from)], false, 0);
        while let Some(&point) = points.get(next) {
            next += 1;
            let found = self.successors(point, fields);
            open |= found.open;
            for value in found.surely.into_iter().chain(found.perhaps.into_iter().filter(|_| possibly)) {
                if !points.contains(&self.find(value)) {
                    points.push(self.find(value));
                }
            }
        }
        self.cx.spend(50 * points.len() as u64);
        (points, open)
    }

    fn successors(&self, point: Value, fields: &[FieldRef]) -> Successors {
        let mut found = Successors::default();
        let Some(id) = point.id() else { return Successors { open: point != Value::Null, ..found } };
        match &self.node(id).kind {
            Kind::Segment(segment) => return self.segment_successors(id, segment, point == Value::Last(id), fields),
            Kind::Cell(_) => {
                for &field in fields {
                    match self.peek(id, field) {
                        Some(value) => found.surely.push(value),
                        None => found.open = true,
                    }
                }
            }
            Kind::Member(_)
                if self.web_layout().is_some_and(|web| fields.iter().all(|field| web.spine.contains(field))) =>
            {
                found.perhaps.extend(self.web_cells().into_iter().map(Value::Node).chain([Value::Null]));
            }
            _ => found.open = true,
        }
        found
    }

    /// All the points that `from` may reach, if they are named objects.
    fn named_points(&self, from: Value, fields: &[FieldRef]) -> Option<Vec<Value>> {
        self.possibly_reached(from, fields)
            .filter(|points| points.iter().all(|&point| self.as_unknown(point).is_none()))
    }

    fn segment_successors(&self, id: Id, segment: &Segment, inside: bool, fields: &[FieldRef]) -> Successors {
        let layout = self.layout(segment);
        let mut found = Successors::default();
        // The last object may be the first.
        found.perhaps.extend(inside.then_some(Value::Node(id)));
        let followed = layout.spine.iter().filter(|field| fields.contains(field)).count();
        if followed > 0 {
            let ahead = if followed == layout.spine.len() { &mut found.surely } else { &mut found.perhaps };
            ahead.extend([Value::Last(id), segment.hole.as_ref().map_or(Value::Null, |hole| hole.target)]);
            found.perhaps.extend((!layout.is_list()).then_some(Value::Null));
            found.open = segment.bare_path;
        }
        for field in fields.iter().filter(|field| !layout.spine.contains(field)) {
            match layout.backs.iter().position(|back| back == field).map(|at| segment.backs[at]) {
                Some((first, _)) if !inside => found.surely.push(first),
                Some((_, Fill::Parent | Fill::Absent)) => found.surely.push(Value::Node(id)),
                _ => found.open = true,
            }
        }
        found
    }
}
