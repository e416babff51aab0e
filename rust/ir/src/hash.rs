//! A body's identity for caches.

use std::hash::Hash;

use xxhash_rust::xxh3::Xxh3Default;

use crate::Body;

impl Body {
    /// Of the method, its code and its parameters' names, but not of its line numbers. One build of heapspec gives
    /// the same in every run.
    pub fn content_hash(&self) -> u128 {
        let mut hasher = Xxh3Default::new();
        (self.method, self.is_static, self.blocks.len()).hash(&mut hasher);
        for &param in self.params() {
            self[param].name.hash(&mut hasher);
        }
        for info in &self.values {
            info.ty.stable_hash().hash(&mut hasher);
        }
        for block in &self.blocks {
            (&block.params, block.insts.len(), &block.terminator).hash(&mut hasher);
            for inst in &block.insts {
                (inst.result, &inst.op, &inst.on_throw).hash(&mut hasher);
            }
        }
        hasher.digest128()
    }
}
