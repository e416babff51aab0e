//! Who extends whom. Answering means reading every class that could, so each index is built on first use.

use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::Slot;
use crate::reader::Reader;
use crate::trace::{Dependency, note};
use crate::{Class, Name, Program, Trace};

/// Direct subtypes by supertype, each list ordered by name.
type Index = FxHashMap<Name, Vec<Name>>;

#[derive(Default)]
pub(crate) struct SubtypeIndexes {
    outside_jdk: OnceLock<Index>,
    whole_jdk: OnceLock<Index>,
    jdk_packages: DashMap<&'static str, Arc<OnceLock<Index>>>,
}

impl Program {
    /// The classes and interfaces that name `class` as their superclass or as an interface, lambdas included, ordered
    /// by name. For a JDK type that any package may extend, the first call reads the whole JDK.
    pub fn direct_subtypes(&self, class: Name) -> Vec<Name> {
        let declared = self.class(class);
        if declared.is_some_and(|class| class.access.is_final()) {
            return Vec::new();
        }
        let mut subtypes = self.direct_subtypes_outside_jdk(class).to_vec();
        let mut add = |index: &Index| subtypes.extend(index.get(&class).into_iter().flatten());
        match declared.filter(|class| class.is_jdk) {
            None => {}
            Some(class) if !class.permitted_subclasses.is_empty() => subtypes.extend(&class.permitted_subclasses),
            Some(class) if is_extensible_elsewhere(class) => {
                add(self.subtypes.whole_jdk.get_or_init(|| self.index(|_, slot| slot.is_jdk())))
            }
            Some(_) => {
                let package = class.package();
                let index = Arc::clone(&self.subtypes.jdk_packages.entry(package).or_default());
                add(index.get_or_init(|| {
                    self.index(|name, slot| name.starts_with(package) && slot.is_jdk() && name.package() == package)
                }));
            }
        }
        subtypes.sort_unstable();
        subtypes.dedup();
        subtypes
    }

    /// Those of [`Self::direct_subtypes`] that are inputs or on the class path. It never reads the JDK.
    pub fn direct_subtypes_outside_jdk(&self, class: Name) -> &[Name] {
        note(Dependency::Subtypes(class));
        let index = self.subtypes.outside_jdk.get_or_init(|| self.index(|_, slot| !slot.is_jdk()));
        index.get(&class).map_or(&[], Vec::as_slice)
    }

    /// `class` and all its subtypes, abstract ones included, nearest first; `None` if there are more than `limit`.
    /// Array types are not listed.
    pub fn subtypes(&self, class: Name, limit: usize) -> Option<Vec<Name>> {
        let (mut found, mut seen, mut next) = (vec![class], FxHashSet::from_iter([class]), 0);
        while let Some(&name) = found.get(next) {
            next += 1;
            found.extend(self.direct_subtypes(name).into_iter().filter(|&subtype| seen.insert(subtype)));
            if found.len() > limit {
                return None;
            }
        }
        Some(found)
    }

    /// Reading every class is no dependency of the computation that happens to ask first.
    fn index(&self, wanted: impl Fn(Name, &Slot) -> bool) -> Index {
        Trace::record(|| self.read_index(wanted)).0
    }

    /// Sequential, because a rayon worker that waited here could steal a job that needs the same index.
    fn read_index(&self, wanted: impl Fn(Name, &Slot) -> bool) -> Index {
        let mut index = Index::default();
        let mut add = |class: &Class| {
            for class in std::iter::once(class).chain(class.site_classes().filter(|site| site.is_lambda())) {
                for supertype in class.superclass.iter().chain(&class.interfaces) {
                    index.entry(*supertype).or_default().push(class.name);
                }
            }
        };
        for (&name, slot) in self.slots.iter().filter(|(name, slot)| wanted(**name, slot)) {
            self.cancellation.unwind_if_cancelled();
            match slot.class.get() {
                Some(loaded) => loaded.as_deref().map(&mut add),
                None => self.skim(slot).filter(|class| class.name == name).as_ref().map(&mut add),
            };
        }
        index.values_mut().for_each(|subtypes| subtypes.sort_unstable());
        index
    }

    /// Reads just enough of a class to know its supertypes and its lambdas.
    fn skim(&self, slot: &Slot) -> Option<Class> {
        let bytes = slot.location.read(&self.jdk).ok()?;
        let mut reader = Reader(&bytes);
        let mut class = Class::read_header(&mut reader).ok()?;
        if !class.pool.invoke_dynamics().is_empty() {
            class.read_body(&mut reader).ok()?;
        }
        Some(class)
    }
}

fn is_extensible_elsewhere(class: &Class) -> bool {
    let exports_constructor =
        || class.methods.iter().any(|method| method.id.is_constructor() && method.access.is_exported());
    class.access.is_public() && (class.access.is_interface() || exports_constructor())
}
