//! Serde for [`Expr`]: a table of distinct nodes, so that a shared node is written and read once.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use smallvec::SmallVec;

use crate::{Expr, Op};

type Row = (Op, SmallVec<[u32; 3]>);

#[derive(Default)]
struct Table {
    written: FxHashMap<Expr, u32>,
    read: Vec<Expr>,
}

thread_local! {
    static SHARED: RefCell<Option<Table>> = const { RefCell::new(None) };
}

/// Runs one serialisation or deserialisation in which nodes are shared among all its expressions, not only within each.
/// What is written inside must be read inside, in the same order.
pub fn with_sharing<T>(run: impl FnOnce() -> T) -> T {
    struct Restore(Option<Table>);
    impl Drop for Restore {
        fn drop(&mut self) {
            SHARED.set(self.0.take());
        }
    }
    let _outer = Restore(SHARED.replace(Some(Table::default())));
    run()
}

fn with_table<T>(run: impl FnOnce(&mut Table) -> T) -> T {
    SHARED.with_borrow_mut(|shared| run(shared.as_mut().unwrap_or(&mut Table::default())))
}

impl Table {
    fn write(&mut self, expr: &Expr, rows: &mut Vec<Row>) -> u32 {
        if let Some(&index) = self.written.get(expr) {
            return index;
        }
        let args = expr.args().iter().map(|arg| self.write(arg, rows)).collect();
        rows.push((expr.op(), args));
        let index = self.written.len() as u32;
        self.written.insert(expr.clone(), index);
        index
    }

    fn node(&self, index: u32) -> Result<Expr, String> {
        self.read.get(index as usize).cloned().ok_or_else(|| format!("an expression refers to missing node {index}"))
    }

    fn read(&mut self, rows: Vec<Row>, root: u32) -> Result<Expr, String> {
        for (op, args) in rows {
            let args = args.into_iter().map(|arg| self.node(arg)).collect::<Result<crate::expr::Args, _>>()?;
            self.read.push(Expr::try_new(op, args).map_err(|error| error.to_string())?);
        }
        self.node(root)
    }
}

impl Serialize for Expr {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut rows = Vec::new();
        let root = with_table(|table| table.write(self, &mut rows));
        (rows, root).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Expr {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (rows, root) = Deserialize::deserialize(deserializer)?;
        with_table(|table| table.read(rows, root)).map_err(D::Error::custom)
    }
}
