//! Where the values that code stores in a field come from.

use std::collections::BTreeSet;

use heapspec_classes::{FieldRef, MethodRef, Name, Program};

use crate::{Block, BlockId, Body, Call, CallKind, Const, Definition, Edge, Op, Value};

/// How many factories, such as `newArrayList`, and arguments are followed back from a value.
const MAX_STEPS: u8 = 4;

/// A value with the code that it belongs to.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub body: &'a Body,
    pub value: Value,
    steps: u8,
}

impl<'a> Source<'a> {
    fn new(body: &'a Body, value: Value) -> Self {
        Source { body, value, steps: 0 }
    }

    /// `None` for a parameter.
    pub fn op(self) -> Option<&'a Op> {
        self.body.inst_of(self.value).map(|inst| &inst.op)
    }

    pub fn new_class(self) -> Option<Name> {
        if let Some(&Op::New(class)) = self.op() { Some(class) } else { None }
    }

    /// The call that initialises a new object.
    pub fn constructor(self) -> Option<&'a Call> {
        self.body.insts().find_map(|inst| match &inst.op {
            Op::Call(call) if call.method.is_constructor() && call.arguments.first() == Some(&self.value) => Some(call),
            _ => None,
        })
    }

    /// What another value of the same code is, behind casts, joins of paths, and methods outside the JDK that cannot
    /// be overridden. Empty if it is too far back.
    pub fn origins_of(self, program: &'a Program, value: Value) -> Vec<Source<'a>> {
        let next = Source { value, steps: self.steps + 1, ..self };
        if next.steps > MAX_STEPS { Vec::new() } else { next.origins(program) }
    }

    fn origins(self, program: &'a Program) -> Vec<Source<'a>> {
        match self.op() {
            Some(&Op::Cast(value, _)) => Source { value, ..self }.origins(program),
            Some(Op::Call(call)) if call.kind != CallKind::Virtual && self.steps < MAX_STEPS => {
                let is_outside = program.try_class(call.method.owner).is_some_and(|owner| !owner.is_jdk);
                let Some(Ok(body)) = is_outside.then(|| crate::body(program, call.method)) else { return vec![self] };
                body.results()
                    .flat_map(|value| Source { body, value, steps: self.steps + 1 }.origins(program))
                    .collect()
            }
            None if self.steps < MAX_STEPS
                && let Some(values) = self.joined_values() =>
            {
                values.into_iter().flat_map(|value| self.origins_of(program, value)).collect()
            }
            _ => vec![self],
        }
    }

    /// `None` for a parameter of the method or of a handler.
    fn joined_values(self) -> Option<BTreeSet<Value>> {
        let Definition::Param { block, position } = self.body.values[self.value.index()].definition else {
            return None;
        };
        let edges = self.body.blocks.iter().flat_map(Block::edges).filter(|edge| edge.target == block);
        let is_jump = |edge: &Edge| edge.arguments.len() == self.body[block].params.len();
        let values = edges.map(|edge| is_jump(edge).then(|| edge.arguments[position as usize]));
        values.collect::<Option<_>>().filter(|_| block != BlockId::ENTRY)
    }

    /// If it is a parameter, the origins of what the method's own class passes for it.
    pub fn passed_by_owner(self, program: &'a Program) -> Option<Vec<Source<'a>>> {
        let position = self.body.params().iter().position(|&it| it == self.value).filter(|_| self.steps < MAX_STEPS)?;
        let methods = program.try_class(self.body.method.owner)?.methods.iter();
        let mut passed = Vec::new();
        for body in methods.filter_map(|method| crate::body_of(program, method).ok()) {
            for inst in body.insts() {
                if let Op::Call(call) = &inst.op
                    && call.method == self.body.method
                    && let Some(&value) = call.arguments.get(position)
                {
                    passed.extend(Source { body, ..self }.origins_of(program, value));
                }
            }
        }
        Some(passed)
    }
}

/// The [origins](Source::origins_of) of all that the body stores in the field.
pub fn stored_by<'a>(program: &'a Program, body: &'a Body, field: FieldRef) -> Vec<Source<'a>> {
    let stored = body.insts().filter_map(|inst| match inst.op {
        Op::PutField(_, own, value) | Op::PutStatic(own, value) if own == field => Some(Source::new(body, value)),
        _ => None,
    });
    stored.flat_map(|source| source.origins(program)).collect()
}

/// The same for the field's own class. `None` if that is in the JDK, or has code that cannot be read.
pub fn stored_by_owner<'a>(program: &'a Program, field: FieldRef) -> Option<Vec<Source<'a>>> {
    let owner = program.try_class(field.owner).filter(|owner| !owner.is_jdk)?;
    // Since Java 9 the JVM lets only an initialiser assign a final field; before, any method of the class.
    let is_initialised_only = owner.major_version >= 53 && program.field(field)?.access.is_final();
    let mut sources = Vec::new();
    for method in
        owner.methods.iter().filter(|it| it.has_code() && (!is_initialised_only || it.id.name.starts_with('<')))
    {
        sources.extend(stored_by(program, crate::body_of(program, method).ok()?, field));
    }
    Some(sources)
}

/// A constructor's call of `super` or `this`.
pub fn chained_constructor(constructor: &Body) -> Option<&Call> {
    Source::new(constructor, *constructor.params().first()?).constructor()
}

/// Whether the object may have a value in `field` when `constructor` starts. A class can assign its own fields before
/// it calls `super` or `this`: a compiler does so with captured variables, and since Java 25 any constructor may.
pub fn may_be_set_before(program: &Program, constructor: MethodRef, field: FieldRef) -> bool {
    let chained = |body: &Body, op: &Op| match op {
        Op::Call(call) if call.method.is_constructor() => {
            Source::new(body, *call.arguments.first()?).new_class().is_none().then_some(call.method)
        }
        _ => None,
    };
    let owner =
        program.try_class(field.owner).filter(|it| program.is_subtype(it.name, constructor.owner) != Some(false));
    let mut reached = Vec::new();
    for method in owner.iter().flat_map(|it| &it.methods).filter(|it| it.id.is_constructor()) {
        let Ok(body) = crate::body_of(program, method) else { return true };
        let later = body.insts().skip_while(|inst| !matches!(inst.op, Op::PutField(_, it, _) if it == field));
        reached.extend(later.filter_map(|inst| chained(body, &inst.op)));
    }
    let mut seen = BTreeSet::new();
    while let Some(next) = reached.pop() {
        let Some(body) = crate::body(program, next).ok().filter(|_| next != constructor) else { return true };
        reached.extend(body.insts().filter_map(|inst| chained(body, &inst.op)).filter(|&it| seen.insert(it)));
    }
    false
}

/// Whether the call of a constructor may make a `LinkedHashMap` that a `get` reorders.
pub fn may_ask_access_order(body: &Body, constructor: &Call) -> bool {
    constructor.method.owner == "java/util/LinkedHashMap"
        && constructor.method.descriptor == "(IFZ)V"
        && body.constant(constructor.arguments[3]) != Some(Const::Int(0))
}
