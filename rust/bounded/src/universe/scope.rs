//! Which fields and classes the starting heap has to spell out.
//!
//! A run starts with few of them. When it reads a field that was left out, or tells apart classes that one class stood
//! for, the scope grows and the run is made again. So the last run has seen no difference from the full heap.

use heapspec_classes::{FieldRef, MethodRef, Name, Type};
use heapspec_ir::{self as ir, Op};
use heapspec_jdk::Question;
use heapspec_logic::{self as logic, Expr, Location};
use heapspec_properties::Contract;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::{Origin, Universe};
use crate::context::Context;
use crate::symbolic::{ObjectId, Value};
use crate::task::{Checker, outermost};

#[derive(Clone, Default)]
pub struct Scope {
    /// Instance fields that hold references.
    pub fields: IndexSet<FieldRef>,
    /// Static fields that hold any reference. A final one is never null.
    pub statics: IndexSet<FieldRef>,
    /// Final static fields whose objects the heap may also refer to.
    pub constants: IndexSet<FieldRef>,
    /// Such fields with the class of the objects inside theirs that it may refer to.
    pub(super) parts: IndexSet<(FieldRef, Name)>,
    /// The types that values of a wide JDK type, such as `Object`, are tested for.
    pub(super) tested: IndexSet<Name>,
    /// Declared types, each with a type that the program's own code or a property tests its values for.
    pub(super) asked: IndexSet<(Name, Name)>,
    /// Declared types whose subclasses are told apart.
    pub(super) expanded: IndexSet<Name>,
    /// Classes over all of whose objects a formula ranges, however they are reached.
    pub(super) ranged: IndexSet<Name>,
    /// The types whose `Class` objects a free `Class` is compared with.
    pub(super) reflected: IndexSet<Type>,
    /// Under an entry point, the enums that an `assumed` method must initialise to hand out a constant.
    pub answered_enums: IndexSet<(MethodRef, Name)>,
}

fn formulas(contract: &Contract) -> impl Iterator<Item = Expr> {
    contract.assumptions().into_iter().chain(contract.checks().into_iter().map(|check| check.formula))
}

pub(super) fn named_in(contract: &Contract) -> FxHashMap<Name, bool> {
    let mut named = FxHashMap::default();
    for formula in formulas(contract) {
        formula.visit(|part| {
            if let logic::Op::InstanceOf(Type::Ref(class)) | logic::Op::Extent(Type::Ref(class), _) = part.op() {
                named.insert(class, true);
            }
            true
        });
    }
    named
}

impl Scope {
    /// The fields that the formulas and the method name.
    pub fn first_guess(checker: &Checker, contract: &Contract) -> Scope {
        let named = formulas(contract).flat_map(|it| it.locations()).filter_map(|(location, _)| match location {
            Location::Field(field) => Some(field),
            _ => None,
        });
        let code = ir::body(checker.program, contract.method).into_iter().flat_map(|body| body.insts());
        let read = code.filter_map(|inst| if let Op::GetField(_, field) = inst.op { Some(field) } else { None });
        Scope { fields: named.chain(read).filter(|field| field.ty.is_ref()).collect(), ..Scope::default() }
    }

    pub fn size(&self) -> usize {
        let fields = self.fields.len() + self.statics.len() + self.constants.len() + self.parts.len();
        let classes = self.tested.len() + self.asked.len() + self.expanded.len() + self.ranged.len();
        fields + classes + self.reflected.len() + self.answered_enums.len()
    }
}

impl Universe<'_> {
    /// The declared types of which the object stands for more classes than its own.
    fn stands_for(&self, object: ObjectId) -> Vec<Name> {
        match self[object].origin {
            Origin::Before { pool, .. } => self.pools.all[pool].stands_for.clone(),
            _ => self.pools.answered.get(&object).cloned().unwrap_or_default(),
        }
    }

    /// An `assumed` method has made the object, maybe as the first kind of a declared type.
    pub fn observe_answer(&mut self, object: ObjectId, first_of: Option<Name>) {
        let declared = first_of.filter(|&declared| self.first_kinds(declared).1);
        let known = self.pools.answered.entry(object).or_default();
        known.extend(declared.filter(|declared| !known.contains(declared)));
    }

    /// Whether the starting heap or an `assumed` method is where the object comes from.
    pub fn is_free(&self, object: ObjectId) -> bool {
        self.pool_of(object).is_some() || self.pools.answered.contains_key(&object)
    }

    /// The program's own code is about to run the instruction.
    pub fn observe_op(&mut self, op: &Op) {
        if let Op::InstanceOf(_, class) | Op::Cast(_, class) | Op::Const(ir::Const::Class(class)) = *op {
            *self.named.entry(class).or_default() |= !matches!(op, Op::Cast(..));
        }
    }

    pub fn observe_test(&mut self, cx: &mut Context, object: ObjectId, class: Name) {
        for declared in self.stands_for(object) {
            if self.task.is_subtype(declared, class) || !self.may_overlap(declared, class) {
                continue;
            }
            if !self.is_wide(declared) {
                self.expand(cx, declared);
            } else if self.task.is_subtype(class, declared) {
                self.scope.tested.insert(class);
                let has_variables =
                    !self.pools.answered.is_empty() || self.pools.declared.keys().any(|it| it.is_variable);
                if self.task.is_container(class) && has_variables {
                    cx.rely_on("a value of a type variable is not itself a collection or an array");
                }
            }
            // What is compared is of one class, and the casts that say so are no test.
            let is_compared = declared == Question::CompareTo.method().owner && self.task.is_jdk(class);
            if self.named.get(&class).is_some_and(|&is_test| is_test || !is_compared) {
                self.scope.asked.insert((declared, class));
            }
            // All of the program's classes are known, and only some of the JDK's.
            if self.is_wide(declared) && self.task.is_jdk(class) && !self.task.is_leaf(class) {
                self.state_kinds(cx, declared);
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
            } else if self.value_key(y).is_some() {
                self.observe_test(cx, x, self.class_of(y));
            } else {
                if self.pool_of(x).is_some() && self[y].origin == Origin::Constant {
                    self.observe_identity(cx, y);
                }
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
                self.state_kinds(cx, declared);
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

    pub(super) fn expand(&mut self, cx: &mut Context, declared: Name) {
        if declared.is_array() {
            cx.rely_on("an array that the call does not make has exactly its declared element type");
        } else if !self.has_stand_ins(declared) && !self.is_described(declared) {
            self.scope.expanded.insert(declared);
            self.state_kinds(cx, declared);
        }
    }

    /// Says which classes of a type are searched, unless all are.
    fn state_kinds(&mut self, cx: &mut Context, declared: Name) {
        if declared == Name::object() {
            cx.rely_on("a value declared as Object is a plain object, a string, or of a class named nearby");
        } else if self.pools.stated.insert(declared)
            && let (kinds, true) = self.kinds(declared)
        {
            let kinds = Vec::from_iter(kinds.into_iter().map(Name::simple_name));
            cx.rely_on(format!("a value declared as {} is one of: {}", declared.java_name(), kinds.join(", ")));
        }
    }
}
