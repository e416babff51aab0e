//! Binds the names of a syntax tree to a program's classes and fields, and checks types.

mod builtins;
pub(crate) mod context;
pub(crate) mod contracts;
mod fields;
mod funs;
pub(crate) mod generics;
pub(crate) mod model_files;
mod names;
mod new_objects;
mod operators;
mod remarks;
pub(crate) mod scope;
mod terms;
pub(crate) mod types;

use std::cell::OnceCell;

use heapspec_classes::{Class, Name, Program, Type};
use heapspec_logic::ModelField;

use self::context::{ClassContext, Declarations};
use self::contracts::{Contracts, twice};
use self::model_files::ModelFiles;
pub use self::names::is_keyword;
use self::scope::Scope;
use crate::syntax::{Dialect, ast, parse};
use crate::text::{Fallible, Fault};
use crate::{Column, ModelDecl, Properties, PropertyErrors, PropertyFile, limits};

/// A `class` block with the class that it names.
pub(crate) struct Block<'a> {
    pub syntax: &'a ast::Class,
    pub class: &'a Class,
    pub scope: Scope<'a>,
}

/// The mistakes found so far.
#[derive(Default)]
pub(crate) struct Faults(Vec<Fault>);

impl Faults {
    const MOST: usize = 50;

    pub fn add(&mut self, fault: Fault) {
        if self.0.len() < Self::MOST && !self.0.iter().any(|known| known.span == fault.span) {
            self.0.push(fault);
        }
    }

    pub fn note<T>(&mut self, outcome: Fallible<T>) -> Option<T> {
        outcome.map_err(|fault| self.add(*fault)).ok()
    }

    /// Whether to stop looking, since each suggestion takes a search.
    pub fn is_full(&self) -> bool {
        self.0.len() >= Self::MOST
    }

    pub fn finish(&mut self, files: &[PropertyFile]) -> Result<(), PropertyErrors> {
        self.0.sort_by_key(|fault| (fault.span.file, fault.span.start));
        let errors: Vec<_> = self.0.drain(..).map(|fault| files[fault.span.file as usize].error(fault)).collect();
        if errors.is_empty() { Ok(()) } else { Err(PropertyErrors(errors)) }
    }
}

pub(crate) fn parse_all(files: &[PropertyFile], dialect: Dialect) -> Result<Vec<ast::File>, PropertyErrors> {
    let mut faults = Faults::default();
    let parsed =
        (0..).zip(files).filter_map(|(number, file)| faults.note(parse(file.text(), number, dialect))).collect();
    faults.finish(files).map(|()| parsed)
}

/// The classes that the files have blocks for, with no need of a program. Each comes in every form that its name could
/// have in a class file (`demo/Outer$Inner`, `demo/Outer/Inner`); at most one of them exists.
pub fn class_names(files: &[PropertyFile]) -> Result<Vec<Name>, PropertyErrors> {
    let mut names = Vec::new();
    for file in parse_all(files, Dialect::User)? {
        for written in file.classes.iter().map(|class| &class.name.text) {
            let head = written.split('.').next().unwrap_or_default();
            let imported = file.imports.iter().filter_map(|it| it.text.strip_suffix(head)?.strip_suffix('.'));
            let packages = file.package.iter().chain(&file.wildcards).map(|package| &*package.text);
            let qualified = imported.chain(packages).map(|prefix| format!("{prefix}.{written}"));
            for name in qualified.chain([written.clone()]) {
                let mut form = name.replace('.', "/");
                names.push(Name::new(&form));
                while let Some(slash) = form.rfind('/') {
                    form.replace_range(slash..=slash, "$");
                    names.push(Name::new(&form));
                }
            }
        }
    }
    names.sort();
    names.dedup();
    Ok(names)
}

/// Parses the files and resolves them against the program. A name that means nothing there is an error.
pub fn resolve(program: &Program, models: &ModelFiles, files: &[PropertyFile]) -> Result<Properties, PropertyErrors> {
    resolve_blocks(program, models, files, false)
}

/// Like [`resolve`], but passes over the blocks and imports of classes that the program lacks.
pub fn resolve_present(
    program: &Program,
    models: &ModelFiles,
    files: &[PropertyFile],
) -> Result<Properties, PropertyErrors> {
    resolve_blocks(program, models, files, true)
}

fn resolve_blocks(
    program: &Program,
    models: &ModelFiles,
    files: &[PropertyFile],
    skip_absent: bool,
) -> Result<Properties, PropertyErrors> {
    let parsed = parse_all(files, Dialect::User)?;
    let mut faults = Faults::default();
    let blocks = blocks(program, &parsed, (!skip_absent).then_some(&mut faults));
    if blocks.is_empty() {
        return faults.finish(files).map(|()| Properties::default());
    }
    let mut declarations = models.declarations(program);
    let bundled = declarations.models.len();
    declare_models(&mut declarations, &blocks, &mut faults);
    faults.finish(files)?;
    let mut contracts = Vec::new();
    for (position, block) in blocks.iter().enumerate() {
        let is_same = |other: &&Block| other.class.name == block.class.name;
        if faults.is_full() || blocks[..position].iter().any(|other| is_same(&other)) {
            continue;
        }
        let own: Vec<&Block> = blocks.iter().filter(is_same).collect();
        let funs = own.iter().flat_map(|block| block.syntax.funs.iter().map(|fun| (fun, block.scope))).collect();
        let (class, nearby) = (block.class, OnceCell::new());
        let context = ClassContext { program, declarations: &declarations, class, funs, is_library: false, nearby };
        contracts.extend(Contracts { context: &context, files, faults: &mut faults }.of_class(&own));
    }
    faults.finish(files)?;
    Ok(Properties { contracts, models: declarations.models[bundled..].to_vec() })
}

/// The blocks whose classes exist. The others, and imports of nothing, go to `faults`.
pub(crate) fn blocks<'a>(
    program: &'a Program,
    files: &'a [ast::File],
    mut faults: Option<&mut Faults>,
) -> Vec<Block<'a>> {
    let mut blocks = Vec::new();
    for file in files {
        let outside = Scope { program, file, inside: None, alias: None };
        let mut absent = |name| {
            if let Some(faults) = faults.as_deref_mut().filter(|faults| !faults.is_full()) {
                faults.add(*outside.no_class(name));
            }
        };
        file.imports.iter().filter(|import| program.find_class(&import.text).is_none()).for_each(&mut absent);
        for syntax in &file.classes {
            match outside.find(&syntax.name.text) {
                Some(class) => blocks.push(Block { syntax, class, scope: Scope { inside: Some(class), ..outside } }),
                None => absent(&syntax.name),
            }
        }
    }
    blocks
}

pub(crate) fn declare_models(declarations: &mut Declarations, blocks: &[Block], faults: &mut Faults) {
    for (model, block) in blocks.iter().flat_map(|block| block.syntax.models.iter().map(move |model| (model, block))) {
        let declared = model_decl(model, block, &declarations.models);
        declarations.models.extend(faults.note(declared));
    }
}

fn model_decl(model: &ast::Model, block: &Block, earlier: &[ModelDecl]) -> Fallible<ModelDecl> {
    let (owner, name) = (block.class.name, Name::new(&model.name.text));
    if block.class.field(name).is_some() || earlier.iter().any(|it| (it.field.owner, it.field.name) == (owner, name)) {
        return Err(twice(&model.name));
    }
    let column = |written: &ast::TypeName| match generics::type_parameter(block.class, &written.name.text) {
        Some(position) if written.dimensions == 0 => {
            Ok(Column { ty: Type::object(), type_argument: Some(position as u8) })
        }
        _ => block.scope.ty(written).map(|ty| Column { ty, type_argument: None }),
    };
    let index = (model.shape == crate::Shape::Seq).then_some(Ok(Column { ty: Type::Int, type_argument: None }));
    let columns = index.into_iter().chain(model.columns.iter().map(column)).collect::<Fallible<Vec<_>>>()?;
    if columns.len() >= limits::ARITY {
        return Err(Fault::new(model.name.span, format!("this is over the limit of {} columns", limits::ARITY)));
    }
    let field = ModelField { owner, name, arity: columns.len() as u8 + 1 };
    Ok(ModelDecl { field, shape: model.shape, columns, hidden: model.hidden })
}
