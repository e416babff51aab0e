//! The methods whose work the JVM does.

use super::trace::{Doubt, Slot, Source};
use super::{Ending, Interpreter};
use crate::heap::{Kind, Object, Val};
use crate::predicate::compare;
use crate::throws::is_throwable;
use heapspec_classes::{FieldRef, MethodRef, Name, Type, name};
use heapspec_ir::{BinaryOp, Comparison, Const};
use heapspec_jdk::{Access, Behaviour, Intrinsic, Reflection};

impl Interpreter<'_> {
    /// Methods with code that is better not run: it leads deep into the JVM for a result that is plain.
    pub(super) fn intrinsic(&mut self, method: MethodRef, arguments: &[Slot]) -> Option<Ending> {
        if method.is_constructor() {
            return is_throwable(self.program, method.owner).then(|| Ok(Val::Unknown.into()));
        }
        let class = |position: usize| match arguments.get(position)?.val {
            Val::Const(Const::Class(class)) => Some(class),
            _ => None,
        };
        let val = match heapspec_jdk::intrinsic(method)? {
            Intrinsic::Reflection(Reflection::AssertionStatus) => Val::int(0),
            Intrinsic::Reflection(Reflection::ComponentType) => {
                Val::Const(Const::Class(Type::Ref(class(0)?).element()?.class()?))
            }
            Intrinsic::Reflection(_) => Val::Unknown,
            Intrinsic::NewArray => self.new_array(Type::Ref(class(0)?).array_class(), arguments.get(1)?.val),
            Intrinsic::Capability => self.allocate(Object::new(method.signature().result?.class()?, Kind::Opaque)),
            Intrinsic::FieldHandle | Intrinsic::FieldOffset => {
                Val::Handle(*arguments.iter().find_map(|slot| self.texts.get(&slot.val.object()?))?)
            }
            Intrinsic::Access(access) => return self.atomic(access, arguments).map(Ok),
            Intrinsic::InitCause | Intrinsic::AddSuppressed | Intrinsic::FillInStackTrace => arguments.first()?.val,
            _ => return None,
        };
        Some(Ok(val.into()))
    }

    /// A read or write of one field through a `VarHandle` or `Unsafe`, as atomic variables and locks do it.
    fn atomic(&mut self, access: Access, arguments: &[Slot]) -> Option<Slot> {
        let (name, object, values) = match arguments {
            [Slot { val: Val::Handle(name), .. }, object, values @ ..]
            | [_, object, Slot { val: Val::Handle(name), .. }, values @ ..] => (*name, *object, values),
            _ => return None,
        };
        let field = self.field_named(object.val, name)?;
        let old = self.load(object, field);
        let (new, result) = match (access, values) {
            (Access::Get, []) => return Some(old),
            (Access::Set, &[new]) => (new, old),
            (Access::Add, &[step]) => {
                let sum = old.val.constant().zip(step.val.constant()).and_then(|(a, b)| BinaryOp::Add.apply(a, b));
                (sum.map_or(Val::Unknown, Val::Const).into(), old)
            }
            (Access::CompareAndSet, &[expected, new]) => {
                let equal = compare(old.val, Comparison::Eq, expected.val)?;
                let tests = self.tests(old, Comparison::Eq, Slot { source: Source::Literal, ..expected });
                (if equal { new } else { old }, self.trace.decided(Val::int(equal.into()), tests))
            }
            _ => (Val::Unknown.into(), Val::Unknown.into()),
        };
        self.store(object.val, field, new, &[]);
        Some(result)
    }

    fn field_named(&self, object: Val, name: Name) -> Option<FieldRef> {
        self.program.instance_fields(self.object(object)?.class).map(|field| field.id).find(|id| id.name == name)
    }

    /// A call of `target`, which has no code, or of a method of an unknown object.
    pub(super) fn native(&mut self, target: Option<MethodRef>, arguments: &[Slot]) -> Ending {
        let values: Vec<Val> = arguments.iter().map(|slot| slot.val).collect();
        if let Some(result) = target.and_then(|method| self.known_native(method, &values)) {
            return Ok(result.into());
        }
        // Where its arguments are unknown, an intrinsic still does nothing outside the heap, and nor does a function.
        let is_harmless = |method: MethodRef| {
            let facts = heapspec_jdk::facts(method);
            facts.intrinsic.is_some_and(|it| !matches!(it, Intrinsic::Access(_) | Intrinsic::StartNativeThread))
                || matches!(
                    facts.behaviour,
                    Some(Behaviour::Function | Behaviour::Partial | Behaviour::Varies | Behaviour::Observes)
                )
        };
        self.doubt(if target.is_none_or(is_harmless) { Doubt::Abstracted } else { Doubt::Unsafe });
        let arrays = values.iter().filter(|val| self.object(**val).is_some_and(|object| object.length > 0));
        for id in arrays.filter_map(|val| val.object()).filter(|id| self.heap.get(*id).is_some()).collect::<Vec<_>>() {
            self.for_writing(id, Val::Unknown).into_iter().for_each(|(array, _)| array.havoc_elements());
        }
        Ok(Val::Unknown.into())
    }

    fn known_native(&mut self, method: MethodRef, values: &[Val]) -> Option<Val> {
        Some(match (heapspec_jdk::intrinsic(method)?, values) {
            (Intrinsic::GetClass, [this]) => Val::Const(Const::Class(self.object(*this)?.class)),
            (Intrinsic::Clone, [this]) => self.allocate(self.object(*this)?.clone()),
            (Intrinsic::Notify | Intrinsic::RegisterNatives, _) => Val::Unknown,
            (Intrinsic::ArrayCopy, &[from, start, to, at, count]) => {
                let (start, at, count) = (start.index()?, at.index()?, count.index()?);
                let source = self.object(from).filter(|source| start + count <= source.length)?;
                let copied: Vec<Val> = (start..start + count).map(|index| source.element(index)).collect();
                self.object(to).filter(|target| at + count <= target.length)?;
                self.steps += count as u64 / 8;
                for (index, value) in (at..).zip(copied) {
                    let (target, value) = self.for_writing(to.object()?, value)?;
                    target.set_element(index, value);
                }
                Val::Unknown
            }
            (Intrinsic::RawBits, [Val::Const(Const::Float(bits))]) => Val::int(*bits as i32),
            (Intrinsic::RawBits, [Val::Const(Const::Double(bits))]) => Val::Const(Const::Long(*bits as i64)),
            (Intrinsic::CurrentThread | Intrinsic::CurrentCarrier, []) => {
                let current =
                    FieldRef { owner: method.owner, name: name!("currentThread"), ty: Type::Ref(method.owner) };
                let known = self.statics.get(&current).copied();
                let thread = known.unwrap_or_else(|| self.share(Object::new(method.owner, Kind::Opaque)));
                *self.statics.entry(current).or_insert(thread)
            }
            // The JVM keeps a thread's status, which guards `start`.
            (Intrinsic::StartNativeThread, [this]) => {
                let holder =
                    self.field_named(*this, name!("holder")).and_then(|field| Some(self.object(*this)?.get(field)));
                let owner = holder.unwrap_or(*this);
                self.store(owner, self.field_named(owner, name!("threadStatus"))?, Val::int(1).into(), &[]);
                self.doubt(Doubt::Unsafe);
                Val::Unknown
            }
            _ => return None,
        })
    }
}
