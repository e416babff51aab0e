//! The evaluator's short cuts against the plain definitions, and its cost on large heaps.

use std::collections::BTreeSet;

use heapspec_classes::{FieldRef, Program, Type};
use heapspec_logic::{Atom, Evaluator, Execution, Expr, Function, Op, State, Var};
use heapspec_verdict::{Contents, Heap, Object, ObjectId, Value};

const NODE: &str = "java/util/LinkedList$Node";

fn program() -> Program {
    heapspec_testkit::open_program(&[] as &[&str], &[])
}

fn field(name: &str) -> FieldRef {
    FieldRef::new(NODE, name, Type::Ref(NODE.into()))
}

/// `link` gives a node's `next` and `prev`; a number past the end is `null`.
fn heap(nodes: u32, mut link: impl FnMut(u32) -> [u32; 2]) -> Heap {
    let value = |id| if id < nodes { Value::Ref(ObjectId(id)) } else { Value::Null };
    let node = |id| {
        let fields = [field("next"), field("prev")].into_iter().zip(link(id).map(value)).collect();
        Object { class: NODE.into(), fields, contents: Contents::Plain }
    };
    Heap { objects: (0..nodes).map(node).collect(), ..Heap::default() }
}

fn evaluator<'a>(program: &'a Program, heap: &'a Heap) -> Evaluator<'a> {
    let receiver = Some(Value::Ref(ObjectId(0)));
    Evaluator::new(program, Execution { before: heap, after: heap, receiver, arguments: &[], exit: None })
}

fn random(rng: &mut fastrand::Rng, arity: u8, depth: u32, vars: u32) -> Expr {
    let var = Var::new("x", vars);
    let choice = if depth == 0 { 0 } else { rng.u8(..10) };
    let pick = rng.usize(..1_000);
    let mut part = |arity, vars| random(rng, arity, depth - 1, vars);
    match (choice, arity) {
        (0, 1) if vars > 0 && pick < 500 => Expr::var(Var::new("x", pick as u32 % vars)),
        (0, 1) => [Expr::this(), Expr::this(), Expr::null()][pick % 3].clone(),
        (0, 2) => Expr::field(field(["next", "prev"][pick % 2]), State::Pre),
        (0, _) => Expr::truth(pick < 500),
        (1..=3, 0) => {
            let start = part(1, vars);
            start.within(&start.join(&part(2, 0).closure()))
        }
        (4..=6, 0) => Expr::for_all(var, &part(1, vars), &part(0, vars + 1)),
        (_, 0) => part(1, vars).within(&part(1, vars)),
        (1, _) => part(arity, vars).union(&part(arity, vars)),
        (2, _) => part(arity, vars).difference(&part(arity, vars)),
        (3, _) => part(0, vars).ite(&part(arity, vars), &part(arity, vars)),
        (4, _) => Expr::comprehension(var, &part(1, vars), &part(arity - 1, vars + 1)),
        (5, _) => part(arity, vars).join(&part(2, vars).reflexive_closure()),
        (6, _) => part(2, vars).join(&part(arity, vars)),
        (7, 2) => part(2, vars).overridden(&part(2, vars)),
        (8, 2) => part(2, vars).closure(),
        _ => part(arity, vars).join(&part(2, vars)),
    }
}

type Tuples = BTreeSet<Vec<Atom>>;

fn join(a: &Tuples, b: &Tuples) -> Tuples {
    let pairs = a.iter().flat_map(|a| b.iter().map(move |b| (a, b)));
    pairs.filter(|(a, b)| a.last() == b.first()).map(|(a, b)| [&a[..a.len() - 1], &b[1..]].concat()).collect()
}

/// A true formula is the empty tuple.
fn defined(expr: &Expr, heap: &Heap, vars: &[Atom]) -> Tuples {
    let arg = |at: usize| defined(&expr.args()[at], heap, vars);
    let body = |var: Var, atom| defined(&expr.args()[1], heap, &[&vars[..var.id as usize], &[atom]].concat());
    let truth = |holds: bool| holds.then(Vec::new).into_iter().collect();
    let objects = || (0..).map(|id| Atom::Object(ObjectId(id))).zip(&heap.objects);
    let closure = || (0..3).fold(arg(0), |steps, _| &steps | &join(&steps, &steps));
    match expr.op() {
        Op::True | Op::False => truth(expr.is_true()),
        Op::This => [vec![Atom::Object(ObjectId(0))]].into(),
        Op::Const(_) => [vec![Atom::Null]].into(),
        Op::Var(var) => [vec![vars[var.id as usize]]].into(),
        Op::Empty(_) => Tuples::new(),
        Op::Read(heapspec_logic::Location::Field(field), _) => {
            objects().map(|(id, it)| vec![id, it.field(field).into()]).collect()
        }
        Op::Join => join(&arg(0), &arg(1)),
        Op::Union => &arg(0) | &arg(1),
        Op::Difference => &arg(0) - &arg(1),
        Op::Override => {
            let new = arg(1);
            arg(0).into_iter().filter(|old| new.iter().all(|it| it[0] != old[0])).chain(new.clone()).collect()
        }
        Op::Closure => closure(),
        Op::ReflexiveClosure => {
            objects().map(|it| it.0).chain([Atom::Null]).map(|it| vec![it, it]).chain(closure()).collect()
        }
        Op::Ite => arg(if arg(0).is_empty() { 2 } else { 1 }),
        Op::In => truth(arg(0).is_subset(&arg(1))),
        Op::All(var) => truth(arg(0).iter().all(|it| !body(var, it[0]).is_empty())),
        Op::Comprehension(var) => {
            arg(0).iter().flat_map(|it| body(var, it[0]).into_iter().map(|rest| [it.clone(), rest].concat())).collect()
        }
        other => panic!("the generator does not make {other:?}"),
    }
}

#[test]
fn generated_expressions_have_their_defined_values() {
    let (program, mut rng) = (program(), fastrand::Rng::with_seed(1));
    for _ in 0..300 {
        let heap = heap(4, |_| [rng.u32(..6), rng.u32(..6)]);
        let mut evaluator = evaluator(&program, &heap);
        for arity in [0, 1, 2, 0, 1, 2] {
            let expr = random(&mut rng, arity, 4, 0);
            let found: Tuples = match arity {
                0 => evaluator.holds(&expr).unwrap().then(Vec::new).into_iter().collect(),
                _ => evaluator.relation(&expr).unwrap().tuples().map(<[Atom]>::to_vec).collect(),
            };
            assert_eq!(found, defined(&expr, &heap, &[]), "{expr}");
        }
    }
}

#[test]
fn list_invariants_take_work_in_proportion_to_the_list() {
    const NODES: u32 = 20_000;
    let (program, heap) = (program(), heap(NODES, |id| [id + 1, id.wrapping_sub(1)]));
    let [next, prev] = ["next", "prev"].map(|name| Expr::field(field(name), State::Pre));
    let nodes = Expr::this().join(&next.reflexive_closure()).difference(&Expr::null());
    let var = Var::new("e", 0);
    let e = Expr::var(var);
    let linked = e.join(&next).equals(&Expr::null()).or(&e.join(&next).join(&prev).equals(&e));
    let formula =
        Expr::for_all(var, &nodes, &e.within(&e.join(&next.closure())).not().and(&linked).and(&e.within(&nodes)));
    assert_eq!(evaluator(&program, &heap).with_budget(60 * NODES as usize).holds(&formula), Ok(true));
    assert!(evaluator(&program, &heap).with_budget(NODES as usize).holds(&formula).is_err());
}

#[test]
fn what_the_heap_lacks_is_undecided_unless_the_rest_decides() {
    let (program, heap) = (program(), heap(1, |_| [0, 0]));
    let unlisted = Expr::this().join(&Expr::field(field("item"), State::Pre)).equals(&Expr::null());
    assert_eq!(evaluator(&program, &heap).holds(&unlisted), Ok(true));
    assert!(evaluator(&program, &heap).partial_heaps().holds(&unlisted).is_err());
    let opaque = Expr::unary(Op::Apply(Function::Named("f".into())), &Expr::this()).some();
    assert!(evaluator(&program, &heap).holds(&opaque.and(&Expr::this().some())).is_err());
    assert_eq!(evaluator(&program, &heap).holds(&opaque.and(&Expr::this().no())), Ok(false));
}
