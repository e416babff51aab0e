//! Builders of text and the console, which are modelled because every method uses them and they have no protocol.

use std::rc::Rc;

use heapspec_classes::{MethodRef, Name, Type};
use heapspec_ir::Op;
use heapspec_jdk::{Question, Trait};

use super::Interpreter;
use super::memory::MOST_ELEMENTS;
use super::natives::{Modelled, gives};
use crate::value::{Slot, Val};

impl Interpreter<'_, '_> {
    /// `text` followed by what Java shows for `part`, if both are known.
    pub(super) fn appended(&self, text: &[u16], part: Val, ty: Type) -> Option<Rc<[u16]>> {
        let shown: Vec<u16> = match (part, ty) {
            (Val::Int(unit), Type::Char) => vec![unit as u16],
            (Val::Int(truth), Type::Boolean) => (truth != 0).to_string().encode_utf16().collect(),
            (Val::Int(_) | Val::Long(_), _) => part.integer()?.to_string().encode_utf16().collect(),
            (Val::Null, Type::Ref(class)) if !class.is_array() => "null".encode_utf16().collect(),
            _ => self.text_of(part)?.to_vec(),
        };
        (text.len() + shown.len() <= MOST_ELEMENTS).then(|| text.iter().copied().chain(shown).collect())
    }

    pub(super) fn new_string(&mut self, text: Option<Rc<[u16]>>) -> Val {
        if text.is_none() {
            return self.unknown_present(Type::string());
        }
        let string = self.allocate(Name::string());
        let object = &mut self.path.heap[string];
        (object.text, object.built) = (text, true);
        Val::Ref(string)
    }

    pub(super) fn build_text(&mut self, method: MethodRef, arguments: &[Slot], result: Option<Type>) -> Modelled {
        let (builder, operands) = (arguments.first()?.val.id()?, &arguments[1..]);
        let object = &self.path.heap[builder];
        let text = object.text.clone().filter(|_| !object.exposed);
        match (method.name.as_str(), operands, text) {
            ("<init>", ..) => {
                let start = operands.first().map(|operand| operand.val).filter(|_| method.descriptor != "(I)V");
                let text = start.map_or_else(|| Some(Rc::from([])), |start| self.text_of(start));
                if text.is_none() || operands.iter().any(|size| !matches!(size.val, Val::Int(0..) | Val::Ref(_))) {
                    self.may_throw();
                }
                // Its real fields are unknown to any code that reads them.
                let object = &mut self.path.heap[builder];
                (object.text, object.havocked) = (text, self.path.clock);
                self.built(method, arguments)
            }
            ("append", [part], text) => {
                self.show(part.val);
                let ty = self.program.method(method)?.signature.params[0];
                self.path.heap[builder].text = text.and_then(|text| self.appended(&text, part.val, ty));
                gives(Val::Ref(builder))
            }
            ("toString", [], text) => gives(self.new_string(text)),
            ("length", [], Some(text)) => gives(Val::Int(text.len() as i32)),
            (name, ..) => {
                self.path.heap[builder].text = None;
                self.forget_written_array(method, arguments);
                operands.iter().for_each(|operand| self.show(operand.val));
                self.may_throw();
                let is_chained = result
                    .and_then(Type::class)
                    .is_some_and(|class| self.program.is_subtype(method.owner, class) == Some(true));
                if is_chained && name != "subSequence" {
                    gives(Val::Ref(builder))
                } else {
                    Some(Ok(result.map(|ty| self.unknown_present(ty).into())))
                }
            }
        }
    }

    pub(super) fn print(&mut self, method: MethodRef, arguments: &[Slot], result: Option<Type>) -> Modelled {
        let stream = self.path.heap[arguments[0].val.id()?].holder;
        stream.filter(|field| Trait::SetByVm.of(field.owner))?;
        arguments[1..].iter().for_each(|argument| self.show(argument.val));
        if result.is_some() {
            self.may_throw();
        }
        Some(Ok(self.answer(method, &[], result)))
    }

    /// Unseen code may call `toString`, `equals` or `hashCode` on all that `val` reaches. The JDK's change nothing.
    pub(super) fn show(&mut self, val: Val) {
        if self.is_searching() {
            return;
        }
        for id in self.path.heap.reachable(val) {
            let object = &self.path.heap[id];
            let acts = |question: Question| {
                let own = self.program.dispatch(object.class, question.method());
                own.is_some_and(|own| !self.only_reads(own.id, 2))
            };
            if !object.is_value() && object.exact && Question::OF_EVERY_OBJECT.into_iter().any(acts) {
                self.havoc(Val::Ref(id));
                self.interfere();
            }
        }
    }

    fn only_reads(&self, method: MethodRef, depth: u8) -> bool {
        let Some(code) = self.facts.code(method).filter(|code| !code.is_jdk) else {
            return self.program.class(method.owner).is_some_and(|class| class.is_jdk);
        };
        code.body.insts().all(|inst| match &inst.op {
            Op::PutField(..) | Op::PutStatic(..) | Op::Dynamic { .. } => false,
            Op::ArrayStore { array, .. } => matches!(code.op_of(*array), Some(Op::NewArray { .. })),
            Op::Call(call) if Question::of(call.method).is_some() => true,
            Op::Call(call) if self.program.try_class(call.method.owner).is_some_and(|class| class.is_jdk) => {
                // A builder that such a method edits is one that it has made.
                let is_own = call.method.is_constructor() || Trait::Builder.of(call.method.owner);
                is_own || (0..call.arguments.len()).all(|at| !heapspec_jdk::may_write(self.program, call.method, at))
            }
            Op::Call(call) => depth > 0 && self.only_reads(call.method, depth - 1),
            _ => true,
        })
    }
}
