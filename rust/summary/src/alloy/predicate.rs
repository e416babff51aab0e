//! One method's predicate.

use std::fmt::Write;

use heapspec_classes::{MethodRef, Name, Type};
use heapspec_logic::{Expr, Function, Location, Op, State};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::formula::{Level, Printer};
use super::names::{OVERLOADED, Vocabulary, first_free, identifier, short_name};
use super::one_line;
use crate::{Assumption, Bounds, Ending, Exit, Precision, Reach, Spec};

/// A part that occurs twice is named if it has at least this many operators.
const WORTH_NAMING: u32 = 12;

struct Writer<'p, 'a> {
    printer: Printer<'p, 'a>,
    spec: &'p Spec,
    is_static: bool,
    result: Option<Type>,
    can_throw: bool,
    /// The names of this predicate's parameters and variables.
    locals: Vec<String>,
    depth: usize,
}

pub(super) fn write(out: &mut String, vocabulary: &mut Vocabulary<'_>, spec: &Spec) {
    let (method, program) = (spec.method, vocabulary.program);
    let (signature, tests) = (method.signature(), name_tests(vocabulary, spec));

    let mut writer = Writer {
        printer: Printer {
            out,
            vocabulary,
            owner: method.owner,
            params: Vec::new(),
            named: FxHashMap::default(),
            tests,
        },
        spec,
        is_static: program.method(method).is_some_and(|method| method.access.is_static()),
        result: signature.result,
        can_throw: spec.exits.iter().any(|exit| exit.ending != Ending::Return),
        locals: Vec::new(),
        depth: 0,
    };
    let names = heapspec_ir::body(program, method).map(|body| body.param_names()).unwrap_or_default();
    for (position, &ty) in signature.params.iter().enumerate() {
        let name = names
            .get(position + usize::from(!writer.is_static))
            .map_or_else(|| format!("arg{position}"), Name::to_string);
        let name = writer.local(&name);
        writer.printer.params.push((name, ty));
    }
    writer.comments();
    writer.predicate();
}

/// Names the calls that the spec makes under a comprehension.
fn name_tests(vocabulary: &mut Vocabulary<'_>, spec: &Spec) -> Vec<(Op, String)> {
    let (mut uses, mut tests) = (IndexMap::default(), Vec::<(Op, String)>::new());
    let formulas = spec.exits.iter().flat_map(Exit::formulas).filter(|formula| formula.mentions_apply());
    formulas.for_each(|formula| count_parts(formula, &mut uses));
    for part in uses.keys().filter(|part| !part.free_vars().is_empty()) {
        if let Op::Apply(Function::Method(method, _)) = part.op()
            && crate::named::is_consistent(method)
            && tests.iter().all(|(op, _)| *op != part.op())
        {
            let name = format!("java_equals{}", vocabulary.tests.len() + 1);
            vocabulary.tests.push((method, name.clone()));
            tests.push((part.op(), name));
        }
    }
    tests
}

/// How often each part occurs, counting the parts of a repeated part once. Parts come before what holds them.
fn count_parts(expr: &Expr, uses: &mut IndexMap<Expr, u32, FxBuildHasher>) {
    match uses.get_mut(expr) {
        Some(count) => *count += 1,
        None if expr.args().is_empty() && !matches!(expr.op(), Op::Apply(_)) => {}
        None => {
            let is_removal = expr.op() == Op::Difference && expr.args()[1].op() == Op::DomainRestrict;
            let parts = if is_removal { expr.args()[1].args() } else { expr.args() };
            parts.iter().for_each(|part| count_parts(part, uses));
            uses.insert(expr.clone(), 1);
        }
    }
}

impl Writer<'_, '_> {
    /// A name that hides no other. It starts in lower case, so no class that is named later can have it.
    fn local(&mut self, wanted: &str) -> String {
        let mut wanted = identifier(wanted).replacen("java_", "java", 1).replacen("call_", "call", 1);
        wanted[..1].make_ascii_lowercase();
        let is_taken = |name: &str| {
            self.printer.vocabulary.is_needed(name)
                || OVERLOADED.contains(&name)
                || self.locals.iter().any(|local| local == name)
        };
        let name = first_free(wanted, is_taken);
        self.locals.push(name.clone());
        name
    }

    fn line(&mut self, text: &str) {
        self.printer.out.push('\n');
        (0..self.depth).for_each(|_| self.printer.text("  "));
        self.printer.text(text);
    }

    fn comments(&mut self) {
        let spec = self.spec;
        let mut lines = vec![format!("{}: {}", spec.method, spec.precision)];
        lines.extend(spec.reasons.iter().map(|reason| format!("not exact: {reason}")));
        lines.extend(assumptions(spec));
        if spec.precision >= Precision::Frame && spec.exits.iter().any(|exit| exit.others != Reach::Nothing) {
            for call in &spec.calls {
                let arguments: Vec<String> =
                    call.arguments.iter().map(|argument| self.plain(argument.as_ref())).collect();
                lines.push(format!(
                    "may call {}.{}[{}]",
                    short_name(call.method.owner),
                    call.method.java_name(),
                    arguments.join(", ")
                ));
            }
            let mut written: Vec<String> = spec.writes.iter().map(|&location| java_name(location)).collect();
            written.dedup();
            lines.extend(
                (!written.is_empty())
                    .then(|| format!("besides what its calls change, it writes only: {}", written.join(", "))),
            );
        }
        lines.dedup();
        lines.iter().for_each(|line| _ = writeln!(self.printer.out, "// {}", one_line(line)));
    }

    /// An argument as a comment shows it: `_` unless it is a short path.
    fn plain(&self, argument: Option<&Expr>) -> String {
        match argument.map(|argument| (argument.op(), argument.args())) {
            Some((Op::This, _)) => "this".to_owned(),
            Some((Op::Param(position), _)) => self.printer.params[usize::from(position)].0.clone(),
            Some((Op::Read(Location::Static(field), _), _)) => field.name.to_string(),
            Some((Op::Const(_), _)) => argument.map(Expr::to_string).unwrap_or_default(),
            Some((Op::Join, [object, field])) if let Op::Read(Location::Field(field), _) = field.op() => {
                format!("{}.{}", self.plain(Some(object)), field.name)
            }
            Some((Op::Apply(Function::Method(method, _)), [receiver])) => {
                format!("{}[{}]", method.java_name(), self.plain(Some(receiver)))
            }
            _ => "_".to_owned(),
        }
    }

    fn predicate(&mut self) {
        let (spec, vocabulary) = (self.spec, &mut *self.printer.vocabulary);
        let class = vocabulary.class(spec.method.owner).to_owned();
        let name = vocabulary.predicate(spec.method.java_name().trim_matches(['<', '>']));
        let name = if self.is_static { name } else { format!("{class}.{name}") };
        let mut params: Vec<String> =
            self.printer.params.iter().map(|(name, ty)| format!("{name}: {}", vocabulary.ty(*ty))).collect();
        params.extend(self.result.map(|ty| format!("result: {}", vocabulary.ty(ty))));
        params.extend(self.can_throw.then(|| "thrown: lone Object".to_owned()));
        _ = write!(self.printer.out, "pred {name}[{}] {{", params.join(", "));
        self.depth = 1;
        if spec.exits.iter().all(|exit| exit.allocations.is_empty()) {
            self.scoped(&spec.exits, |writer| writer.alternatives(Self::exit));
        } else {
            self.alternatives(|writer, exit| writer.scoped(std::slice::from_ref(exit), |writer| writer.exit(exit)));
        }
        self.printer.text("\n}\n");
    }

    fn alternatives(&mut self, write: impl Fn(&mut Self, &Exit)) {
        match &self.spec.exits[..] {
            [] => self.line("some none // it never ends"),
            [only] => write(self, only),
            exits => {
                for (position, exit) in exits.iter().enumerate() {
                    self.line(if position == 0 { "{" } else { "} or {" });
                    self.depth += 1;
                    write(self, exit);
                    self.depth -= 1;
                }
                self.line("}");
            }
        }
    }

    /// Declares the exits' allocations, calls and shared parts around `body`.
    fn scoped(&mut self, exits: &[Exit], body: impl FnOnce(&mut Self)) {
        let (locals, depth) = (self.locals.len(), self.depth);
        let mut uses = IndexMap::default();
        exits.iter().flat_map(Exit::formulas).for_each(|formula| count_parts(formula, &mut uses));
        let mut declared = Vec::new();
        for allocation in exits.iter().flat_map(|exit| &exit.allocations) {
            let class =
                self.printer.vocabulary.class(allocation.site.ty.class().unwrap_or_else(Name::object)).to_owned();
            let name = self.local(&format!("new{class}"));
            declared.push(format!("{name}: {class}"));
            self.printer.named.insert(Expr::leaf(Op::Fresh(allocation.site)), name);
        }
        let mut calls = Vec::new();
        for part in uses.keys() {
            let (Op::Apply(Function::Method(method, _)), None) = (part.op(), self.printer.test_name(part)) else {
                continue;
            };
            let name = self.local(&format!("{}Call", method.java_name().trim_matches(['<', '>'])));
            declared.push(format!("{name}: {}", self.printer.vocabulary.call(method)));
            let answer = match method.descriptor.rsplit(')').next().and_then(Type::parse) {
                // The methods of handles answer to every descriptor.
                _ if heapspec_jdk::Trait::Polymorphic.of(method.owner) => "anyValue",
                Some(ty) if !ty.is_ref() => "number",
                _ => "object",
            };
            self.printer.named.insert(part.clone(), format!("{name}.{answer}"));
            calls.push((name, method, part));
        }
        if !declared.is_empty() {
            self.line(&format!("some {} {{", declared.join(", ")));
            self.depth += 1;
        }
        let is_shared = |(part, count): &(&Expr, &u32)| {
            **count > 1
                && part.size() >= WORTH_NAMING
                && part.free_vars().is_empty()
                && !matches!(part.op(), Op::Apply(_))
        };
        let shared: Vec<&Expr> = uses.iter().filter(is_shared).map(|(part, _)| part).collect();
        self.name_shared(&shared);
        calls.into_iter().for_each(|(name, method, call)| self.arguments(&name, method, call));
        body(self);
        while self.depth > depth {
            self.depth -= 1;
            self.line("}");
        }
        self.locals.truncate(locals);
        self.printer.named.clear();
    }

    fn name_shared(&mut self, shared: &[&Expr]) {
        for (position, &part) in shared.iter().enumerate() {
            let name = self.local(&format!("{}{}", if part.is_formula() { "c" } else { "e" }, position + 1));
            self.line(&format!("{} {name} = ", if position == 0 { "let" } else { "   " }));
            let flag = self.printer.is_flag(part);
            self.printer.write(part, Level::Union, flag);
            self.printer.text(if position + 1 == shared.len() { " {" } else { "," });
            self.printer.named.insert(part.clone(), name);
        }
        self.depth += usize::from(!shared.is_empty());
    }

    fn arguments(&mut self, name: &str, method: MethodRef, call: &Expr) {
        let declared = self.printer.vocabulary.program.resolve_method(method);
        let receivers = usize::from(declared.is_some_and(|method| !method.access.is_static()));
        for (position, argument) in call.args().iter().enumerate() {
            if position == 0 {
                self.line("");
            } else {
                self.printer.text(" and ");
            }
            match position.checked_sub(receivers) {
                None => _ = write!(self.printer.out, "{name}.on = "),
                Some(position) => {
                    _ = write!(self.printer.out, "{name}.argument{} = ", position + 1);
                    self.printer.vocabulary.most_arguments = self.printer.vocabulary.most_arguments.max(position + 1);
                }
            }
            self.printer.write(argument, Level::Union, false);
        }
    }

    fn exit(&mut self, exit: &Exit) {
        for conjunct in exit.condition.conjuncts().iter().filter(|conjunct| !conjunct.is_true()) {
            self.line("");
            self.printer.write(conjunct, Level::Top, false);
        }
        match exit.ending.exception() {
            Some(class) => {
                let class = self.printer.vocabulary.class(class).to_owned();
                self.line(&format!("throws[thrown, {class}]"));
            }
            None if self.can_throw => self.line("no thrown"),
            None => {}
        }
        self.allocations(exit);
        if let Some(result) = &exit.result {
            self.bounds("result", result, self.result == Some(Type::Boolean));
        }
        let mut changed = Vec::new();
        for (location, bounds) in &exit.changes {
            let start = self.printer.out.len();
            self.printer.location(*location);
            let after = self.printer.out.split_off(start) + "'";
            self.bounds(&after, bounds, self.printer.is_flag(&Expr::read(*location, State::Pre)));
            changed.push(format!("\"{}\"", self.printer.vocabulary.location(*location)));
        }
        let others = match exit.others {
            Reach::Nothing => None,
            Reach::Collections => Some("collections"),
            Reach::NonFinal => Some("nonFinal"),
            Reach::Anything => Some("anything"),
        };
        self.printer.vocabulary.helpers.extend(others);
        changed.extend(others.map(str::to_owned));
        self.line(&format!("modifies[{}]", if changed.is_empty() { "none".to_owned() } else { changed.join(" + ") }));
    }

    fn allocations(&mut self, exit: &Exit) {
        let references = self.printer.params.iter().filter(|(_, ty)| ty.is_ref()).map(|(name, _)| name.clone());
        let mut others: Vec<String> =
            (!self.is_static).then(|| "this".to_owned()).into_iter().chain(references).collect();
        for allocation in &exit.allocations {
            let name = self.printer.named[&Expr::leaf(Op::Fresh(allocation.site))].clone();
            self.printer.vocabulary.helpers.insert("isNew");
            self.line(&format!(
                "isNew[{name}, {}]",
                if others.is_empty() { "none".to_owned() } else { others.join(" + ") }
            ));
            if let Some(length) = &allocation.length {
                self.printer.text(" and ");
                self.printer.write(length, Level::Union, false);
                _ = write!(self.printer.out, " in {name}.length");
            }
            others.push(name);
        }
    }

    fn bounds(&mut self, subject: &str, bounds: &Bounds, flag: bool) {
        let (lower, (symbol, upper)) = match bounds {
            Bounds::Exact(value) => (None, ("=", Some(value))),
            Bounds::Between { lower, upper } => (Some(lower).filter(|lower| !lower.is_empty()), ("in", upper.as_ref())),
            Bounds::Any => return,
        };
        if let Some(lower) = lower {
            self.line("");
            self.printer.write(lower, Level::Union, flag);
            _ = write!(self.printer.out, " in {subject}");
        }
        if let Some(upper) = upper {
            self.line(&format!("{subject} {symbol} "));
            self.printer.write(upper, Level::Union, flag);
        }
    }
}

/// A line for each kind.
fn assumptions(spec: &Spec) -> impl Iterator<Item = String> {
    let mut names = [const { Vec::new() }; 3];
    for assumption in &spec.assumptions {
        match *assumption {
            Assumption::Contract(method) => {
                names[0].push(format!("{}.{}", short_name(method.owner), method.java_name()))
            }
            Assumption::Model(class) => names[1].push(short_name(class)),
            Assumption::Holds(field, class) => names[2].push(format!("{} ({})", field.name, short_name(class))),
        }
    }
    let heads = ["that these keep their contracts", "the models of", "that these hold what they were given"];
    heads.into_iter().zip(names).filter(|(_, names)| !names.is_empty()).map(|(head, mut names)| {
        names.dedup();
        format!("assumes {head}: {}", names.join(", "))
    })
}

fn java_name(location: Location) -> String {
    match location {
        Location::Field(field) | Location::Static(field) => field.name.to_string(),
        Location::Elements(_) => "array elements".to_owned(),
        Location::Model(field) => field.name.to_string(),
    }
}
