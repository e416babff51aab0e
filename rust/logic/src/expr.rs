//! The immutable node, with everything that is cached in it.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use smallvec::SmallVec;
use xxhash_rust::xxh3::xxh3_128;

use crate::{Const, Op, State, Var};

/// A formula (arity 0) or a relation. Cloning, equality, hashing and ordering take constant time: they go by a 128-bit
/// hash of the structure, which is the same in every run.
#[derive(Clone)]
pub struct Expr(Arc<Node>);

pub(crate) type Args = SmallVec<[Expr; 3]>;

struct Node {
    hash: [u64; 2],
    op: Op,
    args: Args,
    /// Sorted; `None` when there are none.
    free: Option<Arc<[Var]>>,
    size: u32,
    arity: u8,
    mentions: u8,
}

const PRE: u8 = 1;
const POST: u8 = 2;
const FRESH: u8 = 4;
const APPLY: u8 = 8;
const OUTCOME: u8 = 16;

/// An operator was given arguments that it does not take.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{op} does not take arguments of arities {arities:?}")]
pub struct ArityError {
    op: String,
    arities: Vec<u8>,
}

impl Expr {
    /// Exactly this node, with no folding.
    pub fn try_new(op: Op, args: impl IntoIterator<Item = Expr>) -> Result<Self, ArityError> {
        let args: Args = args.into_iter().collect();
        let arities: SmallVec<[u8; 8]> = args.iter().map(Expr::arity).collect();
        let arity =
            op.arity(&arities).ok_or_else(|| ArityError { op: format!("{op:?}"), arities: arities.to_vec() })?;
        let size = args.iter().fold(1, |size: u32, arg| size.saturating_add(arg.0.size));
        let mentions = args.iter().fold(own_mentions(op), |mentions, arg| mentions | arg.0.mentions);
        Ok(Self(Arc::new(Node { hash: hash_of(op, &args), free: free_of(op, &args), op, args, size, arity, mentions })))
    }

    /// Exactly this node, with no folding.
    ///
    /// # Panics
    /// If the operator does not take such arguments.
    #[track_caller]
    pub fn raw(op: Op, args: impl IntoIterator<Item = Expr>) -> Self {
        match Self::try_new(op, args) {
            Ok(expr) => expr,
            Err(error) => panic!("{error}"),
        }
    }

    pub fn op(&self) -> Op {
        self.0.op
    }

    pub fn args(&self) -> &[Expr] {
        &self.0.args
    }

    /// The number of columns; 0 for a formula.
    pub fn arity(&self) -> u8 {
        self.0.arity
    }

    pub fn is_formula(&self) -> bool {
        self.0.arity == 0
    }

    /// The number of nodes when written out as a tree. It saturates.
    pub fn size(&self) -> u32 {
        self.0.size
    }

    pub fn stable_hash(&self) -> u128 {
        u128::from(self.0.hash[0]) << 64 | u128::from(self.0.hash[1])
    }

    /// The variables that no operator inside binds, sorted.
    pub fn free_vars(&self) -> &[Var] {
        self.0.free.as_deref().unwrap_or_default()
    }

    pub fn has_free(&self, var: Var) -> bool {
        self.free_vars().contains(&var)
    }

    /// Whether a `Read`, `Extent` or `Iden` of this state occurs.
    pub fn reads(&self, state: State) -> bool {
        self.0.mentions & state_bit(state) != 0
    }

    /// Whether `Fresh` or `FreshSet` occurs.
    pub fn mentions_fresh(&self) -> bool {
        self.0.mentions & FRESH != 0
    }

    /// Whether `Apply` occurs.
    pub fn mentions_apply(&self) -> bool {
        self.0.mentions & APPLY != 0
    }

    /// Whether `Result` or `Thrown` occurs.
    pub fn mentions_outcome(&self) -> bool {
        self.0.mentions & OUTCOME != 0
    }

    pub fn as_const(&self) -> Option<Const> {
        if let Op::Const(constant) = self.0.op { Some(constant) } else { None }
    }

    pub fn as_integer(&self) -> Option<i64> {
        if let Op::Const(Const::Integer(value)) = self.0.op { Some(value) } else { None }
    }

    pub fn is_true(&self) -> bool {
        matches!(self.0.op, Op::True)
    }

    pub fn is_false(&self) -> bool {
        matches!(self.0.op, Op::False)
    }

    pub fn is_null(&self) -> bool {
        matches!(self.0.op, Op::Const(Const::Null))
    }

    /// Whether this is the literal empty relation.
    pub fn is_empty(&self) -> bool {
        matches!(self.0.op, Op::Empty(_))
    }
}

fn state_bit(state: State) -> u8 {
    match state {
        State::Pre => PRE,
        State::Post => POST,
        State::Earliest => PRE | POST,
    }
}

fn own_mentions(op: Op) -> u8 {
    match op {
        Op::Read(_, state) | Op::Extent(_, state) | Op::Iden(state) => state_bit(state),
        Op::Fresh(_) | Op::FreshSet(_) => FRESH,
        Op::Apply(_) => APPLY,
        Op::Result | Op::Thrown => OUTCOME,
        _ => 0,
    }
}

fn hash_of(op: Op, args: &[Expr]) -> [u64; 2] {
    let mut words: SmallVec<[[u8; 8]; 9]> = op.fingerprint().into_iter().map(u64::to_le_bytes).collect();
    for arg in args {
        words.extend(arg.0.hash.map(u64::to_le_bytes));
    }
    let hash = xxh3_128(words.as_flattened());
    [(hash >> 64) as u64, hash as u64]
}

fn free_of(op: Op, args: &[Expr]) -> Option<Arc<[Var]>> {
    if let Op::Var(var) = op {
        return Some(Arc::from([var]));
    }
    let widest = args.iter().filter_map(|arg| arg.0.free.as_ref()).max_by_key(|free| free.len())?;
    let bound = op.binder();
    if bound.is_none() && args.iter().flat_map(Expr::free_vars).all(|var| widest.contains(var)) {
        return Some(widest.clone());
    }
    let mut free = Vec::new();
    for (position, arg) in args.iter().enumerate() {
        free.extend(arg.free_vars().iter().filter(|&&var| position == 0 || Some(var) != bound));
    }
    free.sort_unstable();
    free.dedup();
    (!free.is_empty()).then(|| free.into())
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.0.hash == other.0.hash
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash[0]);
    }
}

impl Ord for Expr {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.hash.cmp(&other.0.hash)
    }
}

impl PartialOrd for Expr {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
