//! Reads the model files against a program's JDK.

use std::cell::OnceCell;
use std::sync::Arc;

use heapspec_classes::{Class, Name, Program};
use heapspec_logic::Expr;
use rustc_hash::FxHashMap;

use super::overloads::Overload;
use super::single::Singles;
use super::{Library, ModelClass, key};
use crate::resolve::context::{ClassContext, Declarations, Resolver};
use crate::resolve::model_files::{ModelFiles, covered, declare};
use crate::resolve::scope::Scope;
use crate::resolve::{Block, Faults};
use crate::syntax::ast;
use crate::text::{Fallible, Fault};
use crate::{Effect, PropertyErrors};

/// Every model can call the `fun`s of every file.
pub(super) fn context<'a>(
    files: &'a ModelFiles,
    program: &'a Program,
    declarations: &'a Declarations<'a>,
    class: &'a Class,
) -> ClassContext<'a> {
    let funs = files.parsed().iter().flat_map(|file| {
        let funs = file.classes.iter().flat_map(|block| &block.funs).filter(|fun| !fun.parameters.is_empty());
        funs.map(move |fun| (fun, Scope { program, file, inside: None, alias: None }))
    });
    ClassContext { program, declarations, class, funs: funs.collect(), is_library: true, nearby: OnceCell::new() }
}

impl Library {
    /// A model that does not fit the program's JDK is left out.
    pub fn load(program: &Program, files: &'static ModelFiles) -> Self {
        Self::read(program, files).0
    }

    /// Fails if a model names something that this JDK lacks.
    pub fn try_load(program: &Program, files: &'static ModelFiles) -> Result<Self, PropertyErrors> {
        files.syntax.as_ref().map_err(Clone::clone)?;
        let (library, mut faults) = Self::read(program, files);
        library.single.methods(program, &mut faults);
        faults.finish(&files.files).map(|()| library)
    }

    fn read(program: &Program, files: &'static ModelFiles) -> (Self, Faults) {
        let mut faults = Faults::default();
        let blocks = files.present_blocks(program);
        let declarations = declare(&blocks, &mut faults);
        let mut loader = Loader::default();
        for block in blocks.iter().filter(|block| !block.syntax.library.covers.is_empty()) {
            let context = context(files, program, &declarations, block.class);
            let added = loader.add(block, &Resolver::new(&context, block.scope), &mut faults);
            faults.note(added);
        }
        let library = Self {
            excluded: Vec::new(),
            checked: None,
            classes: loader.classes.into_iter().map(|(name, class)| (name, Arc::new(class))).collect(),
            single: Arc::new(Singles::index(files)),
            stand_ins: Arc::new(loader.stand_ins),
            models: declarations.models.into(),
        };
        (library, faults)
    }
}

#[derive(Default)]
struct Loader {
    classes: FxHashMap<Name, ModelClass>,
    stand_ins: FxHashMap<Name, Vec<Name>>,
}

impl Loader {
    fn add<'a>(&mut self, block: &Block<'a>, resolver: &Resolver<'a>, faults: &mut Faults) -> Fallible<()> {
        let (members, owner) = (&block.syntax.library, block.class.name);
        let mut shared = blank(owner);
        for name in &members.carries {
            let supertypes = block.scope.program.supertypes(owner);
            let mut models = resolver.context.declarations.models.iter();
            let decl = models.find(|decl| decl.field.name == &*name.text && supertypes.contains(&decl.field.owner));
            shared.fields.push(decl.ok_or_else(|| Fault::new(name.span, "there is no such model field"))?.clone());
        }
        for invariant in &block.syntax.invariants {
            shared.invariant = shared.invariant.and(&resolver.clone().formula(&invariant.body)?);
        }
        for (class, methods) in &members.runs {
            let class = block.scope.class(class)?.name;
            shared.runs.extend(methods.iter().map(|method| (Name::new(&method.text), class)));
        }
        let covered = covered(block);
        for written in &block.syntax.methods {
            faults.note(self.add_method(block, resolver, written, &covered));
        }
        for declared in &members.stands_for {
            self.stand_ins.entry(block.scope.class(declared)?.name).or_default().push(owner);
        }
        for name in covered {
            let class = self.classes.entry(name).or_insert_with(|| blank(name));
            class.fields.extend(shared.fields.iter().cloned());
            class.invariant = class.invariant.and(&shared.invariant);
            class.runs.extend(&shared.runs);
            class.assumptions.extend_from_slice(&members.assumes);
        }
        Ok(())
    }

    fn add_method<'a>(
        &mut self,
        block: &Block<'a>,
        resolver: &Resolver<'a>,
        written: &'a ast::Method,
        covered: &[Name],
    ) -> Fallible<()> {
        let inherits = written.has(|step| matches!(step, ast::Step::Inherits));
        for name in written.names() {
            let mut overloads = Overload::all(written, block.scope, block.class, name)?;
            overloads.dedup_by_key(|overload| key(overload.method));
            for overload in overloads {
                let own = overload.effect(resolver, written, &[]).map(Arc::new);
                for &class in covered {
                    let methods = &mut self.classes.entry(class).or_insert_with(|| blank(class)).methods;
                    let earlier = methods.remove(&key(overload.method)).filter(|_| inherits);
                    let effect =
                        own.as_ref().map(|own| earlier.map_or_else(|| own.clone(), |earlier| guarded(own, &earlier)));
                    methods.extend(effect.map(|effect| (key(overload.method), effect)));
                }
                own?;
            }
        }
        Ok(())
    }
}

fn guarded(guards: &Effect, earlier: &Effect) -> Arc<Effect> {
    Arc::new(Effect {
        name: guards.name.clone(),
        supported: guards.supported.and(&earlier.supported),
        throws: [&guards.throws[..], &earlier.throws].concat(),
        asks: [&guards.asks[..], &earlier.asks].concat(),
        assignments: [&guards.assignments[..], &earlier.assignments].concat(),
        ..earlier.clone()
    })
}

fn blank(name: Name) -> ModelClass {
    ModelClass {
        name,
        fields: Vec::new(),
        invariant: Expr::truth(true),
        assumptions: Vec::new(),
        methods: FxHashMap::default(),
        runs: FxHashMap::default(),
    }
}
