//! Which fields and classes the starting heap has to spell out.
//!
//! A run starts with few of them. When it reads a field that was left out, or tells apart classes that one class stood
//! for, the scope grows and the run is made again. So the last run has seen no difference from the full heap.

use heapspec_classes::{FieldRef, MethodRef, Name, Type};
use heapspec_ir::{self as ir, Op};
use heapspec_jdk::Link;
use heapspec_logic::Location;
use heapspec_properties::Contract;
use indexmap::IndexSet;

use super::{Generic, Origin, Universe};
use crate::context::Context;
use crate::symbolic::{ObjectId, Value};
use crate::task::{Checker, outermost};

/// A type with no more concrete classes than this has them all from the start.
const FEW_CLASSES: usize = 4;
/// A type with more concrete classes than this has one object of unknown class for the rest.
const MANY_CLASSES: usize = 24;

#[derive(Clone, Default)]
pub struct Scope {
    /// Instance fields that hold references.
    pub fields: IndexSet<FieldRef>,
    /// Static fields that hold any reference. A final one is never null.
    pub statics: IndexSet<FieldRef>,
    /// Final static fields whose objects the heap may also refer to.
    pub constants: IndexSet<FieldRef>,
    /// The types that values of a wide JDK type, such as `Object`, are tested for.
    tested: IndexSet<Name>,
    /// Declared types whose subclasses are told apart.
    pub(super) expanded: IndexSet<Name>,
    /// Classes over all of whose objects a formula ranges, however they are reached.
    pub(super) ranged: IndexSet<Name>,
    /// The types whose `Class` objects a free `Class` is compared with.
    pub(super) reflected: IndexSet<Type>,
    /// Under an entry point, the enums that an `assumed` method must initialise to hand out a constant.
    pub answered_enums: IndexSet<(MethodRef, Name)>,
}

impl Scope {
    /// The fields that the formulas and the method name.
    pub fn first_guess(checker: &Checker, contract: &Contract) -> Scope {
        let formulas =
            contract.assumptions().into_iter().chain(contract.checks().into_iter().map(|check| check.formula));
        let named = formulas.flat_map(|formula| formula.locations()).filter_map(|(location, _)| match location {
            Location::Field(field) => Some(field),
            _ => None,
        });
        let code = ir::body(checker.program, contract.method).into_iter().flat_map(|body| body.insts());
        let read = code.filter_map(|inst| if let Op::GetField(_, field) = inst.op { Some(field) } else { None });
        Scope { fields: named.chain(read).filter(|field| field.ty.is_ref()).collect(), ..Scope::default() }
    }

    pub fn size(&self) -> usize {
        let fields = self.fields.len() + self.statics.len() + self.constants.len();
        let classes = self.tested.len() + self.expanded.len() + self.ranged.len();
        fields + classes + self.reflected.len() + self.answered_enums.len()
    }
}

impl Universe<'_> {
    /// Whether a place of type `declared` may hold an object that a place of another type has brought in.
    pub(super) fn may_share(&self, actual: &Generic, declared: &Generic) -> bool {
        let is_looked_for =
            || !declared.is_variable && self.scope.tested.iter().any(|&it| self.task.is_subtype(actual.class(), it));
        self.may_be(actual, declared)
            && (declared.class() != Name::object() || !self.task.is_container(actual.class()) || is_looked_for())
    }

    /// Whether `assumed` methods and `model` fields describe it, so that it needs no class.
    fn is_described(&self, class: Name) -> bool {
        let properties = self.task.properties;
        properties.assumed().any(|it| it.method.owner == class)
            || properties.models.iter().any(|it| it.field.owner == class)
    }

    /// `class` and its subtypes outside the JDK, as far as they can have objects.
    fn concrete_subtypes(&self, class: Name) -> Vec<Name> {
        let declared = self.program.class(class);
        let is_closed =
            declared.is_some_and(|it| !it.is_jdk || !it.access.is_public() || !it.permitted_subclasses.is_empty());
        let mut found = IndexSet::from([class]);
        for next in 0.. {
            let Some(&name) = found.get_index(next).filter(|_| found.len() <= 16 * MANY_CLASSES) else { break };
            if is_closed && self.task.is_jdk(name) {
                found.extend(self.program.direct_subtypes(name));
            } else if self.program.class(name).is_some_and(|it| !it.access.is_final()) && !self.task.is_enum(name) {
                found.extend(self.program.direct_subtypes_outside_jdk(name));
            }
        }
        let is_concrete =
            |&name: &Name| self.task.is_enum(name) || self.program.class(name).is_some_and(|it| it.is_concrete());
        let mut concrete: Vec<Name> = found.into_iter().filter(is_concrete).collect();
        concrete.sort_by_key(|&name| self.program.class(name).is_some_and(|it| it.is_lambda()));
        concrete
    }

    /// The classes that a value declared as `class` has here, and whether the first stands for others too. An abstract
    /// class or an interface in the list is an object of unknown class.
    pub(super) fn kinds(&self, class: Name) -> (Vec<Name>, bool) {
        let declared = self.program.try_class(class);
        if self.task.library.stand_in(class).is_some() {
            return (self.task.library.stand_ins(class).collect(), false);
        }
        let is_abstract = declared.is_some_and(|it| !it.is_concrete());
        if declared.is_none_or(|it| it.access.is_final())
            || self.task.is_enum(class)
            || is_abstract && self.is_described(class)
        {
            return (vec![class], false);
        }
        let is_expanded = self.scope.expanded.contains(&class);
        if declared.is_some_and(|it| it.is_jdk && it.access.is_public() && it.permitted_subclasses.is_empty()) {
            let mut kinds = Link::StandIn
                .of(class)
                .iter()
                .copied()
                .filter(|&it| heapspec_jdk::is_value(Type::Ref(it)))
                .collect::<Vec<_>>();
            kinds.extend(kinds.is_empty().then_some(class));
            let tested =
                self.scope.tested.iter().filter(|&&tested| tested != class && self.task.is_subtype(tested, class));
            kinds.extend(tested.flat_map(|&tested| self.kinds(tested).0));
            kinds.extend(is_expanded.then(|| self.concrete_subtypes(class)).into_iter().flatten().take(MANY_CLASSES));
            return (kinds.into_iter().collect::<IndexSet<_>>().into_iter().collect(), true);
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
                kinds.extend((count > MANY_CLASSES && is_abstract).then_some(class));
                (kinds, count > MANY_CLASSES)
            }
        }
    }

    /// The classes of the objects, other than constants, that a value of this type may be.
    pub fn classes_for(&self, ty: &Generic) -> Vec<Generic> {
        let has_objects = |&kind: &Name| {
            !self.task.is_enum(kind)
                && Type::unboxed(kind) != Some(Type::Boolean)
                && !(ty.is_variable && self.task.is_container(kind))
        };
        let kinds: Vec<Name> =
            self.kinds(ty.class()).0.into_iter().filter(|kind| ty.ty.is_ref() && has_objects(kind)).collect();
        let fitting: Vec<Generic> = kinds.iter().filter_map(|&kind| self.as_subtype(ty, kind)).collect();
        if fitting.is_empty() && !kinds.is_empty() { vec![ty.clone()] } else { fitting }
    }

    /// The declared types of which the object stands for more classes than its own.
    fn stands_for(&self, object: ObjectId) -> Vec<Name> {
        match self[object].origin {
            Origin::Before { pool, .. } => self.pools.all[pool].stands_for.clone(),
            _ => self.pools.answered.get(&object).cloned().unwrap_or_default(),
        }
    }

    /// The enums among a type's classes that have no constants until the program first uses them.
    pub fn enums_of_program(&self, class: Name) -> Vec<Name> {
        let is_late = |&kind: &Name| self.task.is_enum(kind) && self.task.starts_with_program(kind);
        self.kinds(class).0.into_iter().filter(is_late).collect()
    }

    /// An `assumed` method has made the object, maybe as the first kind of a declared type.
    pub fn observe_answer(&mut self, object: ObjectId, first_of: Option<Name>) {
        let declared = first_of.filter(|&declared| self.kinds(declared).1);
        let known = self.pools.answered.entry(object).or_default();
        known.extend(declared.filter(|declared| !known.contains(declared)));
    }

    /// Whether the starting heap or an `assumed` method is where the object comes from.
    pub fn is_free(&self, object: ObjectId) -> bool {
        self.pool_of(object).is_some() || self.pools.answered.contains_key(&object)
    }

    pub fn observe_test(&mut self, cx: &mut Context, object: ObjectId, class: Name) {
        for declared in self.stands_for(object) {
            if self.task.is_subtype(declared, class) {
                continue;
            }
            if !self.task.is_jdk(declared) {
                self.expand(cx, declared);
            } else if self.task.is_subtype(class, declared) {
                self.scope.tested.insert(class);
                let has_variables =
                    !self.pools.answered.is_empty() || self.pools.declared.keys().any(|it| it.is_variable);
                if self.task.is_container(class) && has_variables {
                    cx.rely_on("a value of a type variable is not itself a collection or an array");
                }
            }
        }
    }

    /// A formula names a value of this class, which an `Object` may then be.
    pub fn observe_value(&mut self, cx: &mut Context, class: Name) {
        self.pools.free_objects().into_iter().for_each(|object| self.observe_test(cx, object, class));
    }

    /// `a` and `b` are compared, so each may be a string or box like one that the code has made for the other.
    pub fn observe_comparison(&mut self, cx: &mut Context, a: &Value, b: &Value) {
        for (x, y) in a.objects().flat_map(|x| b.objects().flat_map(move |y| [(x.0, y.0), (y.0, x.0)])) {
            if let Some(ty) = self[y].reflects {
                let is_class = self.is_free(x) && self.class_of(x) == self.class_of(y);
                if is_class || self.stands_for(x).contains(&Name::object()) {
                    self.scope.reflected.insert(ty);
                }
            } else if let Some(class) = self.enum_of(y) {
                self.observe_test(cx, x, class);
            } else if self.pool_of(y).is_none() && self.value_key(y).is_some() {
                self.observe_test(cx, x, self.class_of(y));
            } else {
                self.observe_alias(cx, x, y);
            }
        }
    }

    /// An `Object` that is compared with an array or a collection may be that one.
    pub fn observe_alias(&mut self, cx: &mut Context, object: ObjectId, other: ObjectId) {
        let class = self.class_of(other);
        if self.is_new(other) || !self.stands_for(object).contains(&Name::object()) || !self.task.is_container(class) {
            return;
        }
        if self.is_in_container() {
            cx.rely_on("what a collection holds or is handed as Object is not itself a collection or an array");
        } else {
            self.observe_test(cx, object, class);
        }
    }

    /// A collection that may hold itself makes every `equals` and `hashCode` recur, for a case that its users avoid.
    fn is_in_container(&self) -> bool {
        let owner = self.task.contract.method.owner;
        self.task.is_container(owner) || self.task.is_container(Name::new(outermost(owner)))
    }

    /// `Class` objects are compared, which tests each object of one class for the other.
    pub fn observe_classes(&mut self, cx: &mut Context, a: &Value, b: &Value) {
        let [a, b] =
            [a, b].map(|value| value.objects().filter_map(|(it, _)| self[it].reflects?.class()).collect::<Vec<_>>());
        for (own, other) in a.iter().flat_map(|&x| b.iter().flat_map(move |&y| [(x, y), (y, x)])) {
            let objects = Vec::from_iter(self.pools.free_objects().into_iter().filter(|&it| self.class_of(it) == own));
            objects.into_iter().for_each(|object| self.observe_test(cx, object, other));
        }
    }

    pub fn observe_call(&mut self, cx: &mut Context, object: ObjectId, method: MethodRef) {
        if self.is_free(object) {
            self.scope.tested.extend(heapspec_jdk::facts(method).differs_on);
        }
        if !self.stands_for(object).is_empty() && self.program.method(method).is_none_or(|it| !it.access.is_final()) {
            self.observe_class(cx, object);
        }
    }

    pub fn observe_class(&mut self, cx: &mut Context, object: ObjectId) {
        for declared in self.stands_for(object) {
            if declared == Name::object() {
                // Strings bring in objects that are equal and not identical.
                self.scope.tested.insert(Name::string());
                cx.rely_on("a value declared as Object is a plain object, a string, or of a class named nearby");
            } else {
                self.expand(cx, declared);
            }
        }
    }

    /// A formula ranges over every object of the class.
    pub fn range_over(&mut self, class: Name) {
        if self.scope.ranged.insert(class) && class != Name::object() {
            self.scope.tested.insert(class);
        }
        let owners =
            [self.task.contract.method.owner, class].into_iter().filter_map(|owner| self.program.try_class(owner));
        for field in owners.flat_map(|owner| &owner.fields).filter(|it| it.access.is_static() && !it.access.is_final())
        {
            if self.leads_to_ranged(&field.id, &self.static_type(field.id)) {
                self.scope.statics.insert(field.id);
            }
        }
    }

    fn expand(&mut self, cx: &mut Context, declared: Name) {
        if !self.scope.expanded.insert(declared) {
            let kinds: Vec<String> = self.kinds(declared).0.into_iter().map(Name::simple_name).collect();
            cx.rely_on(format!("a value declared as {} is one of: {}", declared.java_name(), kinds.join(", ")));
        }
    }
}
