//! A program with known bugs, and a counterexample for each.

use std::path::Path;

use heapspec_classes::{FieldRef, Name, Program};
use heapspec_properties::{Properties, PropertyFile};
use heapspec_testkit::{Compiled, compile_with, jdk_home};
use heapspec_verdict::{
    Contents, Counterexample, Exit, FindingKind, Heap, Kind, Location, Object, Outcome, Value, Verdict,
};

const SOURCE: &str = include_str!("../fixtures/Bugs.java");

pub struct Fixture {
    pub compiled: Compiled,
    pub program: Program,
    pub properties: Properties,
}

impl Fixture {
    pub fn buggy(jdk: &Path) -> Self {
        Self::of(jdk, SOURCE)
    }

    pub fn mended() -> Self {
        let mut parts = SOURCE.split("/*<*/");
        let mut source: String = parts.by_ref().take(2).collect();
        for part in parts {
            source += &part.split_once("/*=").expect("a mend").1.replacen(">*/", "", 1);
        }
        Self::of(&jdk_home(), &source)
    }

    fn of(jdk: &Path, source: &str) -> Self {
        let compiled = compile_with(jdk, &["-g"], &[], &[("Bugs.java", source)]);
        let program = compiled.program();
        let file = PropertyFile::new("bugs.heapspec", include_str!("../fixtures/bugs.heapspec"));
        let properties = heapspec_properties::resolve(&program, heapspec_jdk::models(), &[file])
            .unwrap_or_else(|errors| panic!("{errors}"));
        Self { compiled, program, properties }
    }

    pub fn scene(&self) -> Scene<'_> {
        Scene { program: &self.program, heap: Heap::default() }
    }

    /// One for each bug that the mended program lacks.
    pub fn violations(&self) -> Vec<Outcome> {
        let plain = |method, name, arguments: &[Value]| self.scene().call(method, name, None, arguments);
        vec![
            self.chain(1),
            self.record(),
            self.abstract_receiver(),
            self.collections(),
            self.collection_subclass(),
            self.arrays(),
            self.statics(),
            self.values(),
            self.finding("// iterates"),
            plain("demo.Shape#new", "keeps", &[Value::Int(3)]),
            plain("demo.Store#quiet", "modifies", &[]),
            plain("demo.Store#half", "assert", &[Value::Int(1), Value::Int(i32::MAX)]),
            plain("demo.Store#refuse", "throws", &[Value::Int(0)]),
        ]
    }

    pub fn chain(&self, size: i32) -> Outcome {
        let mut scene = self.scene();
        let [head, link] = [5, 6].map(|data| scene.object("demo/Chain$Link", &[("data", Value::Int(data))]));
        let chain = scene.object("demo/Chain", &[("head", head), ("size", Value::Int(size))]);
        scene.call("demo.Chain#push", "backLinks", Some(chain), &[link])
    }

    fn record(&self) -> Outcome {
        let mut scene = self.scene();
        let weight = Value::Double(f64::NAN.to_bits());
        let span =
            scene.object("demo/Span", &[("from", Value::Long(1 << 40)), ("unit", Value::Int(109)), ("weight", weight)]);
        scene.call("demo.Span#end", "adds", Some(span), &[Value::Int(-2)])
    }

    fn abstract_receiver(&self) -> Outcome {
        let mut scene = self.scene();
        let shape = scene.object("demo/Shape", &[]);
        scene.call("demo.Shape#corners", "same", Some(shape), &[])
    }

    fn collections(&self) -> Outcome {
        let mut scene = self.scene();
        let key = scene.object("demo/Key", &[("id", Value::Int(9))]);
        let seven = scene.holding("java/lang/Integer", Contents::Boxed(Value::Int(7)));
        let listener = scene.object("demo/Listener", &[]);
        let stock = scene.holding("java/util/HashMap", Contents::Map(vec![(key, seven)]));
        let paused = scene.holding("java/util/Set", Contents::Collection(vec![key]));
        let listeners = scene.holding("java/util/ArrayList", Contents::Collection(vec![listener]));
        let store = scene.object("demo/Store", &[("stock", stock), ("paused", paused), ("listeners", listeners)]);
        scene.call("demo.Store#remove", "known", Some(store), &[key])
    }

    fn collection_subclass(&self) -> Outcome {
        let mut scene = self.scene();
        let [old, new] = ["old", "new"].map(|text| Value::Ref(scene.heap.add(Object::string(text))));
        let tags = scene.object("demo/Tags", &[("added", Value::Int(3))]);
        scene.heap.objects.last_mut().expect("the tags").contents = Contents::Collection(vec![old]);
        let store = scene.object("demo/Store", &[("tags", tags)]);
        scene.call("demo.Store#tag", "last", Some(store), &[new])
    }

    fn arrays(&self) -> Outcome {
        let mut scene = self.scene();
        let row = scene.holding("[I", Contents::Array(vec![Value::Int(4), Value::Int(5)]));
        let grid = scene.holding("[[I", Contents::Array(vec![row]));
        let store = scene.object("demo/Store", &[]);
        scene.call("demo.Store#peek", "modifies", Some(store), &[grid])
    }

    fn statics(&self) -> Outcome {
        let mut scene = self.scene();
        let counts = scene.holding("[I", Contents::Array(vec![Value::Int(4)]));
        scene.heap.statics =
            vec![(scene.field("demo/Store", "COUNTS"), counts), (scene.field("demo/Store", "calls"), Value::Int(1))];
        scene.call("demo.Store#counted", "cell", None, &[])
    }

    fn values(&self) -> Outcome {
        let mut scene = self.scene();
        let fast = scene.holding("demo/Speed$1", Contents::Constant(scene.field("demo/Speed", "FAST")));
        let code = Value::Ref(scene.heap.add(Object::string("a\"\n\u{20ac}")));
        let count = scene.holding("java/lang/Integer", Contents::Boxed(Value::Int(1000)));
        scene.call("demo.Store#price", "positive", None, &[fast, code, count])
    }

    pub fn jdk_internals(&self) -> Outcome {
        let mut scene = self.scene();
        let node = scene.object("java/util/LinkedList$Node", &[]);
        let list = scene.object("java/util/LinkedList", &[("first", node), ("last", node), ("size", Value::Int(1))]);
        scene.call("java.util.LinkedList#removeFirst", "sameBack", Some(list), &[])
    }

    /// A protocol finding at the line that holds `marker`.
    pub fn finding(&self, marker: &str) -> Outcome {
        let mut outcome = self.scene().call("demo.Store#drain", "protocol", None, &[]);
        outcome.kind = FindingKind::Protocol.into();
        outcome.location.line = 1 + SOURCE.lines().position(|line| line.contains(marker)).expect("the marker") as u32;
        let class = Name::new("java/util/ConcurrentModificationException");
        outcome.counterexample.as_mut().expect("an example").exit = Exit::Threw { class, object: None, at: None };
        outcome
    }
}

pub struct Scene<'a> {
    program: &'a Program,
    heap: Heap,
}

impl Scene<'_> {
    fn field(&self, class: &str, name: &str) -> FieldRef {
        self.program.class(Name::new(class)).and_then(|class| class.field(Name::new(name))).expect("a field").id
    }

    fn holding(&mut self, class: &str, contents: Contents) -> Value {
        Value::Ref(self.heap.add(Object::new(Name::new(class), contents)))
    }

    pub fn object(&mut self, class: &str, fields: &[(&str, Value)]) -> Value {
        let fields = fields.iter().map(|&(name, value)| (self.field(class, name), value)).collect();
        Value::Ref(self.heap.add(Object { class: Name::new(class), fields, contents: Contents::Plain }))
    }

    pub fn call(self, method: &str, name: &str, receiver: Option<Value>, arguments: &[Value]) -> Outcome {
        let method = self.program.lookup_method(method).expect("a method").id;
        let example = Counterexample {
            method,
            before: self.heap,
            receiver,
            arguments: arguments.iter().map(|&value| (String::new(), value)).collect(),
            trace: Vec::new(),
            after: Heap::default(),
            exit: Exit::Returned(None),
            steering: Default::default(),
            unreplayable: None,
        };
        let outcome = Outcome::new(
            method,
            Kind::of_clause(name),
            Verdict::Violated,
            Location::of_method(self.program, method),
            "it fails",
        );
        Outcome { counterexample: Some(Box::new(example)), ..outcome }
    }
}
