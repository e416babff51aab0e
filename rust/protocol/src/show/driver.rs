//! JUnit 5 tests that take a machine's transitions on the real class.

use super::{identifier, one_line};
use crate::machine::{Effect, Machine, Transition, Witness};
use crate::witness::as_type;
use heapspec_classes::{Name, Program};

/// The Java source of one test class.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Driver {
    /// Its name, with its package: that of the class under test, or none for a class of the JDK.
    pub class: String,
    pub source: String,
    /// How many transitions it covers: those that have a witness.
    pub tests: usize,
}

const STUB: &str = "
    /** An implementation whose methods all return zero, false or null. */
    private static <T> T stub(Class<T> type) {
        return type.cast(java.lang.reflect.Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, (self, method, arguments) -> {
            Class<?> result = method.getReturnType();
            return result == void.class ? null : java.lang.reflect.Array.get(java.lang.reflect.Array.newInstance(result, 1), 0);
        }));
    }
";

impl Machine {
    /// One test for each transition: it leads an object to the starting state, makes the call, and then checks the
    /// state that it is in by the calls that the machine says must throw there.
    pub fn driver(&self, program: &Program) -> Driver {
        let package = if self.is_jdk { String::new() } else { self.class.package().replace('/', ".") };
        let local = self.class.rsplit('/').next().unwrap_or_default();
        let name = format!("{}ProtocolTest", identifier(local));
        let witnessed =
            self.transitions.iter().filter_map(|transition| Some((transition, transition.witness.as_ref()?)));
        let tests: Vec<String> =
            witnessed.enumerate().map(|(at, (own, witness))| self.test(program, at, own, witness)).collect();
        let mut source =
            if package.is_empty() { String::new() } else { format!("package {};\n\n", one_line(&package)) };
        source += "import static org.junit.jupiter.api.Assertions.*;\n\nimport org.junit.jupiter.api.Test;\n\n";
        source += &format!("// Written by heapspec from the state machine of {}.\n", one_line(&self.class.java_name()));
        source += "@SuppressWarnings({\"rawtypes\", \"unchecked\", \"cast\", \"deprecation\", \"removal\"})\n";
        source += &format!("class {name} {{\n{}", tests.join("\n"));
        if tests.iter().any(|test| test.contains("stub(")) {
            source += STUB;
        }
        let class = if package.is_empty() { name } else { format!("{package}.{name}") };
        Driver { class, source: source + "}\n", tests: tests.len() }
    }

    fn test(&self, program: &Program, number: usize, transition: &Transition, witness: &Witness) -> String {
        let from = transition.from.map_or("start".to_owned(), |state| format!("s{state}"));
        let call = &witness.call;
        let mut body = witness.setup.clone();
        body.push(match (witness.exception, &witness.declares, &witness.returns) {
            (Some(exception), ..) => expect_throw(exception, call),
            (_, Some(declaration), _) => format!("{declaration} = {call};"),
            (_, _, Some(result)) if transition.is_certain => format!("assertEquals({result}, {call});"),
            _ => format!("{call};"),
        });
        let outcome = match transition.effect {
            Effect::Throws(exception) => format!("throws {}", exception.simple_name()),
            Effect::Enters(state) => {
                let probe =
                    self.probe(state).and_then(|probe| Some((probe.method, probe.witness.as_ref()?.exception?)));
                body.extend(probe.map(|(method, exception)| {
                    let receiver = as_type(program, &witness.variable, witness.variable_type, method.owner);
                    expect_throw(exception, &format!("{receiver}.{}()", method.name))
                }));
                format!("leads to {}", self.states[state].name())
            }
        };
        let start = transition.from.map_or_else(String::new, |state| format!("From {}, ", self.states[state].name()));
        let comment = one_line(&format!("{start}{} {outcome}", transition.label()));
        let name = format!("{from}_{}_{number}", identifier(transition.method.java_name()));
        let body: String = body.iter().map(|statement| format!("        {}\n", one_line(statement))).collect();
        format!("    // {comment}\n    @Test\n    void {name}() throws Throwable {{\n{body}    }}\n")
    }

    /// A call without arguments that has one outcome in `state`, a throw, and does not have it in every state.
    fn probe(&self, state: usize) -> Option<&Transition> {
        let own = || self.transitions.iter().filter(|own| own.is_own_call() && own.method.descriptor.starts_with("()"));
        let throws = own()
            .filter(|own| own.from == Some(state) && matches!(own.effect, Effect::Throws(_)) && own.witness.is_some());
        let is_decisive = |probe: &&Transition| {
            let others = || own().filter(|other| other.method == probe.method && other.effect != probe.effect);
            others().next().is_some() && others().all(|other| other.from != probe.from)
        };
        // The rarest outcome says most about the state.
        let spread = |probe: &&Transition| {
            own().filter(|other| (other.method, other.effect) == (probe.method, probe.effect)).count()
        };
        throws.filter(is_decisive).min_by_key(spread)
    }
}

fn expect_throw(exception: Name, call: &str) -> String {
    format!("assertThrows({}.class, () -> {call});", exception.java_name())
}
