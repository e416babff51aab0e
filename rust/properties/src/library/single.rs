//! The models of single methods, whose classes otherwise run from their bytecode. A check uses few of them, so each is
//! resolved when it is first asked for.

use std::sync::OnceLock;

use heapspec_classes::{MethodRef, Name, Program, Trace};
use rustc_hash::FxHashMap;

use super::load::context;
use super::overloads::Overload;
use crate::Effect;
use crate::resolve::Faults;
use crate::resolve::context::Resolver;
use crate::resolve::model_files::ModelFiles;
use crate::resolve::scope::Scope;
use crate::syntax::ast;

/// By the class and the name of the method.
#[derive(Debug, Default)]
pub(super) struct Singles(FxHashMap<(Name, Name), Overloads>);

#[derive(Debug)]
struct Overloads {
    files: &'static ModelFiles,
    written: Vec<(&'static ast::File, &'static ast::Class, &'static ast::Method)>,
    effects: OnceLock<Vec<(MethodRef, Effect)>>,
}

/// Such a block names a class of its file's package, or else in full, so no class has to be read to tell which.
fn class_name(file: &ast::File, written: &str) -> Name {
    let nested = written.find(char::is_uppercase).unwrap_or_default();
    let package = match &file.package {
        Some(package) if nested == 0 => format!("{}.", package.text),
        _ => written[..nested].to_owned(),
    };
    Name::new(&(package.replace('.', "/") + &written[nested..].replace('.', "$")))
}

impl Singles {
    pub fn index(files: &'static ModelFiles) -> Self {
        let mut all = Self::default();
        for file in files.parsed() {
            for block in file.classes.iter().filter(|block| block.library.covers.is_empty()) {
                for owner in block.library.also.iter().chain([&block.name]).map(|it| class_name(file, &it.text)) {
                    for (method, name) in block.methods.iter().flat_map(|it| it.names().map(move |name| (it, name))) {
                        let blank = || Overloads { files, written: Vec::new(), effects: OnceLock::new() };
                        all.0.entry((owner, name)).or_insert_with(blank).written.push((file, block, method));
                    }
                }
            }
        }
        all
    }

    pub fn get(&self, program: &Program, method: MethodRef) -> Option<&Effect> {
        let effects = self.effects(program, (method.owner, method.name), &mut Faults::default());
        effects.iter().rfind(|entry| entry.0 == method).map(|entry| &entry.1)
    }

    /// Every method of this JDK that has a model.
    pub fn methods(&self, program: &Program, faults: &mut Faults) -> Vec<MethodRef> {
        self.0.keys().flat_map(|&key| self.effects(program, key, faults)).map(|entry| entry.0).collect()
    }

    fn effects(&self, program: &Program, key: (Name, Name), faults: &mut Faults) -> &[(MethodRef, Effect)] {
        let Some(overloads) = self.0.get(&key) else { return &[] };
        // Only the JDK is read, and which analysis happens to ask first must not show in its trace.
        overloads.effects.get_or_init(|| Trace::record(|| overloads.resolve(program, key, faults)).0)
    }
}

impl Overloads {
    fn resolve(&self, program: &Program, (owner, name): (Name, Name), faults: &mut Faults) -> Vec<(MethodRef, Effect)> {
        let (declarations, mut effects) = (self.files.declarations(program), Vec::new());
        for &(file, block, written) in &self.written {
            let classes = [owner, class_name(file, &block.name.text)].map(|class| program.try_class(class));
            let [Some(owner), Some(class)] = classes else { continue };
            let scope = Scope { program, file, inside: Some(class), alias: None };
            let context = context(self.files, program, &declarations, class);
            let overloads = faults.note(Overload::all(written, scope, owner, name)).unwrap_or_default();
            for overload in overloads.into_iter().filter(|overload| overload.is_declared) {
                let effect = overload.effect(&Resolver::new(&context, scope), written, &block.library.assumes);
                effects.extend(faults.note(effect).map(|effect| (overload.method, effect)));
            }
        }
        effects
    }
}
