//! Values, relations and heaps whose contents depend on a circuit's inputs.

mod algebra;
mod arithmetic;
mod heap;
mod order;
mod path;
mod relation;
mod value;

pub use algebra::Algebra;
pub use arithmetic::width_of;
pub use heap::{Contents, Heap, Key};
pub use path::Path;
pub use relation::{Relation, Tuple};
pub use value::{Atom, Kind, ObjectId, Term, Value};
