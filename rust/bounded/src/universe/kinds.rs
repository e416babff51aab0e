//! The classes that a value of a declared type may have. These are its *kinds*. Where a type has too many to spell
//! out, a few stand for the rest until the run tells them apart.

use heapspec_classes::{Name, Type};
use heapspec_jdk::{Link, Trait};
use indexmap::IndexSet;

use super::{Generic, Universe};

/// A type with no more concrete classes than this has them all from the start.
const FEW_CLASSES: usize = 4;
/// A type with more concrete classes than this has one object of unknown class for the rest.
pub(super) const MANY_CLASSES: usize = 24;

impl Universe<'_> {
    /// Whether `assumed` methods and `model` fields describe it, so that it needs no class.
    pub(super) fn is_described(&self, class: Name) -> bool {
        let properties = self.task.properties;
        let is_abstract = self.task.is_stand_in(class) && !self.task.is_enum(class);
        is_abstract
            && (properties.assumed().any(|it| it.method.owner == class)
                || properties.models.iter().any(|it| it.field.owner == class))
    }

    pub(super) fn has_stand_ins(&self, class: Name) -> bool {
        self.task.library.stand_in(class).is_some()
    }

    /// Whether it is a type of the JDK that anything may extend, and that nothing describes.
    pub(super) fn is_wide(&self, class: Name) -> bool {
        let declared = self.program.try_class(class).filter(|it| it.is_jdk && it.permitted_subclasses.is_empty());
        declared.is_some_and(|it| it.access.is_public())
            && !(self.task.is_leaf(class) || self.has_stand_ins(class) || self.is_described(class))
    }

    /// Whether one object could have both types, going by their declarations alone.
    pub(super) fn may_overlap(&self, a: Name, b: Name) -> bool {
        let may_extend = |sub: Name, sup: Name| {
            let is_interface = self.program.try_class(sup).is_some_and(|it| it.access.is_interface());
            self.task.is_subtype(sub, sup) || is_interface && !sub.is_array() && !self.task.is_leaf(sub)
        };
        may_extend(a, b) || may_extend(b, a) || a.is_array() && b.is_array()
    }

    /// `class` and its subtypes outside the JDK, as far as they can have objects.
    fn concrete_subtypes(&self, class: Name) -> Vec<Name> {
        let declared = self.program.try_class(class);
        let is_closed = declared.is_some_and(|it| !it.access.is_public() || !it.permitted_subclasses.is_empty());
        let mut found = IndexSet::from([class]);
        for next in 0.. {
            let Some(&name) = found.get_index(next).filter(|_| found.len() <= 16 * MANY_CLASSES) else { break };
            if is_closed && self.task.is_jdk(name) {
                found.extend(self.program.direct_subtypes(name));
            } else if !self.task.is_leaf(name) {
                found.extend(self.program.direct_subtypes_outside_jdk(name));
            }
        }
        let is_concrete =
            |&name: &Name| self.task.is_enum(name) || self.program.try_class(name).is_some_and(|it| it.is_concrete());
        let mut concrete: Vec<Name> = found.into_iter().filter(is_concrete).collect();
        concrete.sort_by_key(|&name| self.program.try_class(name).is_some_and(|it| it.is_lambda()));
        concrete
    }

    /// The classes of the type that can be searched, the likeliest first.
    fn known_classes(&self, class: Name) -> Vec<Name> {
        let mut known = self.first_kinds(class).0;
        known.retain(|&it| !self.task.is_stand_in(it));
        known.extend(Link::Also.of(class));
        known.extend((class != Name::object()).then(|| self.concrete_subtypes(class)).into_iter().flatten());
        known
    }

    /// Those that have both of two types, neither of which extends the other.
    pub(super) fn common_classes(&self, a: Name, b: Name) -> Vec<Name> {
        let may_share = self.may_overlap(a, b) && !self.is_described(a) && !self.is_described(b);
        let known =
            [a, b].into_iter().filter(|_| may_share).flat_map(|it| [self.kinds(it).0, self.known_classes(it)].concat());
        let common = known.filter(|&it| self.task.is_subtype(it, a) && self.task.is_subtype(it, b));
        common.collect::<IndexSet<_>>().into_iter().take(MANY_CLASSES).collect()
    }

    /// A public one that has both types. Finding it reads the whole JDK.
    fn common_class_of_jdk(&self, a: Name, b: Name) -> Option<Name> {
        let mut below = [a, b].into_iter().find_map(|it| self.program.subtypes(it, 16 * MANY_CLASSES))?.into_iter();
        below.find(|&it| {
            let is_usable = self.program.try_class(it).is_some_and(|it| it.is_concrete() && it.access.is_public());
            is_usable && Trait::Reserved.of(it) && self.task.is_subtype(it, a) && self.task.is_subtype(it, b)
        })
    }

    /// The kinds that no test has asked for, and whether they stand for others.
    pub(super) fn first_kinds(&self, class: Name) -> (Vec<Name>, bool) {
        let is_expanded = self.scope.expanded.contains(&class);
        if let Some(element) = Type::Ref(class).element() {
            let (inner, is_partial) = element.class().map_or((Vec::new(), false), |it| self.first_kinds(it));
            return (vec![class], is_partial || inner.iter().any(|&it| Some(it) != element.class()));
        } else if self.has_stand_ins(class) {
            return (self.task.library.stand_ins(class).collect(), true);
        } else if self.task.is_leaf(class) || self.is_described(class) {
            return (vec![class], self.is_described(class));
        } else if self.is_wide(class) {
            let is_plain = |&it: &Name| heapspec_jdk::is_value(Type::Ref(it)) || heapspec_jdk::is_text(it);
            let mut kinds = Vec::from_iter(Link::StandIn.of(class).iter().copied().filter(is_plain));
            kinds.extend(kinds.is_empty().then_some(class));
            kinds.extend(is_expanded.then(|| self.concrete_subtypes(class)).into_iter().flatten().take(MANY_CLASSES));
            return (kinds, true);
        }
        let mut kinds = self.concrete_subtypes(class);
        match kinds.len() {
            0 => (vec![class], false),
            1..=FEW_CLASSES => (kinds, false),
            _ if !is_expanded => {
                (vec![kinds.iter().copied().find(|&kind| !self.task.is_enum(kind)).unwrap_or(class)], true)
            }
            count => {
                kinds.truncate(MANY_CLASSES);
                kinds.extend((count > MANY_CLASSES && self.task.is_stand_in(class)).then_some(class));
                (kinds, count > MANY_CLASSES)
            }
        }
    }

    /// The types that a value of this one has been tested for, by any code or only by the program's own.
    pub(super) fn tests_of(&self, class: Name, is_own: bool) -> IndexSet<Name> {
        let is_narrower = |&it: &Name| self.task.is_subtype(it, class) && !self.task.is_subtype(class, it);
        let tested = (!is_own && self.is_wide(class)).then_some(&self.scope.tested).into_iter().flatten();
        let asked = self.scope.asked.iter().filter(|it| it.0 == class).map(|it| it.1);
        tested.copied().filter(is_narrower).chain(asked).collect()
    }

    /// The classes that a value declared as `class` has here, and whether they stand for others too. An abstract
    /// class or an interface in the list is an object of unknown class.
    pub(super) fn kinds(&self, class: Name) -> (Vec<Name>, bool) {
        let (first, is_partial) = self.first_kinds(class);
        if !is_partial {
            return (first, false);
        }
        let (mut kinds, fits) = (IndexSet::<Name>::from_iter(first), |&it: &Name| self.task.is_subtype(it, class));
        for test in self.tests_of(class, false) {
            let (its_kinds, _) = if fits(&test) { self.kinds(test) } else { self.first_kinds(test) };
            kinds.extend(its_kinds.into_iter().filter(fits));
        }
        // One more class for each further way in which the program's tests can come out together.
        let asked = self.tests_of(class, true);
        let answers = |kind: Name| Vec::from_iter(asked.iter().map(|&test| self.task.is_subtype(kind, test)));
        let mut seen: IndexSet<Vec<bool>> = kinds.iter().map(|&kind| answers(kind)).collect();
        let types = asked.iter().copied().chain((!asked.is_empty()).then_some(class));
        let unknown = types.clone().filter(|&it| self.is_wide(it));
        let others = types.flat_map(|it| self.known_classes(it)).chain(unknown);
        kinds.extend(others.filter(fits).filter(|&kind| seen.insert(answers(kind))));
        for &test in asked.iter().filter(|&&test| self.is_wide(class) && self.is_wide(test)) {
            if !kinds.iter().any(|&kind| self.task.is_subtype(kind, test)) {
                kinds.extend(self.common_class_of_jdk(class, test));
            }
        }
        (kinds.into_iter().collect(), true)
    }

    /// The classes of the objects, other than constants, that a value of this type may be.
    pub fn classes_for(&self, ty: &Generic) -> Vec<Generic> {
        let mut kinds = if ty.only.is_empty() { self.kinds(ty.class()).0 } else { ty.only.clone() };
        kinds.retain(|&kind| {
            let is_constant = self.task.is_enum(kind) || Type::unboxed(kind) == Some(Type::Boolean);
            let fits = ty.ty.is_ref() && self.task.is_subtype(kind, ty.class());
            fits && !is_constant && !(ty.is_variable && self.task.is_container(kind))
        });
        let fitting: Vec<Generic> = kinds.iter().filter_map(|&kind| self.as_subtype(ty, kind)).collect();
        if fitting.is_empty() && !kinds.is_empty() {
            self.as_subtype(ty, ty.class()).into_iter().collect()
        } else {
            fitting
        }
    }

    /// Whether a place of type `declared` may hold an object that a place of another type has brought in.
    pub(super) fn may_share(&self, actual: &Generic, declared: &Generic) -> bool {
        let is_looked_for =
            || !declared.is_variable && self.scope.tested.iter().any(|&it| self.task.is_subtype(actual.class(), it));
        self.may_be(actual, declared)
            && (declared.class() != Name::object() || !self.task.is_container(actual.class()) || is_looked_for())
    }

    /// The enums among a type's classes that have no constants until the program first uses them.
    pub fn enums_of_program(&self, class: Name) -> Vec<Name> {
        let is_late = |&kind: &Name| self.task.is_enum(kind) && self.task.starts_with_program(kind);
        if self.task.is_entry { self.kinds(class).0.into_iter().filter(is_late).collect() } else { Vec::new() }
    }
}
