//! The steps that build a heap and make a call. They are sent to the replay's JVM as bytes, and written into a
//! JUnit test as Java; `Scene.java` performs them in both.

use heapspec_classes::{FieldRef, MethodRef, Name, Type};

#[derive(Clone, Debug, PartialEq)]
pub enum Operand {
    Null,
    /// What the nth [`Step::Make`] made.
    Made(usize),
    /// An integer's value, or the bits of a `float` or `double`. In a reference's place it is boxed.
    Primitive(Type, i64),
    Literal(Name),
    Class(Name),
    /// What a method of `Finder.java` or `Answers.java` gives, named as in `finder.held`.
    Query(&'static str, Vec<Operand>),
}

impl Operand {
    pub fn number(number: usize) -> Self {
        Self::Primitive(Type::Int, number as i64)
    }

    pub fn text(text: &str) -> Self {
        Self::Literal(Name::new(text))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Recipe {
    Object(Name),
    Array(Name, usize),
    Collection(Name),
    Constant(FieldRef),
    /// For an `assumed` method to throw.
    Exception(Name),
    /// A string that is not the same object as its literal.
    Text(Name),
    Boxed(Operand),
    /// A `StringBuilder` or a `StringBuffer`, with its text.
    Builder(Name, Name),
    /// An `EnumMap` or an `EnumSet`, with its enum.
    OfEnum(Name, Name),
    /// The arguments of `Scene.Site` and `Scene.Target`.
    Lambda {
        site: Vec<String>,
        target: Vec<String>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Make(Recipe),
    Watch(Name),
    /// The object is `Null` for a static field.
    Set(Operand, FieldRef, Operand),
    Fill(Operand, Vec<Operand>),
    /// Sets the nth value that a lambda captured.
    Capture(Operand, usize, Operand),
    /// Calls a method of `Finder.java`, `Answers.java` or `Chance.java`, named as in `chance.draw`.
    Command(&'static str, Vec<Operand>),
    /// Lists the next call of an `assumed` method: its steps, which number what they make afresh, and its result.
    Answer(MethodRef, Vec<Step>, Operand),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Script {
    pub steps: Vec<Step>,
    pub method: MethodRef,
    pub receiver: Operand,
    pub arguments: Vec<Operand>,
    /// It changes objects or static fields of the JDK's own, which a fresh class loader does not put back.
    pub spoils_jvm: bool,
    /// The `assumed` method at whose last call the run ends.
    pub refused: Option<MethodRef>,
    /// Why a run that does not show the violation may just have been steered amiss.
    pub doubt: Option<String>,
}

/// A class's name as `Class.getName` gives it.
pub fn binary_name(class: Name) -> String {
    class.as_str().replace('/', ".")
}

/// A method's name as `Answers.java` takes it.
pub fn selector(method: MethodRef) -> String {
    format!("{}#{}{}", binary_name(method.owner), method.name, method.descriptor)
}

/// What `java.io.DataInputStream` reads.
#[derive(Default)]
pub struct Encoder(pub Vec<u8>);

impl Encoder {
    pub fn byte(&mut self, byte: u8) -> &mut Self {
        self.0.push(byte);
        self
    }

    pub fn count(&mut self, count: usize) -> &mut Self {
        self.0.extend((count as u32).to_be_bytes());
        self
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.count(bytes.len()).0.extend(bytes);
        self
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.units(&text.encode_utf16().collect::<Vec<_>>())
    }

    fn units(&mut self, units: &[u16]) -> &mut Self {
        self.count(units.len()).0.extend(units.iter().flat_map(|unit| unit.to_be_bytes()));
        self
    }

    fn class(&mut self, class: Name) -> &mut Self {
        self.text(&binary_name(class))
    }

    fn field(&mut self, field: FieldRef) -> &mut Self {
        self.class(field.owner).text(field.name.as_str())
    }

    fn operand(&mut self, operand: &Operand) -> &mut Self {
        match *operand {
            Operand::Null => self.byte(b'0'),
            Operand::Made(index) => self.byte(b'#').count(index),
            Operand::Literal(text) => self.byte(b'"').units(&text.utf16()),
            Operand::Class(class) => self.byte(b'T').class(class),
            Operand::Query(name, ref given) => self.byte(b'?').text(name).operands(given),
            Operand::Primitive(ty, bits) => {
                self.0.extend(ty.descriptor().bytes().chain(bits.to_be_bytes()));
                self
            }
        }
    }

    fn operands(&mut self, operands: &[Operand]) -> &mut Self {
        operands.iter().fold(self.count(operands.len()), Self::operand)
    }

    fn of_steps(steps: &[Step]) -> Self {
        let mut out = Self::default();
        for step in steps {
            match step {
                Step::Make(Recipe::Object(class)) => out.byte(b'o').class(*class),
                Step::Make(Recipe::Array(class, length)) => out.byte(b'a').class(*class).count(*length),
                Step::Make(Recipe::Collection(class)) => out.byte(b'c').class(*class),
                Step::Make(Recipe::Constant(field)) => out.byte(b'k').field(*field),
                Step::Make(Recipe::Text(text)) => out.byte(b'n').units(&text.utf16()),
                Step::Make(Recipe::Boxed(value)) => out.byte(b'b').operand(value),
                Step::Make(Recipe::Builder(class, text)) => out.byte(b'u').class(*class).units(&text.utf16()),
                Step::Make(Recipe::OfEnum(class, keys)) => out.byte(b'e').class(*class).class(*keys),
                Step::Make(Recipe::Lambda { site, target }) => {
                    site.iter().chain(target).fold(out.byte(b'l'), |out, word| out.text(word))
                }
                Step::Capture(lambda, position, value) => {
                    out.byte(b'p').operand(lambda).count(*position).operand(value)
                }
                Step::Watch(class) => out.byte(b'w').class(*class),
                Step::Set(object, field, value) => out.byte(b's').operand(object).field(*field).operand(value),
                Step::Fill(container, contents) => out.byte(b'f').operand(container).operands(contents),
                Step::Make(Recipe::Exception(class)) => out.byte(b'x').class(*class),
                Step::Command(name, given) => out.byte(b'd').text(name).operands(given),
                Step::Answer(method, steps, result) => {
                    out.byte(b'r').text(&selector(*method)).bytes(&Self::of_steps(steps).operand(result).0)
                }
            };
        }
        out.byte(b'!');
        out
    }
}

impl Script {
    pub fn encode(&self) -> Vec<u8> {
        let mut out = Encoder::of_steps(&self.steps);
        out.class(self.method.owner).text(self.method.name.as_str()).text(self.method.descriptor.as_str());
        out.operand(&self.receiver).operands(&self.arguments);
        out.0
    }
}
