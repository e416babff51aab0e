//! Traversal and substitution. Each visits a shared node once.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::expr::Args;
use crate::{Expr, Location, Op, State, Var};

impl Expr {
    /// The same operator over mapped arguments. Allocates nothing when no argument changes.
    pub fn map_args(&self, map: impl FnMut(&Expr) -> Expr) -> Expr {
        let args: Args = self.args().iter().map(map).collect();
        if args[..] == *self.args() { self.clone() } else { Expr::new(self.op(), args) }
    }

    /// Calls `enter` on each distinct node, parents first. It goes below a node only if `enter` returns true.
    pub fn visit(&self, mut enter: impl FnMut(&Expr) -> bool) {
        let mut seen = FxHashSet::default();
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            if seen.insert(expr) && enter(expr) {
                pending.extend(expr.args().iter().rev());
            }
        }
    }

    /// Whether some node passes the test.
    pub fn any(&self, mut test: impl FnMut(&Expr) -> bool) -> bool {
        let mut found = false;
        self.visit(|expr| {
            found = found || test(expr);
            !found
        });
        found
    }

    /// The number of distinct nodes.
    pub fn shared_size(&self) -> usize {
        let mut nodes = 0;
        self.visit(|_| {
            nodes += 1;
            true
        });
        nodes
    }

    /// Every location read, in the order first met.
    pub fn locations(&self) -> Vec<(Location, State)> {
        let mut found = Vec::new();
        self.visit(|expr| {
            if let Op::Read(location, state) = expr.op() {
                found.push((location, state));
            }
            true
        });
        found
    }

    /// The formulas whose conjunction this is.
    pub fn conjuncts(&self) -> Vec<Expr> {
        if self.is_true() { Vec::new() } else { self.operands_of(Op::And) }
    }

    /// The distinct operands of a nest of one operator, from left to right.
    pub fn operands_of(&self, op: Op) -> Vec<Expr> {
        let mut operands = Vec::new();
        self.visit(|expr| {
            if expr.op() != op {
                operands.push(expr.clone());
            }
            expr.op() == op
        });
        operands
    }

    /// Rebuilds from the leaves up, passing each rebuilt node through `rewrite`.
    pub fn rewrite(&self, mut rewrite: impl FnMut(Expr) -> Expr) -> Expr {
        fn go(expr: &Expr, rewrite: &mut dyn FnMut(Expr) -> Expr, done: &mut FxHashMap<Expr, Expr>) -> Expr {
            if let Some(known) = done.get(expr) {
                return known.clone();
            }
            let rebuilt = expr.map_args(|arg| go(arg, rewrite, done));
            let rewritten = rewrite(rebuilt);
            done.insert(expr.clone(), rewritten.clone());
            rewritten
        }
        go(self, &mut rewrite, &mut FxHashMap::default())
    }

    /// Replaces, all at once, each outermost node for which `replace` answers. Replacements are not searched again.
    ///
    /// A bound variable is never replaced, and is renamed if a replacement has it free. `replace` may be asked twice.
    pub fn substitute(&self, mut replace: impl FnMut(&Expr) -> Option<Expr>) -> Expr {
        Substitution { replace: &mut replace, bound: Vec::new(), captured: Vec::new(), done: FxHashMap::default() }
            .apply(self)
    }

    /// Replaces a free variable.
    pub fn substitute_var(&self, var: Var, value: &Expr) -> Expr {
        self.substitute(|expr| match expr.op() {
            Op::Var(other) if other == var => Some(value.clone()),
            _ if !expr.has_free(var) => Some(expr.clone()),
            _ => None,
        })
    }

    /// The same expression with every leaf read in one state.
    pub fn in_state(&self, state: State) -> Expr {
        self.rewrite(|expr| match expr.op() {
            Op::Read(location, _) => Expr::read(location, state),
            Op::Extent(ty, _) => Expr::leaf(Op::Extent(ty, state)),
            Op::Iden(_) => Expr::leaf(Op::Iden(state)),
            _ => expr,
        })
    }
}

struct Substitution<'a> {
    replace: &'a mut dyn FnMut(&Expr) -> Option<Expr>,
    bound: Vec<Var>,
    /// Enclosing variables that some replacement has free.
    captured: Vec<Var>,
    /// Valid for the innermost binder only.
    done: FxHashMap<Expr, Expr>,
}

impl Substitution<'_> {
    fn apply(&mut self, expr: &Expr) -> Expr {
        if matches!(expr.op(), Op::Var(var) if self.bound.contains(&var)) {
            return expr.clone();
        }
        if let Some(known) = self.done.get(expr) {
            return known.clone();
        }
        let result = match ((self.replace)(expr), expr.op().binder()) {
            (Some(replacement), _) => {
                let brought = replacement.free_vars().iter().filter(|&&var| !expr.has_free(var));
                self.captured.extend(brought.filter(|var| self.bound.contains(var)));
                replacement
            }
            (None, Some(var)) => self.under_binder(expr, var),
            (None, None) => expr.map_args(|arg| self.apply(arg)),
        };
        if !expr.args().is_empty() {
            self.done.insert(expr.clone(), result.clone());
        }
        result
    }

    fn under_binder(&mut self, expr: &Expr, mut var: Var) -> Expr {
        let domain = self.apply(&expr.args()[0]);
        let mut body = expr.args()[1].clone();
        loop {
            let outer = std::mem::take(&mut self.done);
            let earlier = self.captured.len();
            self.bound.push(var);
            let replaced = self.apply(&body);
            self.bound.pop();
            self.done = outer;
            if !self.captured[earlier..].contains(&var) {
                return Expr::new(expr.op().rebound(var), [domain, replaced]);
            }
            self.captured.truncate(earlier);
            let mut renamed = var;
            while renamed == var || replaced.has_free(renamed) || body.has_free(renamed) {
                renamed.id = renamed.id.wrapping_add(1);
            }
            body = body.substitute_var(var, &Expr::var(renamed));
            var = renamed;
        }
    }
}
