//! Building, comparing, substituting and storing expressions.

use heapspec_classes::{FieldRef, Type};
use heapspec_logic::{Expr, Op, State, Var, with_sharing};

fn next() -> Expr {
    Expr::field(FieldRef::new("demo/Node", "next", Type::Ref("demo/Node".into())), State::Pre)
}

/// 2^depth nodes as a tree.
fn doubled(depth: u32) -> Expr {
    (0..depth).fold(Expr::this(), |set, _| set.union(&set.join(&next())))
}

#[test]
fn equal_structure_is_equal_and_states_differ() {
    assert_eq!(doubled(40), doubled(40));
    assert_ne!(doubled(3), doubled(3).in_state(State::Post));
    assert_eq!(doubled(3), doubled(3).in_state(State::Post).in_state(State::Pre));
    assert_eq!((doubled(40).size(), doubled(40).shared_size()), (u32::MAX, 82));
}

#[test]
fn arity_is_checked() {
    assert!(Expr::try_new(Op::Join, [Expr::this(), Expr::this()]).is_err());
    assert!(Expr::try_new(Op::Union, [Expr::this(), next()]).is_err());
    assert!(Expr::try_new(Op::Not, [Expr::this()]).is_err());
    assert_eq!(next().product(&Expr::this()).arity(), 3);
}

#[test]
fn substitution_neither_captures_nor_enters_a_binding() {
    let x = Var::new("x", 0);
    let formula = Expr::for_all(x, &Expr::var(x), &Expr::var(x).equals(&Expr::this()));
    assert_eq!(formula.substitute_var(x, &Expr::null()).to_string(), "all x: null | x = this");
    let replaced = formula.substitute(|part| (part.op() == Op::This).then(|| Expr::var(x)));
    let renamed = Var::new("x", 1);
    assert_eq!(replaced, Expr::for_all(renamed, &Expr::var(x), &Expr::var(renamed).equals(&Expr::var(x))));
    assert_eq!(replaced.free_vars(), [x]);
}

#[test]
fn storing_keeps_sharing_and_refuses_damage() {
    let pair = (doubled(40), doubled(41));
    let (apart, shared) =
        (serde_json::to_string(&pair).unwrap(), with_sharing(|| serde_json::to_string(&pair).unwrap()));
    assert!(shared.len() * 3 < apart.len() * 2 && apart.len() < 5_000);
    assert_eq!(serde_json::from_str::<(Expr, Expr)>(&apart).unwrap(), pair);
    assert_eq!(with_sharing(|| serde_json::from_str::<(Expr, Expr)>(&shared)).unwrap(), pair);
    for damaged in [r#"[[["Not",[0]]],0]"#, r#"[[["This",[]],["Not",[0]]],1]"#] {
        assert!(serde_json::from_str::<Expr>(damaged).is_err());
    }
}
