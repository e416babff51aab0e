//! A method as a graph of the few kinds of step that the instances tell apart.

use crate::atom::{Site, Var};
use heapspec_classes::{FieldRef, MethodRef, Name};
use std::collections::{BTreeMap, BTreeSet};

/// A basic statement. A static field is a field of [`Var::Statics`]; an array's elements are the field `None`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Copy {
        to: Var,
        from: Var,
    },
    /// Both variables hold one object: what is known of the fields of `to` is replaced by what is known of `from`'s.
    CopyFields {
        to: Var,
        from: Var,
    },
    Null {
        to: Var,
    },
    Number {
        to: Var,
        value: i32,
    },
    Linear {
        to: Var,
        from: Var,
        scale: i32,
        offset: i32,
    },
    /// Any other computation that leaves the heap alone.
    Compute {
        to: Var,
        from: Vec<Var>,
    },
    New {
        to: Var,
        class: Name,
        fields: Vec<FieldRef>,
        site: Site,
    },
    Load {
        to: Var,
        object: Var,
        field: Option<FieldRef>,
    },
    Store {
        object: Var,
        field: Option<FieldRef>,
        from: Var,
    },
    /// Only runs on which the variable is null, or is not, come this way.
    Assume {
        var: Var,
        null: bool,
    },
    /// Code that is not analysed. `references` are those of its arguments that are objects.
    UnknownCode {
        to: Var,
        arguments: Vec<Var>,
        references: Vec<Var>,
    },
}

impl Step {
    fn reads(&self) -> Vec<Var> {
        match self {
            Step::Null { .. } | Step::Number { .. } | Step::New { .. } => Vec::new(),
            Step::Copy { from, .. } | Step::CopyFields { from, .. } | Step::Linear { from, .. } => vec![*from],
            Step::Compute { from: all, .. } | Step::UnknownCode { arguments: all, .. } => all.clone(),
            Step::Load { object: var, .. } | Step::Assume { var, .. } => vec![*var],
            Step::Store { object, from, .. } => vec![*object, *from],
        }
    }

    /// The variable that gets a new value.
    pub fn defines(&self) -> Option<Var> {
        match self {
            Step::Copy { to, .. }
            | Step::Null { to }
            | Step::Number { to, .. }
            | Step::Linear { to, .. }
            | Step::Compute { to, .. }
            | Step::New { to, .. }
            | Step::Load { to, .. }
            | Step::UnknownCode { to, .. } => Some(*to),
            Step::CopyFields { .. } | Step::Store { .. } | Step::Assume { .. } => None,
        }
    }
}

/// The two ways out of a method. As an index, also the node at which each one ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Return = 0,
    Throw = 1,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub site: Site,
    /// The method as the instruction names it.
    pub named: MethodRef,
    pub has_receiver: bool,
    /// The methods that may run; `None` when some of them are not analysed.
    pub targets: Option<Vec<MethodRef>>,
    pub arguments: Vec<Var>,
    pub result: Option<Var>,
}

impl Call {
    /// Stands for the call when its targets are not analysed.
    pub fn as_unknown_code(&self) -> Step {
        let to = self.result.unwrap_or(Var::Returned);
        unknown_code(to, self.named, self.has_receiver, self.arguments.clone())
    }

    /// What passes the arguments to the callee's summary.
    pub(crate) fn enter(&self) -> impl Iterator<Item = Step> {
        self.arguments.iter().zip(0..).map(|(&from, index)| Step::Copy { to: Var::Argument(index), from })
    }

    /// What brings the callee's findings back. No method assigns to a parameter, so each still holds its argument.
    pub(crate) fn leave(&self, exit: Exit) -> impl Iterator<Item = Step> {
        let arguments = self.arguments.iter().zip(0..);
        let fields = arguments.map(|(&to, index)| Step::CopyFields { to, from: Var::Argument(index) });
        let result = self.result.filter(|_| exit == Exit::Return);
        fields.chain(result.map(|to| Step::Copy { to, from: Var::Returned }))
    }
}

pub(crate) fn unknown_code(to: Var, method: MethodRef, has_receiver: bool, arguments: Vec<Var>) -> Step {
    let params = method.signature().params;
    let is_reference = has_receiver.then_some(true).into_iter().chain(params.iter().map(|ty| ty.is_ref()));
    let references = arguments.iter().zip(is_reference).filter(|(_, is)| *is).map(|(var, _)| *var).collect();
    Step::UnknownCode { to, arguments, references }
}

#[derive(Clone, Debug)]
pub enum Action {
    Steps(Vec<Step>),
    /// The runs of a call that leave by this exit.
    Call(Call, Exit),
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub action: Action,
    pub to: usize,
}

/// A place where a variable must not be null.
#[derive(Clone, Debug)]
pub struct Dereference {
    pub node: usize,
    pub var: Var,
    pub site: Site,
}

/// The node at which every procedure starts, after the two of [`Exit`].
pub const ENTRY: usize = 2;

#[derive(Clone, Debug)]
pub struct Procedure {
    pub method: MethodRef,
    pub has_receiver: bool,
    /// The edges out of each node.
    pub nodes: Vec<Vec<Edge>>,
    /// The variables that an allocation defines.
    pub fresh: BTreeMap<Var, Site>,
    pub dereferences: Vec<Dereference>,
}

impl Procedure {
    pub fn formals(&self) -> Vec<Var> {
        let count = self.method.signature().params.len() + usize::from(self.has_receiver);
        (0..count as u32).map(Var::Formal).collect()
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.nodes.iter().flatten().filter_map(|edge| match &edge.action {
            Action::Call(call, Exit::Return) => Some(call),
            _ => None,
        })
    }

    /// For each node, the private variables that are read later.
    pub(crate) fn live(&self) -> Vec<BTreeSet<Var>> {
        let mut live = vec![BTreeSet::new(); self.nodes.len()];
        live[Exit::Return as usize].insert(Var::Result);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (node, edges) in self.nodes.iter().enumerate().rev() {
                for edge in edges {
                    let mut needed = live[edge.to].clone();
                    match &edge.action {
                        Action::Steps(steps) => {
                            for step in steps.iter().rev() {
                                step.defines().map(|var| needed.remove(&var));
                                needed.extend(step.reads());
                            }
                        }
                        Action::Call(call, _) => {
                            call.result.map(|var| needed.remove(&var));
                            needed.extend(&call.arguments);
                        }
                    }
                    for var in needed.into_iter().filter(|var| var.is_private()) {
                        changed |= live[node].insert(var);
                    }
                }
            }
        }
        live
    }
}

/// Where a variable's object comes from. It is all that is known of aliasing without looking at the flow of control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// Whatever this variable held when the method was entered.
    Entry(Var),
    /// Allocated here, so no variable from before the method held it.
    Fresh(Site),
    Anywhere,
}

/// The origins of a procedure's variables, during `call` if there is one.
#[derive(Clone, Copy)]
pub struct Origins<'a> {
    pub procedure: &'a Procedure,
    pub call: Option<&'a Call>,
}

impl Origins<'_> {
    pub fn of(&self, var: Var) -> Origin {
        let argument = |index: u32| self.call?.arguments.get(index as usize).copied();
        match var {
            Var::Argument(index) if let Some(actual) = argument(index) => self.of(actual),
            _ if !var.is_private() => Origin::Entry(var),
            _ => self.procedure.fresh.get(&var).map_or(Origin::Anywhere, |site| Origin::Fresh(*site)),
        }
    }
}
