//! Confirms a suspicion: with its arguments, the method fails there whatever all else that is unknown may be.

use std::sync::Arc;

use heapspec_classes::{MethodRef, name};

use crate::facts::{Code, Facts};
use crate::history::Line;
use crate::machine::{End, Machine, Mode};
use crate::search::Suspicion;

const MOST_PATHS: usize = 600;

pub struct Confirmation {
    /// The method that was run.
    pub root: MethodRef,
    pub trace: Vec<Line>,
    pub raised_at: (MethodRef, u32),
    /// The run needs nothing but its arguments, and has no effect outside the JVM.
    pub is_self_contained: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unconfirmed {
    /// The arguments allow one run, and it does not fail there.
    Refuted,
    Undecided,
}

pub fn confirm<'p>(
    facts: &Facts<'p>,

    root: &Arc<Code<'p>>,
    suspicion: &Suspicion,
) -> Result<Confirmation, Unconfirmed> {
    let guard = suspicion.blame.origin.field.unwrap_or(name!("[]"));
    let attempt =
        |skip_unless_writing| follow_every_path(facts, root, suspicion, Mode::Confirm { skip_unless_writing });
    attempt(Some(guard))
        .or_else(|why| if why == Unconfirmed::Refuted || !suspicion.is_credible { Err(why) } else { attempt(None) })
}

fn follow_every_path<'p>(
    facts: &Facts<'p>,

    root: &Arc<Code<'p>>,
    suspicion: &Suspicion,
    mode: Mode,
) -> Result<Confirmation, Unconfirmed> {
    let mut machine = Machine::new(facts, Arc::clone(root), mode, Some(&suspicion.arguments));
    let (mut confirmation, mut paths, mut is_self_contained) = (None, 0, true);
    while let Some(end) = machine.next_path() {
        paths += 1;
        let path = &machine.path;
        is_self_contained &= !path.touches_the_world;
        let fault = match end {
            End::Threw(exception) => path.heap[exception].fault.map(|index| machine.faults[index as usize]),
            _ => None,
        };
        let wanted = &suspicion.fault;
        match fault.filter(|fault| (fault.exception, fault.position) == (wanted.exception, wanted.position)) {
            _ if paths > MOST_PATHS || end == End::GaveUp => return Err(Unconfirmed::Undecided),
            Some(_) if path.trusts_missing_code => return Err(Unconfirmed::Undecided),
            Some(fault) => {
                confirmation.get_or_insert_with(|| (machine.history.trace(fault.line), fault.raised_at));
            }
            None if path.doubt == 0 && path.interference == 0 => return Err(Unconfirmed::Refuted),
            None if end == End::Returned => return Err(Unconfirmed::Undecided),
            // Some unknown was not what the method demands, or unseen code threw.
            None => {}
        }
    }
    let (trace, raised_at) = confirmation.filter(|_| machine.is_complete()).ok_or(Unconfirmed::Undecided)?;
    Ok(Confirmation { root: root.method.id, trace, raised_at, is_self_contained })
}
