//! Runs the examples in the manuals, each page as one project from top to bottom.
//!
//! A `java` block is a source file, a `diff` block edits the last one, and a `heapspec` block is the property file. A
//! `console` block is a command and lines of its output, in order, in which `...` stands for anything.

use std::fs;
use std::path::Path;

use crate::{Run, copy_tree, heapspec};

const PROPERTIES: &str = "src/main/heapspec/example.heapspec";

fn word_after<'a>(text: &'a str, keywords: &[&str]) -> &'a str {
    let mut words = text.split([' ', '\n', ';']).skip_while(|word| !keywords.contains(word));
    words.nth(1).unwrap()
}

fn run_command(project: &Path, sources: &[(String, String)], block: &str) {
    copy_tree(&heapspec_testkit::compile(sources).classes, &project.join("build/classes/java/main"));
    for (name, text) in sources {
        let path = project.join("src/main/java").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let (command, expected) = block.split_once('\n').unwrap();
    let words: Vec<&str> = command.strip_prefix("$ heapspec ").unwrap().split(' ').collect();
    let run = Run::of(heapspec(words[0]).args(&words[1..]).current_dir(project));
    let output = run.stdout + &run.stderr;
    let mut rest = &*output;
    for piece in expected.lines().flat_map(|line| line.split("...")).map(str::trim) {
        rest = rest.split_once(piece).unwrap_or_else(|| panic!("{command}\nlacks `{piece}`:\n{output}")).1;
    }
    let status = if expected.contains("help:") { 2 } else { expected.contains("violated").into() };
    assert_eq!(run.status, status, "{command}\n{output}");
}

fn run_page(page: &str) {
    let project = tempfile::tempdir().unwrap();
    let properties = project.path().join(PROPERTIES);
    fs::create_dir_all(properties.parent().unwrap()).unwrap();
    let text = fs::read_to_string(heapspec_testkit::root().join("docs").join(page)).unwrap();
    let mut sources: Vec<(String, String)> = Vec::new();
    let mut is_run = false;
    for (language, block) in text.split("```").skip(1).step_by(2).map(|fenced| fenced.split_once('\n').unwrap()) {
        match language {
            "java" => {
                let (package, class) = (word_after(block, &["package"]), word_after(block, &["class", "interface"]));
                sources.push((format!("{package}/{class}.java"), block.to_owned()));
            }
            "diff" => {
                let side = |other| {
                    block
                        .lines()
                        .filter(|line| !line.starts_with(other))
                        .map(|line| &line[1..])
                        .collect::<Vec<_>>()
                        .join("\n")
                };
                let (_, source) = sources.last_mut().unwrap();
                assert!(source.contains(&side('+')), "{block}");
                *source = source.replace(&side('+'), &side('-'));
            }
            "heapspec" => fs::write(&properties, block).unwrap(),
            "console" => run_command(project.path(), &sources, block),
            _ => continue,
        }
        is_run = language == "console";
    }
    assert!(is_run, "{page} ends with an example that no command runs");
}

#[test]
fn tutorial() {
    run_page("tutorial.md");
}

#[test]
fn properties() {
    run_page("properties.md");
}

#[test]
fn models() {
    run_page("models.md");
}
