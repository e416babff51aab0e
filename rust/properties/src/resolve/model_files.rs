//! The files of library models, and what they declare for users' formulas to name.

use heapspec_classes::{Name, Program};

use super::context::{Declarations, View};
use super::scope::Scope;
use super::{Block, Faults, declare_models, parse_all};
use crate::syntax::{Dialect, ast};
use crate::{PropertyErrors, PropertyFile};

/// Parsed once for all programs. A later block's method replaces an earlier one's.
#[derive(Debug)]
pub struct ModelFiles {
    pub(crate) files: Vec<PropertyFile>,
    pub(crate) syntax: Result<Vec<ast::File>, PropertyErrors>,
}

impl ModelFiles {
    pub fn parse(files: Vec<PropertyFile>) -> Self {
        Self { syntax: parse_all(&files, Dialect::Library), files }
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(PropertyFile::text)
    }

    pub(crate) fn parsed(&self) -> &[ast::File] {
        self.syntax.as_deref().unwrap_or_default()
    }

    /// The blocks that have more than models of single methods. One about a class that this JDK lacks is passed over.
    pub(crate) fn present_blocks<'a>(&'a self, program: &'a Program) -> Vec<Block<'a>> {
        let declares = |block: &&ast::Class| {
            !block.library.covers.is_empty()
                || !block.models.is_empty()
                || block.funs.iter().any(|it| it.parameters.is_empty())
        };
        let written =
            self.parsed().iter().flat_map(|file| file.classes.iter().filter(declares).map(move |block| (file, block)));
        let present = written.filter_map(|(file, syntax)| {
            let outside = Scope { program, file, inside: None, alias: None };
            let class = outside.find(&syntax.name.text)?;
            Some(Block { syntax, class, scope: Scope { inside: Some(class), ..outside } })
        });
        present.collect()
    }

    /// What users' formulas can name. Mistakes in the models are for [`crate::Library::try_load`] to report.
    pub(crate) fn declarations<'a>(&'a self, program: &'a Program) -> Declarations<'a> {
        declare(&self.present_blocks(program), &mut Faults::default())
    }
}

pub(crate) fn covered(block: &Block) -> Vec<Name> {
    block.syntax.library.covers.iter().filter_map(|name| block.scope.find(&name.text)).map(|class| class.name).collect()
}

pub(crate) fn declare<'a>(blocks: &[Block<'a>], faults: &mut Faults) -> Declarations<'a> {
    let mut declarations = Declarations::default();
    declare_models(&mut declarations, blocks, faults);
    for block in blocks {
        let views = block.syntax.funs.iter().filter(|fun| fun.parameters.is_empty());
        declarations.views.extend(views.map(|fun| View { owner: block.class.name, fun }));
        declarations.covered.extend(covered(block));
    }
    declarations
}
