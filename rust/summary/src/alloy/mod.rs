//! Specs as Alloy 6: one file for each class, which needs no other, with one predicate for each method.

mod declarations;
mod formula;
mod names;
mod predicate;

use heapspec_classes::{Name, Program};

use crate::{Spec, Summaries};
use names::Vocabulary;

/// The first line of every file; the number is the version of the format.
pub const HEADER: &str = "// heapspec specs, format 1";

/// What another analysis has to say of the class. It is written as a comment, so it can be any text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub title: String,
    pub text: String,
}

/// The `.als` file of a class, given the specs of its methods.
pub fn class_file(summaries: &Summaries<'_>, class: Name, specs: &[Spec], notes: &[Note]) -> String {
    let mut vocabulary = Vocabulary::new(summaries.program(), class, specs);
    let mut text = format!("{HEADER}: {}\n", one_line(&class.java_name()));
    for spec in specs {
        text.push('\n');
        predicate::write(&mut text, &mut vocabulary, spec);
    }
    text.push('\n');
    declarations::write(&mut text, &mut vocabulary, summaries);
    for note in notes {
        text.push('\n');
        for line in note.title.lines().chain(note.text.split(['\n', '\r'])) {
            text.push_str(format!("// {}", one_line(line)).trim_end());
            text.push('\n');
        }
    }
    text
}

/// One method's predicate with its comments, without the declarations that it needs.
pub fn predicate(program: &Program, spec: &Spec) -> String {
    let mut text = String::new();
    predicate::write(&mut text, &mut Vocabulary::new(program, spec.method.owner, std::slice::from_ref(spec)), spec);
    text
}

/// Text that cannot end the comment that it is in. A class file may have any character in a name.
fn one_line(text: &str) -> String {
    text.replace(|c: char| c.is_control() || c == '\u{2028}' || c == '\u{2029}', " ")
}
