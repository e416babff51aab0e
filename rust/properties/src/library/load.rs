//! Reads the bundled model files against a program's JDK.

use std::cell::OnceCell;
use std::sync::{Arc, LazyLock};

use heapspec_classes::{MethodRef, Name, Program, Signature};
use heapspec_logic::Expr;
use rustc_hash::FxHashMap;

use super::{Library, ModelClass, key};
use crate::resolve::context::{ClassContext, Declarations, Resolver, View};
use crate::resolve::{Block, Faults, blocks, declare_models, parse_all};
use crate::syntax::{Dialect, ast};
use crate::text::{Fallible, Fault};
use crate::{Effect, PropertyErrors, PropertyFile};

/// A later block's method replaces an earlier one's.
pub(super) static FILES: LazyLock<Vec<PropertyFile>> = LazyLock::new(|| {
    [
        ("contents.heapspec", include_str!("../../models/contents.heapspec")),
        ("lists.heapspec", include_str!("../../models/lists.heapspec")),
        ("list-iterators.heapspec", include_str!("../../models/list-iterators.heapspec")),
        ("sets.heapspec", include_str!("../../models/sets.heapspec")),
        ("maps.heapspec", include_str!("../../models/maps.heapspec")),
        ("hash-iterators.heapspec", include_str!("../../models/hash-iterators.heapspec")),
        ("immutable.heapspec", include_str!("../../models/immutable.heapspec")),
        ("sorted.heapspec", include_str!("../../models/sorted.heapspec")),
        ("synchronised.heapspec", include_str!("../../models/synchronised.heapspec")),
        ("atomics.heapspec", include_str!("../../models/atomics.heapspec")),
        ("arrays.heapspec", include_str!("../../models/arrays.heapspec")),
    ]
    .map(|(name, text)| PropertyFile::new(name, text))
    .into()
});

static PARSED: LazyLock<Result<Vec<ast::File>, PropertyErrors>> = LazyLock::new(|| parse_all(&FILES, Dialect::Library));

/// A block about a class that this JDK lacks is passed over.
fn present_blocks(program: &Program) -> Vec<Block<'_>> {
    blocks(program, PARSED.as_deref().unwrap_or_default(), None)
}

fn covered(block: &Block) -> Vec<Name> {
    block.syntax.library.covers.iter().filter_map(|name| block.scope.find(&name.text)).map(|class| class.name).collect()
}

fn declare<'a>(blocks: &[Block<'a>], faults: &mut Faults) -> Declarations<'a> {
    let mut declarations = Declarations::default();
    declare_models(&mut declarations, blocks, faults);
    for block in blocks {
        let views = block.syntax.funs.iter().filter(|fun| fun.parameters.is_empty());
        declarations.views.extend(views.map(|fun| View { owner: block.class.name, fun }));
        declarations.covered.extend(covered(block));
    }
    declarations
}

/// What users' formulas can name. Mistakes in the models are for [`Library::try_load`] to report.
pub(crate) fn declarations(program: &Program) -> Declarations<'_> {
    declare(&present_blocks(program), &mut Faults::default())
}

impl Library {
    /// A model that does not fit the program's JDK is left out.
    pub fn load(program: &Program) -> Self {
        Self::read(program).0
    }

    /// Fails if a model names something that this JDK lacks.
    pub fn try_load(program: &Program) -> Result<Self, PropertyErrors> {
        PARSED.as_ref().map_err(Clone::clone)?;
        let (library, mut faults) = Self::read(program);
        faults.finish(&FILES).map(|()| library)
    }

    fn read(program: &Program) -> (Self, Faults) {
        let mut faults = Faults::default();
        let blocks = present_blocks(program);
        let declarations = declare(&blocks, &mut faults);
        let funs = blocks.iter().flat_map(|block| block.syntax.funs.iter().map(|fun| (fun, block.scope)));
        let funs: Vec<_> = funs.filter(|(fun, _)| !fun.parameters.is_empty()).collect();
        let mut loader = Loader::default();
        for block in &blocks {
            let (class, funs, nearby) = (block.class, funs.clone(), OnceCell::new());
            let context = ClassContext { program, declarations: &declarations, class, funs, is_library: true, nearby };
            let added = loader.add(block, &Resolver::new(&context, block.scope), &mut faults);
            faults.note(added);
        }
        let library = Self {
            excluded: Vec::new(),
            checked: None,
            classes: loader.classes.into_iter().map(|(name, class)| (name, Arc::new(class))).collect(),
            single: Arc::new(loader.single),
            stand_ins: Arc::new(loader.stand_ins),
            models: declarations.models.into(),
        };
        (library, faults)
    }
}

#[derive(Default)]
struct Loader {
    classes: FxHashMap<Name, ModelClass>,
    single: FxHashMap<(Name, super::Key), Arc<Effect>>,
    stand_ins: FxHashMap<Name, Vec<Name>>,
}

impl Loader {
    fn add(&mut self, block: &Block, resolver: &Resolver, faults: &mut Faults) -> Fallible<()> {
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
        }
        Ok(())
    }

    fn add_method(
        &mut self,
        block: &Block,
        resolver: &Resolver,
        written: &ast::Method,
        covered: &[Name],
    ) -> Fallible<()> {
        let types: Vec<_> = written.parameters.iter().map(|(ty, _)| block.scope.ty(ty)).collect::<Fallible<_>>()?;
        let name = Name::new(if written.name.text == "new" { "<init>" } else { &written.name.text });
        for times in if written.has(|step| matches!(step, ast::Step::Repeats)) { 0..=10 } else { 1..=1 } {
            let descriptor = Signature { params: types.repeat(times), result: None }.descriptor();
            let id = MethodRef { owner: block.class.name, name, descriptor };
            let own = resolver.clone().effect(id, written).map(Arc::new);
            for &class in covered {
                let methods = &mut self.classes.entry(class).or_insert_with(|| blank(class)).methods;
                let earlier =
                    methods.remove(&key(id)).filter(|_| written.has(|step| matches!(step, ast::Step::Inherits)));
                let effect =
                    own.as_ref().map(|own| earlier.map_or_else(|| own.clone(), |earlier| guarded(own, &earlier)));
                methods.extend(effect.map(|effect| (key(id), effect)));
            }
            let own = own?;
            if block.syntax.library.covers.is_empty() {
                self.single.insert((id.owner, key(id)), own);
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
        ..earlier.clone()
    })
}

fn blank(name: Name) -> ModelClass {
    ModelClass {
        name,
        fields: Vec::new(),
        invariant: Expr::truth(true),
        methods: FxHashMap::default(),
        runs: FxHashMap::default(),
    }
}
