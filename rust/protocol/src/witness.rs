//! An emulated client, as Java source.

use crate::api::Member;
use crate::component::{ARRAY_LENGTH, Argument};
use crate::emulation::{Call, Emulation, Outcome};
use crate::machine::Witness;
use heapspec_classes::{Name, Program, Type};
use heapspec_ir::Const;

struct Writer<'a, 'p> {
    emulation: &'a Emulation<'p>,
    /// The name and declared type of each held object.
    variables: Vec<(String, Name)>,
}

/// The calls that lead to the call with this number, and that call, for the held object at `position`.
pub(crate) fn witness(emulation: &Emulation, call: usize, position: usize) -> Witness {
    let last = &emulation.calls[call];
    let earlier = |call: &&Call| emulation.worlds[call.world].reached_by.map(|index| &emulation.calls[index]);
    let mut path: Vec<&Call> = std::iter::successors(Some(last), earlier).skip(1).collect();
    path.reverse();
    let mut writer = Writer { emulation, variables: Vec::new() };
    let statement =
        |(declares, call): (Option<String>, String)| declares.map_or_else(String::new, |d| d + " = ") + &call + ";";
    let setup = path.into_iter().map(|call| statement(writer.call(call))).collect();
    let (declares, call) = writer.call(last);
    let (returns, exception) = match last.outcome {
        Outcome::Returns { value, .. } => {
            let known = value.constant().zip(last.member.result).filter(|(_, ty)| !ty.is_ref());
            (known.and_then(|(value, ty)| literal(value, ty)), None)
        }
        Outcome::Throws { exception, .. } => {
            let client = emulation.component.client;
            (None, client.program.superclasses(exception).map(|class| class.name).find(|name| client.can_name(*name)))
        }
    };
    let (variable, variable_type) = writer.variables.swap_remove(position);
    Witness { setup, call, declares, returns, variable, variable_type, exception }
}

/// `variable`, cast if its type is not a `wanted`.
pub(crate) fn as_type(program: &Program, variable: &str, declared: Name, wanted: Name) -> String {
    if program.is_subtype(declared, wanted) == Some(true) {
        variable.to_owned()
    } else {
        format!("(({}) {variable})", wanted.java_name())
    }
}

impl Writer<'_, '_> {
    /// The declaration that keeps the call's result, and the call.
    fn call(&mut self, call: &Call) -> (Option<String>, String) {
        let expression = self.invocation(&call.member, call.receiver, &call.arguments);
        let Outcome::Returns { world, .. } = call.outcome else { return (None, expression) };
        let Some(held) = self.emulation.worlds[world].held.get(self.variables.len()) else { return (None, expression) };
        let component = &self.emulation.component;
        let (class, result) = (component.roles[held.role].class, call.member.result.and_then(Type::class));
        let declared = [Some(class), result].into_iter().flatten().find(|name| component.client.can_name(*name));
        let declared = declared.unwrap_or(Name::object());
        let mut letters = declared.simple_name().chars().filter(char::is_ascii_alphabetic).collect::<String>();
        letters.insert(0, 'a');
        let name = format!("{}{}", &letters[usize::from(letters.len() > 1)..], self.variables.len() + 1);
        let name = name[..1].to_lowercase() + &name[1..];
        self.variables.push((name.clone(), declared));
        let cast = if result == Some(declared) { String::new() } else { format!("({}) ", declared.java_name()) };
        (Some(format!("{} {name}", declared.java_name())), cast + &expression)
    }

    fn held(&self, position: usize, wanted: Name) -> String {
        let (variable, declared) = &self.variables[position];
        as_type(self.emulation.interpreter.program, variable, *declared, wanted)
    }

    fn invocation(&self, member: &Member, receiver: Option<usize>, arguments: &[Argument]) -> String {
        let argument = |(argument, ty): (&Argument, &Type)| {
            let text = self.argument(argument, *ty);
            let is_exact =
                *ty == Type::string() || !ty.is_ref() || matches!(argument, Argument::Array(_) | Argument::Stub(_));
            if member.is_overloaded && !is_exact { format!("({ty}) {text}") } else { text }
        };
        let arguments = arguments.iter().zip(&member.params).map(argument).collect::<Vec<_>>().join(", ");
        match receiver {
            Some(position) => format!("{}.{}({arguments})", self.held(position, member.id.owner), member.id.name),
            None if member.is_static => format!("{}.{}({arguments})", member.id.owner.java_name(), member.id.name),
            None => format!("new {}({arguments})", member.id.owner.java_name()),
        }
    }

    fn argument(&self, argument: &Argument, ty: Type) -> String {
        match argument {
            Argument::Constant(constant) => literal(*constant, ty).unwrap_or_default(),
            Argument::Array(class) => {
                format!("new {}", class.java_name().replacen("[]", &format!("[{ARRAY_LENGTH}]"), 1))
            }
            Argument::Stub(interface) => format!("stub({}.class)", interface.java_name()),
            Argument::Held(position) => self.held(*position, ty.class().unwrap_or(Name::object())),
            Argument::Made(creator, arguments) => self.invocation(creator, None, arguments),
        }
    }
}

/// The only strings are the samples, which need no escapes.
fn literal(constant: Const, ty: Type) -> Option<String> {
    Some(match (constant, ty) {
        (Const::Null, _) => "null".to_owned(),
        (Const::String(text), _) => format!("\"{text}\""),
        (Const::Int(value), Type::Boolean) => (value != 0).to_string(),
        (Const::Int(value), Type::Int) => value.to_string(),
        (Const::Int(value), _) => format!("({ty}) {value}"),
        (Const::Long(value), _) => format!("{value}L"),
        (Const::Float(bits), _) if f32::from_bits(bits).is_finite() => format!("{:?}f", f32::from_bits(bits)),
        (Const::Double(bits), _) if f64::from_bits(bits).is_finite() => format!("{:?}", f64::from_bits(bits)),
        _ => return None,
    })
}
