//! What is true of the list that a method returns, found with no property given.

use crate::decide::{Decision, decide};
use crate::formula::Translator;
use crate::layout::Layout;
use crate::problem::{Problem, nearby_bodies};
use heapspec_classes::{FieldRef, Method, Name, Program, Type};
use heapspec_ir::Op;
use heapspec_logic::{Comparison, Expr, State, Var};

/// The work that one method may cost.
const BUDGET: u64 = 12_000_000;
const MAX_INSTRUCTIONS: usize = 300;

/// What can be said of a list.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Quality {
    Acyclic,
    LinkedBack(FieldRef),
    Ordered(FieldRef, Comparison),
}

impl Quality {
    fn all(layout: &Layout) -> Vec<Quality> {
        let orders = [Comparison::Lt, Comparison::Le, Comparison::Gt, Comparison::Ge];
        let ordered = layout.numbers.iter().filter(|field| field.ty != Type::Boolean);
        let ordered = ordered.flat_map(|&field| orders.map(|order| Quality::Ordered(field, order)));
        [Quality::Acyclic]
            .into_iter()
            .chain(layout.backs.iter().map(|&back| Quality::LinkedBack(back)))
            .chain(ordered)
            .collect()
    }

    /// Whether it is not worth saying beside `other`: a strict order says more, and both orders only say "constant".
    fn is_idle_beside(self, other: Quality) -> bool {
        use Comparison::{Ge, Gt, Le, Lt};
        let (Quality::Ordered(field, own), Quality::Ordered(same, theirs)) = (self, other) else { return false };
        field == same && matches!((own, theirs), (Le, Lt | Ge) | (Ge, Gt | Le))
    }

    fn of(self, first: &Expr, layout: &Layout, state: State) -> Expr {
        let (var, next) = (Var::new("n", 0), Expr::field(layout.spine[0], state));
        let node = Expr::var(var);
        let successor = node.join(&next);
        let if_linked = |then: Expr| successor.equals(&Expr::null()).not().implies(&then);
        let body = match self {
            Quality::Acyclic => node.within(&node.join(&next.closure())).not(),
            Quality::LinkedBack(back) => if_linked(successor.join(&Expr::field(back, state)).equals(&node)),
            Quality::Ordered(field, order) => {
                let number = Expr::field(field, state);
                if_linked(node.join(&number).compare(order, &successor.join(&number)))
            }
        };
        let all = Expr::for_all(var, &nodes(first, layout, state), &body);
        let Quality::LinkedBack(back) = self else { return all };
        first.join(&Expr::field(back, state)).within(&Expr::null()).and(&all)
    }
}

fn nodes(first: &Expr, layout: &Layout, state: State) -> Expr {
    first.join(&Expr::field(layout.spine[0], state).reflexive_closure()).difference(&Expr::null())
}

/// Whether, among the method and its nearest callees, one loops or recurs and one links nodes.
fn builds_lists(program: &Program, method: &Method, link: FieldRef) -> bool {
    let bodies = nearby_bodies(program, method.id);
    let insts = || bodies.iter().flat_map(|body| body.insts().map(|inst| (body.method, &inst.op)));
    let recurs = || insts().any(|(caller, op)| matches!(op, Op::Call(call) if call.method == caller));
    insts().count() <= MAX_INSTRUCTIONS
        && insts().any(|(_, op)| matches!(op, Op::PutField(_, field, _) if *field == link))
        && (bodies.iter().any(|body| !body.loops.is_empty()) || recurs())
}

/// Formulas that hold whenever the method returns normally, for heaps of every size: that the list it returns is
/// acyclic, ordered or linked back, if need be on condition that the lists it is given are.
///
/// It costs next to nothing unless the method is short, returns a node of a list, loops, and links nodes.
pub fn facts(program: &Program, method: &Method) -> Vec<Expr> {
    let is_near = |class: &Name| !class.is_array() && class.package() == method.id.owner.package();
    let class = method.signature.result.and_then(Type::class).filter(is_near);
    let layout = class.and_then(|class| Layout::of(program, class, &[], &[]));
    let layout = layout.filter(|layout| layout.is_list() && builds_lists(program, method, layout.spine[0]));
    layout.map_or_else(Vec::new, |layout| search(program, method, &layout))
}

/// What to assume of the lists given, weakest first.
fn conditions(inputs: &[Expr], layout: &Layout) -> Vec<Vec<Expr>> {
    let each = |quality: Quality| inputs.iter().map(move |input| quality.of(input, layout, State::Pre));
    let mut separate: Vec<_> = each(Quality::Acyclic).collect();
    for (at, input) in inputs.iter().enumerate() {
        let set = |input| nodes(input, layout, State::Pre);
        separate.extend(inputs[..at].iter().map(|earlier| set(earlier).intersection(&set(input)).no()));
    }
    let is_usual = |quality: &Quality| matches!(quality, Quality::LinkedBack(_) | Quality::Ordered(_, Comparison::Le));
    let stronger =
        Quality::all(layout).into_iter().filter(is_usual).map(|q| separate.iter().cloned().chain(each(q)).collect());
    let mut conditions: Vec<_> = [Vec::new(), separate.clone()].into_iter().chain(stronger).collect();
    conditions.dedup();
    conditions
}

fn search(program: &Program, method: &Method, layout: &Layout) -> Vec<Expr> {
    let translator = Translator::new(program, method);
    let is_list = |&(_, &ty): &(u16, &Type)| ty == Type::Ref(layout.class);
    let inputs: Vec<_> = (0..).zip(&method.signature.params).filter(is_list).map(|(at, _)| Expr::param(at)).collect();
    let mut open = Quality::all(layout);
    let conditions = conditions(&inputs, layout);
    let (mut facts, mut budget) = (Vec::new(), BUDGET);
    for (tried, given) in conditions.iter().enumerate() {
        let of_result = |quality: &Quality| quality.of(&Expr::result(), layout, State::Post);
        let mut problem = Problem::new(&translator, method, given);
        open.retain(|quality| problem.require(translator.translate(&of_result(quality)), false));
        if open.is_empty() {
            break;
        }
        let Decision { proved, trusted, work } = decide(program, &problem, budget / (conditions.len() - tried) as u64);
        if !trusted.is_empty() {
            break;
        }
        budget -= work;
        let found: Vec<_> = open.iter().zip(proved).filter(|pair| pair.1).map(|pair| *pair.0).collect();
        open.retain(|quality| !found.contains(quality));
        let strongest = found.iter().filter(|quality| !found.iter().any(|&other| quality.is_idle_beside(other)));
        facts.extend(strongest.map(|quality| Expr::conjunction(given.iter().cloned()).implies(&of_result(quality))));
    }
    facts
}
