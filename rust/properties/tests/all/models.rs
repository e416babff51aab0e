//! The bundled models against the real JDK, on generated sequences of calls.
//!
//! A hash order makes a model branch, so the test follows every branch that has agreed with the JDK so far. Calls that
//! run from the JDK's bytecode are not followed here.

use std::collections::BTreeSet;

use heapspec_classes::{MethodRef, Name, Program, Type};
use heapspec_logic::{Atom, Evaluator, Execution, Expr, Location};
use heapspec_properties::{Allocation, Effect, Library, Lookup};
use heapspec_testkit::{compile, jdk_homes, jdk_tool, output_of};
use heapspec_verdict::{Contents, Heap, Object, ObjectId, Value};

#[derive(Clone, PartialEq)]
struct World {
    heap: Heap,
    pool: Vec<Value>,
}

type Outcome = Result<Option<Value>, Type>;

struct Machine<'a> {
    program: &'a Program,
    library: &'a Library,
    exercised: BTreeSet<(String, bool)>,
}

fn value(atom: Atom) -> Value {
    match atom {
        Atom::Null => Value::Null,
        Atom::Object(id) => Value::Ref(id),
        other => Value::Int(other.integer().unwrap() as i32),
    }
}

fn read(word: &str) -> Value {
    match word.split_at(1) {
        ("v", "0") => Value::Null,
        ("v", id) => Value::Ref(ObjectId(id.parse::<u32>().unwrap() - 1)),
        ("f", number) => Value::Float(number.parse::<f32>().unwrap().to_bits()),
        _ => Value::Int(word.parse().unwrap()),
    }
}

impl Machine<'_> {
    fn start(&self) -> World {
        let boxed = |class: &str, value| Object::new(class.into(), Contents::Boxed(value));
        let mut objects = ["a", "a", "b"].map(Object::string).to_vec();
        objects.extend([(); 2].map(|()| boxed("java/lang/Integer", Value::Int(1000))));
        objects.extend([boxed("java/lang/Long", Value::Long(1000)), Object::new(Name::object(), Contents::Plain)]);
        objects.extend([-500, 2000].map(|number| boxed("java/lang/Integer", Value::Int(number))));
        let models =
            self.library.models().iter().map(|decl| ((decl.field.owner, decl.field.name), Vec::new())).collect();
        World { heap: Heap { objects, statics: Vec::new(), models }, pool: Vec::new() }
    }

    fn evaluator<'e>(&'e self, heap: &'e Heap, receiver: Option<Value>, arguments: &'e [Value]) -> Evaluator<'e> {
        Evaluator::new(self.program, Execution { before: heap, after: heap, receiver, arguments, exit: None })
    }

    /// Every way in which the call can end; `None` if the models alone do not say.
    fn call(
        &mut self,
        heap: &Heap,
        method: MethodRef,
        this: Option<Value>,
        arguments: &[Value],
    ) -> Option<Vec<(Heap, Outcome)>> {
        let class = this.map_or(method.owner, |this| heap.get(this.object().unwrap()).unwrap().class);
        let is_virtual = this.is_some() && !method.is_constructor();
        let target = if is_virtual { self.program.dispatch(class, method)?.id } else { method };
        let Lookup::Model(effect) = self.library.lookup(self.program, class, target) else { return None };
        effect.primitives.is_empty().then_some(())?;
        effect.then.as_ref().is_none_or(|call| call.returned.is_none()).then_some(())?;
        let mut before = heap.clone();
        let mut given = Vec::new();
        for (var, allocation) in &effect.fresh {
            let object = match allocation {
                Allocation::Instance(class) | Allocation::Shared(class, _) => {
                    Object::new(class.class()?, Contents::Plain)
                }
                Allocation::Array { ty, length } => {
                    let length = self.evaluator(heap, this, arguments).relation(length).unwrap().only()?.integer()?;
                    Object::new(ty.class()?, Contents::Array(vec![Value::Null; length as usize]))
                }
                Allocation::ArrayLike { .. } => return None,
            };
            given.push((Expr::var(*var), Atom::Object(before.add(object))));
        }
        let mut evaluator = self.evaluator(heap, this, arguments);
        evaluator.holds(&effect.supported).unwrap().then_some(())?;
        let thrown = effect.throws.iter().find(|(_, when)| evaluator.holds(when).unwrap());
        let branches: Vec<_> = match &effect.choices[..] {
            [(var, set)] if thrown.is_none() => {
                let members = evaluator.relation(set).unwrap();
                members.atoms().iter().map(|&atom| [&given[..], &[(Expr::var(*var), atom)]].concat()).collect()
            }
            _ => vec![given],
        };
        self.exercised.insert((format!("{class} {}", effect.name), thrown.is_some()));
        if let Some(&(class, _)) = thrown {
            return Some(vec![(heap.clone(), Err(class))]);
        }
        let ends = branches.iter().map(|given| self.finish(effect, &before, this, arguments, given));
        ends.collect::<Option<Vec<_>>>().map(|ends| ends.concat())
    }

    fn finish(
        &mut self,
        effect: &Effect,
        before: &Heap,
        this: Option<Value>,
        arguments: &[Value],
        given: &[(Expr, Atom)],
    ) -> Option<Vec<(Heap, Outcome)>> {
        let mut evaluator = self.evaluator(before, this, arguments);
        given.iter().for_each(|(var, atom)| evaluator.give(var, heapspec_logic::Relation::single(*atom)));
        let mut one = |expr: &Expr| {
            value(evaluator.relation(expr).unwrap().only().unwrap_or_else(|| panic!("{}: {expr}", effect.name)))
        };
        let result = effect.result.as_ref().map(&mut one);
        let passed: Vec<Value> = effect.then.iter().flat_map(|call| &call.arguments).map(&mut one).collect();
        let mut after = before.clone();
        for assignment in &effect.assignments {
            let Some(target) = evaluator.relation(&assignment.target).unwrap().only().map(value) else { continue };
            let new = evaluator.relation(&assignment.value).unwrap();
            let object = &mut after.objects[target.object()?.0 as usize];
            if let Location::Model(field) = assignment.location {
                let carried = &self.library.class(self.program, object.class).unwrap().fields;
                assert!(carried.iter().any(|decl| decl.field == field), "{} sets {field:?}", effect.name);
                let (_, tuples) = after.models.iter_mut().find(|(name, _)| *name == (field.owner, field.name))?;
                tuples.retain(|tuple| tuple[0] != target);
                tuples.extend(
                    new.tuples().map(|tuple| [target].into_iter().chain(tuple.iter().copied().map(value)).collect()),
                );
                tuples.sort();
            } else if let Location::Field(field) = assignment.location {
                object.fields.push((field, value(new.only()?)));
            } else if let Contents::Array(slots) = &mut object.contents {
                new.tuples().for_each(|slot| slots[slot[0].integer().unwrap() as usize] = value(slot[1]));
            }
        }
        let Some(call) = &effect.then else { return Some(vec![(after, Ok(result))]) };
        let ends = call.dispatch.then(|| self.call(&after, call.method, Some(passed[0]), &passed[1..]))??;
        Some(ends.into_iter().map(|(heap, outcome)| (heap, outcome.map(|inner| result.or(inner)))).collect())
    }

    /// The worlds that agree with one line of the log; `None` if the models alone do not say.
    fn step(&mut self, world: &World, words: &[&str]) -> Option<Vec<World>> {
        let method = MethodRef::new(words[1], words[2], words[3]);
        let (real, arguments) = words[4..].split_last().unwrap();
        let arguments: Vec<Value> = arguments.iter().map(|word| read(word)).collect();
        let mut heap = world.heap.clone();
        let made = method.is_constructor().then(|| Value::Ref(heap.add(Object::new(method.owner, Contents::Plain))));
        let this = made.or(words[0].parse().ok().map(|at: usize| world.pool[at]));
        let mut worlds = Vec::new();
        for (heap, outcome) in self.call(&heap, method, this, &arguments)? {
            let mut pool = world.pool.clone();
            let agrees = match (outcome.map(|result| result.or(made)), real.split_at(1)) {
                (Err(class), ("!", thrown)) => class.class()? == thrown,
                (Err(_), _) | (_, ("!", _)) => false,
                (Ok(_), ("-", "")) => true,
                (Ok(result), ("[", slots)) => {
                    let slots = slots.split('v').skip(1).map(|id| read(&format!("v{id}"))).collect();
                    heap.get(result?.object()?)?.contents == Contents::Array(slots)
                }
                (Ok(result), ("p", at)) => result == Some(pool[at.parse::<usize>().ok()?]),
                (Ok(result), ("e", "ntry")) => {
                    pool.extend(result);
                    result.and_then(Value::object).is_some()
                }
                (Ok(result), ("n", "ew")) => {
                    let is_another = result.is_some_and(|it| !pool.contains(&it));
                    pool.extend(result);
                    is_another
                        && result
                            .and_then(Value::object)
                            .is_some_and(|id| id.0 as usize >= self.start().heap.objects.len())
                }
                (Ok(result), _) => result == Some(read(real)),
            };
            if agrees {
                for &object in &pool {
                    let Some(model) = self.library.class(self.program, heap.get(object.object()?)?.class) else {
                        continue;
                    };
                    assert_eq!(self.evaluator(&heap, Some(object), &[]).holds(&model.invariant), Ok(true), "{words:?}");
                }
                worlds.push(World { heap, pool });
            }
        }
        Some(worlds)
    }

    /// Gives the most worlds that were open at once.
    fn follow(&mut self, log: &str) -> usize {
        let (mut worlds, mut most) = (vec![self.start()], 1);
        for (at, line) in log.lines().enumerate() {
            let words: Vec<&str> = line.split(' ').collect();
            let only_reads = ["isEmpty", "toArray", "contains"].contains(&words[2])
                && !line.contains("new")
                && !line.contains("entry");
            let changes_nothing = only_reads || line.ends_with("UnsupportedOperationException");
            match worlds.iter().map(|world| self.step(world, &words)).collect::<Option<Vec<_>>>() {
                Some(next) => worlds = next.concat(),
                None if changes_nothing => {}
                None => break,
            }
            assert!(
                !worlds.is_empty(),
                "the model differs at the last of:\n{}",
                log.lines().take(at + 1).collect::<Vec<_>>().join("\n")
            );
            worlds.dedup();
            most = most.max(worlds.len());
            if most > 12 {
                break;
            }
        }
        most
    }
}

#[test]
fn the_models_do_what_each_installed_jdk_does() {
    let rounds = std::env::var("HEAPSPEC_FUZZ").unwrap_or_else(|_| "900".to_owned());
    let mut compiled = compile(&[("Operations.java", include_str!("Operations.java"))]);
    for jdk in jdk_homes() {
        let mut java = std::process::Command::new(jdk_tool(&jdk, "java"));
        let logs = output_of(
            java.arg("-XX:TieredStopAtLevel=1").arg("-cp").arg(&compiled.classes).args(["Operations", &rounds]),
        );
        compiled.jdk = jdk;
        let program = compiled.program();
        let library = Library::try_load(&program, heapspec_jdk::models()).unwrap();
        let mut machine = Machine { program: &program, library: &library, exercised: BTreeSet::new() };
        let mut branched = BTreeSet::new();
        for log in logs.split_terminator("\n\n") {
            if machine.follow(log) > 1 {
                branched.insert(log.split(' ').nth(1).unwrap());
            }
        }
        assert_eq!(
            branched,
            ["java/util/HashMap", "java/util/Map", "java/util/concurrent/ConcurrentHashMap"].into(),
            "only a hash order is left open"
        );
        println!("{} pairs of a class's method and its kind of exit", machine.exercised.len());
        assert!(machine.exercised.len() > 380);
    }
}
