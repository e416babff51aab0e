//! Writes a counterexample as a JUnit 5 test that needs only the program and JUnit.

mod formula;
mod literal;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use heapspec_classes::Program;
use heapspec_logic::Location;
use heapspec_properties::{Exits, Modifies, Properties};
use heapspec_verdict::Outcome;

use crate::script::{Operand, Recipe, Script, Step, binary_name, selector};
use crate::{Claim, Trial, harness};

const PACKAGE: &str = "heapspec.replays";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JunitTest {
    /// The index of the outcome that it shows.
    pub outcome: usize,
    /// Under a source root, such as `heapspec/replays/IntListInsertBackLinksTest.java`.
    pub path: String,
    pub source: String,
}

/// A test for each `violated` outcome whose counterexample can run. It fails until the code is mended.
pub fn junit_tests(program: &Program, properties: &Properties, outcomes: &[Outcome]) -> Vec<JunitTest> {
    let mut taken = BTreeSet::new();
    let mut tests = Vec::new();
    for (index, outcome) in outcomes.iter().enumerate() {
        let Some(example) = crate::violation(outcome) else { continue };
        let Ok(trial) = Trial::new(program, properties, outcome, example) else { continue };
        let Some(assertion) = assertion(&trial, outcome) else { continue };
        let words = [&outcome.method.owner.simple_name(), outcome.method.java_name(), outcome.kind.name()];
        let stem = literal::identifier(&words.join(" "), true);
        // Some file systems ignore case.
        let class = (1..).map(|n| if n == 1 { format!("{stem}Test") } else { format!("{stem}{n}Test") });
        let class = class.into_iter().find(|class| taken.insert(class.to_lowercase())).unwrap_or_default();
        tests.push(JunitTest {
            outcome: index,
            path: format!("{}/{class}.java", PACKAGE.replace('.', "/")),
            source: source(&class, outcome, &trial.script, &statements(&trial.script, assertion)),
        });
    }
    tests
}

/// Whether a step calls the Java object with this name.
fn uses(script: &Script, object: &str) -> bool {
    script.steps.iter().any(|step| match step {
        Step::Command(name, _) => name.starts_with(object),
        Step::Answer(..) => object == "answers",
        _ => false,
    })
}

fn source(class: &str, outcome: &Outcome, script: &Script, statements: &[String]) -> String {
    let (has_answers, has_chance) = (uses(script, "answers"), uses(script, "chance"));
    let parts: [(&[harness::Source], bool); 5] = [
        (&harness::SCENE, true),
        (&harness::FORMULAS, true),
        (&harness::STEERING, has_answers || has_chance),
        (&harness::ANSWERS, has_answers),
        (&harness::CHANCE, has_chance),
    ];
    let mut imports =
        BTreeSet::from(["import org.junit.jupiter.api.Assertions;", "import org.junit.jupiter.api.Test;"]);
    imports.extend(has_answers.then_some("import org.junit.jupiter.api.Assumptions;"));
    let mut support = String::new();
    for part in parts.into_iter().filter(|part| part.1).flat_map(|part| part.0) {
        for line in part.text.lines() {
            if line.starts_with("import java") {
                imports.insert(line);
            } else if line.is_empty() && !support.ends_with("\n\n") {
                support.push('\n');
            } else if !(line.is_empty() || line.starts_with("import ") || line.starts_with("package ")) {
                let nested = line.strip_prefix("public final class").map(|rest| format!("static final class{rest}"));
                writeln!(support, "    {}", nested.as_deref().unwrap_or(line)).ok();
            }
        }
    }
    let mut text = format!("package {PACKAGE};\n\n{}\n\n", Vec::from_iter(imports).join("\n"));
    let about = format!("heapspec found that {} breaks `{}`.", outcome.method, outcome.kind);
    let statement = outcome.statement.as_ref().map_or(&outcome.message, |statement| &statement.text);
    for line in [about.as_str(), ""].into_iter().chain(statement.lines()) {
        writeln!(text, "{}", format!("// {}", literal::comment(line)).trim_end()).ok();
    }
    writeln!(text, "class {class} {{\n    @Test\n    void counterexample() throws Exception {{").ok();
    for statement in statements {
        writeln!(text, "{}", format!("        {statement}").trim_end()).ok();
    }
    text + "    }\n\n    // What follows is the same in every such test.\n" + &support + "}\n"
}

fn indented(lines: Vec<String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("    {line}"))
}

fn statements(script: &Script, assertion: Vec<String>) -> Vec<String> {
    let (mut body, names) = steps(&script.steps, &mut BTreeMap::new());
    let method = script.method;
    let [owner, name, descriptor] =
        [&binary_name(method.owner), method.name.as_str(), method.descriptor.as_str()].map(literal::string);
    let (receiver, arguments) =
        (literal::operand(&script.receiver, &names), literal::varargs(&script.arguments, &names));
    let kept = if script.refused.is_some() { "" } else { "Scene.Run run = " };
    body.extend([String::new(), format!("{kept}scene.call({owner}, {name}, {descriptor}, {receiver}{arguments});")]);
    let mut lines = Vec::new();
    if !uses(script, "answers") {
        lines.push("Scene scene = new Scene(getClass().getClassLoader());".to_owned());
    } else {
        lines.push("Answers answers = new Answers(getClass().getClassLoader());".to_owned());
        lines.push("Scene scene = answers.scene;".to_owned());
        body.push("Assumptions.assumeTrue(answers.departure() == null, answers.departure());".to_owned());
    }
    if (uses(script, "answers") || uses(script, "chance")) && body.iter().any(|line| line.contains("finder.")) {
        lines.push("Finder finder = new Finder(scene);".to_owned());
    }
    body.push(String::new());
    body.extend(assertion);
    if uses(script, "chance") {
        lines.push("try (Chance chance = new Chance(scene)) {".to_owned());
        body = indented(body).chain(["}".to_owned()]).collect();
    }
    [lines, body].concat()
}

/// Also gives the variables that hold what they make. `counts` has how many variables have each stem.
fn steps(all: &[Step], counts: &mut BTreeMap<String, usize>) -> (Vec<String>, Vec<String>) {
    let (mut lines, mut names) = (Vec::new(), Vec::new());
    let class = |name| literal::string(&binary_name(name));
    for step in all {
        let operand = |operand: &Operand| literal::operand(operand, &names);
        let line = match step {
            Step::Make(recipe) => {
                let (stem, value) = match recipe {
                    Recipe::Object(name) => (name.simple_name(), format!("scene.object({})", class(*name))),
                    Recipe::Array(name, length) => ("array".into(), format!("scene.array({}, {length})", class(*name))),
                    Recipe::Collection(name) => (name.simple_name(), format!("scene.collection({})", class(*name))),
                    Recipe::Constant(field) => {
                        let name = literal::string(field.name.as_str());
                        ("constant".into(), format!("scene.constant({}, {name})", class(field.owner)))
                    }
                    Recipe::Exception(name) => (name.simple_name(), format!("call.exception({})", class(*name))),
                    Recipe::Text(text) => ("text".into(), format!("new String({})", operand(&Operand::Literal(*text)))),
                    Recipe::Boxed(value) => ("box".into(), operand(value)),
                    Recipe::Builder(name, text) => (
                        "builder".into(),
                        format!("scene.builder({}, {})", class(*name), operand(&Operand::Literal(*text))),
                    ),
                    Recipe::OfEnum(name, keys) => {
                        (name.simple_name(), format!("scene.ofEnum({}, {})", class(*name), class(*keys)))
                    }
                    Recipe::Lambda { site, target } => {
                        let [site, target] = [site, target]
                            .map(|words| Vec::from_iter(words.iter().map(|it| literal::string(it))).join(", "));
                        ("lambda".into(), format!("scene.lambda(new Scene.Site({site}), new Scene.Target({target}))"))
                    }
                };
                let stem = literal::identifier(&stem, false).trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
                let count = counts.entry(stem.clone()).or_default();
                *count += 1;
                names.push(format!("{stem}{count}"));
                format!("Object {stem}{count} = {value};")
            }
            Step::Watch(name) => format!("scene.watch({});", class(*name)),
            Step::Set(object, field, value) => {
                let (owner, name) = (class(field.owner), literal::string(field.name.as_str()));
                format!("scene.set({}, {owner}, {name}, {});", operand(object), operand(value))
            }
            Step::Fill(container, contents) => {
                format!("scene.fill({}{});", operand(container), literal::varargs(contents, &names))
            }
            Step::Capture(lambda, position, value) => {
                format!("scene.capture({}, {position}, {});", operand(lambda), operand(value))
            }
            Step::Command(name, given) => format!("{};", literal::call(name, given, &names)),
            Step::Answer(method, own, result) => {
                let (mut body, made) = steps(own, counts);
                let (method, result) = (literal::string(&selector(*method)), literal::operand(result, &made));
                if body.is_empty() {
                    format!("answers.on({method}, call -> {result});")
                } else {
                    body.push(format!("return {result};"));
                    lines.push(format!("answers.on({method}, call -> {{"));
                    lines.extend(indented(body));
                    "});".to_owned()
                }
            }
        };
        lines.push(line);
    }
    (lines, names)
}

/// `None` if the property cannot be written in Java.
fn assertion(trial: &Trial, outcome: &Outcome) -> Option<Vec<String>> {
    let states = ["Terms before = new Terms(run, run.before());", "Terms after = new Terms(run, run.after());"];
    let mut lines = Vec::from(states.map(String::from));
    let must_not_throw = |class: &str, message: &str| {
        vec![
            format!("if (scene.type({}).isInstance(run.thrown())) {{", literal::string(class)),
            format!("    Assertions.fail({}, run.thrown());", literal::string(message)),
            "}".to_owned(),
        ]
    };
    match &trial.claim {
        Claim::Asserts => return Some(must_not_throw("java.lang.AssertionError", "an assert fails")),
        Claim::Throws(class) => return Some(must_not_throw(&binary_name(*class), &outcome.message)),
        Claim::Modifies => {
            let allowed = allowed(trial.contract?.modifies.as_ref()?);
            lines.push(format!("Set<String> changes = before.changesIn(after{allowed});"));
            lines.push("Assertions.assertEquals(Set.of(), changes, \"`modifies` does not list these\");".to_owned());
        }
        Claim::Breaks(required) => {
            let unless_called = ["Scene.Run run = answers.refused();", "if (run == null) {", "    return;", "}"];
            lines.splice(..0, unless_called.map(String::from));
            let formula = formula::translate(required, &mut lines)?;
            lines.push(format!("Assertions.assertTrue({formula}, {});", literal::string(&outcome.message)));
        }
        Claim::Fails(check) => {
            let formula = formula::translate(&check.formula, &mut lines)?;
            let guard = if check.exits == Exits::Normal { "run.thrown() != null || " } else { "" };
            lines.push(format!("if (!({guard}{formula})) {{"));
            let message = literal::string(&format!("`{}` does not hold", check.name));
            lines.extend([format!("    Assertions.fail({message}, run.thrown());"), "}".to_owned()]);
        }
    }
    Some(lines)
}

fn allowed(modifies: &Modifies) -> String {
    let listed = modifies.locations.iter().map(|location| match location {
        Location::Field(field) | Location::Static(field) if modifies.names.contains(&field.name) => {
            field.name.to_string()
        }
        Location::Field(field) | Location::Static(field) => format!("{}.{}", binary_name(field.owner), field.name),
        Location::Elements(_) => "elems".to_owned(),
        Location::Model(field) => field.name.to_string(),
    });
    let names: BTreeSet<String> = listed.chain(modifies.names.iter().map(ToString::to_string)).collect();
    names.iter().map(|name| format!(", {}", literal::string(name))).collect()
}
