//! Drafts a property file for one class from its inferred specs.

mod clauses;

use std::fmt::Write;

use heapspec_classes::{Class, Method, MethodRef};
use heapspec_properties::{Properties, PropertyFile, limits, resolve};
use heapspec_verdict::Outcome;

use self::clauses::{Drafted, Drafter};
use crate::session::{Session, with_session};
use crate::written::Written;
use crate::{Error, Request, Silent, specs};

struct Block {
    method: MethodRef,
    head: Drafted,
    clauses: Vec<Drafted>,
}

/// A property file that says what the methods of a class such as `demo.IntList` do today. Each clause has been checked;
/// one that the checker could not confirm is commented out, with the reason.
pub fn draft_properties(request: &Request, class: &str) -> Result<String, Error> {
    with_session(request, Vec::new(), &Silent, |session| {
        session.require_undamaged()?;
        let class = session.program.lookup_class(class)?;
        let methods: Vec<&Method> = class.methods.iter().filter(|method| is_offered(method)).collect();
        let summaries = specs::summarise(session, methods.iter().map(|method| method.id))?;
        let block = |method: &&Method| {
            let drafter = Drafter::new(session.program, method);
            let clauses = summaries.spec_for_proofs(method.id).map(|spec| drafter.clauses(&spec)).unwrap_or_default();
            Block { method: method.id, head: drafter.head(), clauses }
        };
        let mut blocks: Vec<Block> = methods.iter().map(block).collect();
        let properties = keep_what_resolves(session, class, &mut blocks)?;
        for outcome in Written::of(session, properties, |_| true)?.decide(session, &summaries) {
            blocks.iter_mut().filter(|block| block.method == outcome.method).for_each(|block| block.weigh(&outcome));
        }
        Ok(text(class, &blocks))
    })
}

fn is_offered(method: &Method) -> bool {
    method.has_code()
        && !method.access.is_private()
        && !method.access.is_synthetic()
        && !method.id.is_class_initialiser()
}

/// A spec can say things for which the language has no words, and a class file can have names that it cannot spell.
fn keep_what_resolves(session: &Session<'_>, class: &Class, blocks: &mut Vec<Block>) -> Result<Properties, Error> {
    loop {
        let draft = text(class, blocks);
        let errors = match resolve(session.program, heapspec_jdk::models(), &[PropertyFile::new("draft", &draft)]) {
            Ok(properties) => return Ok(properties),
            Err(errors) => errors,
        };
        let faulty: Vec<&str> =
            errors.0.iter().filter_map(|error| draft.lines().nth(error.line as usize - 1)).collect();
        let is_sound = |drafted: &Drafted| !faulty.iter().any(|line| line.trim() == drafted.text);
        blocks.retain(|block| is_sound(&block.head));
        blocks.iter_mut().for_each(|block| block.clauses.retain(is_sound));
        if text(class, blocks) == draft {
            return Err(errors.into());
        }
    }
}

impl Block {
    fn weigh(&mut self, outcome: &Outcome) {
        if outcome.verdict.is_pass() {
            return;
        }
        let doubt = format!("{}: {}", outcome.verdict.word(), outcome.message.replace(char::is_control, " "));
        let mut own = self.clauses.iter_mut().filter(|clause| clause.result == Some(outcome.kind)).peekable();
        if own.peek().is_none() {
            // The block alone has the method's `assert`s checked.
            self.head.doubt = Some(format!("{} is {doubt}", outcome.kind));
        }
        own.for_each(|clause| clause.doubt = Some(doubt.clone()));
    }

    fn write(&self, text: &mut String) -> std::fmt::Result {
        let off = self.head.doubt.is_some() || self.clauses.iter().all(|clause| clause.doubt.is_some());
        let margin = if off { "  // " } else { "  " };
        let mut last_doubt = self.head.doubt.as_ref();
        writeln!(text)?;
        last_doubt.iter().try_for_each(|doubt| writeln!(text, "  // {doubt}"))?;
        writeln!(text, "{margin}{}", self.head.text)?;
        for clause in &self.clauses {
            if let Some(doubt) = clause.doubt.as_ref().filter(|&doubt| last_doubt.replace(doubt) != Some(doubt)) {
                writeln!(text, "{margin}  // {doubt}")?;
            }
            writeln!(text, "{margin}  {}{}", if clause.doubt.is_some() && !off { "// " } else { "" }, clause.text)?;
        }
        writeln!(text, "{margin}}}")
    }
}

fn text(class: &Class, blocks: &[Block]) -> String {
    let package = class.name.package().replace('/', ".");
    let mut text = format!("heapspec {}\n", limits::FORMAT);
    if !package.is_empty() {
        text += &format!("package {package}\n");
    }
    text += "\n// What the code does today. Keep what it should do, and add what must always hold as an `invariant`.\n";
    text += &format!("class {} {{", class.name.java_name()[package.len()..].trim_start_matches('.'));
    let mut body = String::new();
    blocks.iter().try_for_each(|block| block.write(&mut body)).expect("a string takes any text");
    format!("{text}{}}}\n", if body.is_empty() { "\n" } else { &body })
}
