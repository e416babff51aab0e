//! The methods whose work the JVM does.

use super::trace::{Doubt, Slot, Source};
use super::{Ending, Interpreter};
use crate::heap::{Kind, Object, Val};
use crate::predicate::compare;
use crate::throws::is_throwable;
use heapspec_classes::{FieldRef, MethodRef, Name, Type, name};
use heapspec_ir::{BinaryOp, Comparison, Const};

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
        let val = match (method.owner.as_str(), method.name.as_str()) {
            ("java/lang/Class", "desiredAssertionStatus") => Val::int(0),
            ("java/lang/Class", "getComponentType") => {
                Val::Const(Const::Class(Type::Ref(class(0)?).element()?.class()?))
            }
            ("java/lang/reflect/Array", "newArray") => {
                self.new_array(Type::Ref(class(0)?).array_class(), arguments.get(1)?.val)
            }
            ("java/lang/invoke/MethodHandles", "lookup") | ("jdk/internal/misc/Unsafe", "getUnsafe") => {
                self.allocate(Object::new(method.signature().result?.class()?, Kind::Opaque))
            }
            (_, "findVarHandle" | "objectFieldOffset") if self.program.class(method.owner)?.is_jdk => {
                Val::Handle(*arguments.iter().find_map(|slot| self.texts.get(&slot.val.object()?))?)
            }
            ("java/lang/invoke/VarHandle", _) | ("jdk/internal/misc/Unsafe", _) => {
                return self.atomic(method, arguments).map(Ok);
            }
            ("java/lang/Throwable", "initCause" | "addSuppressed" | "fillInStackTrace") => arguments.first()?.val,
            ("java/lang/Class", _) => Val::Unknown,
            _ => return None,
        };
        Some(Ok(val.into()))
    }

    /// A read or write of one field through a `VarHandle` or `Unsafe`, as atomic variables and locks do it.
    fn atomic(&mut self, method: MethodRef, arguments: &[Slot]) -> Option<Slot> {
        let (name, object, values) = match arguments {
            [Slot { val: Val::Handle(name), .. }, object, values @ ..]
            | [_, object, Slot { val: Val::Handle(name), .. }, values @ ..] => (*name, *object, values),
            _ => return None,
        };
        let field = self.field_named(object.val, name)?;
        let old = self.load(object, field);
        let is = |prefix: &str| method.name.starts_with(prefix);
        let (new, result) = match *values {
            [] if is("get") => return Some(old),
            [new] if is("set") || is("put") || is("getAndSet") => (new, old),
            [step] if is("getAndAdd") => {
                let sum = old.val.constant().zip(step.val.constant()).and_then(|(a, b)| BinaryOp::Add.apply(a, b));
                (sum.map_or(Val::Unknown, Val::Const).into(), old)
            }
            [expected, new] if is("compareAndSet") || is("weakCompareAndSet") => {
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
        // With unknown arguments, the natives that are modelled still do nothing outside the heap.
        let is_harmless =
            |method: MethodRef| method.owner.package() == "java/lang" && !method.descriptor.contains("String");
        self.doubt(if target.is_none_or(is_harmless) { Doubt::Abstracted } else { Doubt::Unsafe });
        let arrays = values.iter().filter(|val| self.object(**val).is_some_and(|object| object.length > 0));
        for id in arrays.filter_map(|val| val.object()).filter(|id| self.heap.get(*id).is_some()).collect::<Vec<_>>() {
            self.for_writing(id, Val::Unknown).into_iter().for_each(|(array, _)| array.havoc_elements());
        }
        Ok(Val::Unknown.into())
    }

    fn known_native(&mut self, method: MethodRef, values: &[Val]) -> Option<Val> {
        Some(match (method.owner.strip_prefix("java/lang/")?, method.name.as_str(), values) {
            ("Object", "getClass", [this]) => Val::Const(Const::Class(self.object(*this)?.class)),
            ("Object", "clone", [this]) => self.allocate(self.object(*this)?.clone()),
            ("Object", "notify" | "notifyAll", _) | (_, "registerNatives", _) => Val::Unknown,
            ("System", "arraycopy", &[from, start, to, at, count]) => {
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
            ("Float", "floatToRawIntBits", [Val::Const(Const::Float(bits))]) => Val::int(*bits as i32),
            ("Double", "doubleToRawLongBits", [Val::Const(Const::Double(bits))]) => {
                Val::Const(Const::Long(*bits as i64))
            }
            ("Thread", "currentThread" | "currentCarrierThread", []) => {
                let current =
                    FieldRef { owner: method.owner, name: name!("currentThread"), ty: Type::Ref(method.owner) };
                let known = self.statics.get(&current).copied();
                let thread = known.unwrap_or_else(|| self.share(Object::new(method.owner, Kind::Opaque)));
                *self.statics.entry(current).or_insert(thread)
            }
            // The one fallback by name: the JVM keeps a thread's status, which guards `start`.
            ("Thread", "start0", [this]) => {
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
