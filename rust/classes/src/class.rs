//! A class with its fields and methods.

use std::any::Any;
use std::sync::OnceLock;

use classfile_parser::attribute_info::attribute_parser;
use classfile_parser::field_info::field_parser;
use classfile_parser::method_info::method_parser;
use xxhash_rust::xxh3::xxh3_128;

use crate::attributes::Attributes;
use crate::hierarchy::Ancestry;
use crate::reader::Reader;
use crate::site::Bootstrap;
use crate::{ClassError, Constant, FieldRef, Linkage, MethodRef, Name, Pool, Signature, Type, name};

/// The access flags of a class, field or method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Access(pub u16);

macro_rules! flags {
    ($($constant:ident $test:ident $bit:literal,)*) => {
        impl Access {$(
            pub const $constant: u16 = $bit;

            pub fn $test(self) -> bool {
                self.0 & $bit != 0
            }
        )*}
    };
}

flags! {
    PUBLIC is_public 0x0001,
    PRIVATE is_private 0x0002,
    PROTECTED is_protected 0x0004,
    STATIC is_static 0x0008,
    FINAL is_final 0x0010,
    BRIDGE is_bridge 0x0040,
    VOLATILE is_volatile 0x0040,
    NATIVE is_native 0x0100,
    INTERFACE is_interface 0x0200,
    ABSTRACT is_abstract 0x0400,
    SYNTHETIC is_synthetic 0x1000,
    ENUM is_enum 0x4000,
    MODULE is_module 0x8000,
}

impl Access {
    /// Whether code in other packages can use or override it.
    pub fn is_exported(self) -> bool {
        self.is_public() || self.is_protected()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Annotation {
    pub class: Name,
    /// Each string and class among its values, with the name of the element that holds it.
    pub values: Vec<(Name, Constant)>,
}

pub struct Class {
    pub name: Name,
    pub access: Access,
    /// `None` only for `Object`.
    pub superclass: Option<Name>,
    pub interfaces: Vec<Name>,
    pub fields: Vec<Field>,
    pub methods: Vec<Method>,
    pub major_version: u16,
    pub source_file: Option<Name>,
    pub generic_signature: Option<Name>,
    /// Not empty if the class is sealed.
    pub permitted_subclasses: Vec<Name>,
    /// The class that this one is declared in.
    pub enclosing: Option<Name>,
    pub annotations: Vec<Annotation>,
    pub is_jdk: bool,
    /// Of the class file's bytes.
    pub content_hash: u128,
    /// Set on a class that stands for an `invokedynamic` site and has no class file.
    pub linkage: Option<Linkage>,
    pub pool: Pool,
    pub(crate) bootstraps: Vec<Bootstrap>,
    pub(crate) site_classes: OnceLock<Vec<Option<Class>>>,
    pub(crate) ancestry: OnceLock<Ancestry>,
    pub(crate) declarations_hash: OnceLock<u128>,
}

#[derive(Clone, Debug, Hash)]
pub struct Field {
    pub id: FieldRef,
    pub access: Access,
    pub generic_signature: Option<Name>,
    /// The value that a static field has before the class initialiser runs.
    pub constant: Option<Constant>,
}

pub struct Method {
    pub id: MethodRef,
    pub access: Access,
    pub signature: Signature,
    pub generic_signature: Option<Name>,
    /// Its `throws` clause.
    pub declared_exceptions: Vec<Name>,
    pub annotations: Vec<Annotation>,
    /// From `javac -parameters`; else empty.
    pub parameter_names: Vec<Option<Name>>,
    pub(crate) code: Option<Vec<u8>>,
    lowered: OnceLock<Box<dyn Any + Send + Sync>>,
}

impl Class {
    pub fn parse(bytes: &[u8]) -> Result<Self, ClassError> {
        let mut reader = Reader(bytes);
        let mut class = Self::read_header(&mut reader)?;
        class.read_body(&mut reader)?;
        class.content_hash = xxh3_128(bytes);
        Ok(class)
    }

    pub(crate) fn empty(name: Name, access: Access) -> Self {
        Self {
            name,
            access,
            superclass: Some(Name::object()),
            interfaces: Vec::new(),
            fields: Vec::new(),
            methods: Vec::new(),
            major_version: 0,
            source_file: None,
            generic_signature: None,
            permitted_subclasses: Vec::new(),
            enclosing: None,
            annotations: Vec::new(),
            is_jdk: false,
            content_hash: 0,
            linkage: None,
            pool: Pool::default(),
            bootstraps: Vec::new(),
            site_classes: OnceLock::new(),
            ancestry: OnceLock::new(),
            declarations_hash: OnceLock::new(),
        }
    }

    /// Reads as far as the interfaces.
    pub(crate) fn read_header(reader: &mut Reader<'_>) -> Result<Self, ClassError> {
        if reader.array() != Ok([0xCA, 0xFE, 0xBA, 0xBE]) {
            return Err(ClassError::NotAClass);
        }
        let (_minor_version, major_version) = (reader.u16()?, reader.u16()?);
        let pool = Pool::read(reader)?;
        let access = Access(reader.u16()?);
        let name = pool.class(reader.u16()?)?;
        if name.is_array() {
            return Err(ClassError::BadDescriptor(name.to_string()));
        }
        let superclass = pool.optional_class(reader.u16()?)?;
        let interfaces = reader.list(|reader| pool.class(reader.u16()?))?;
        Ok(Self { superclass, interfaces, major_version, pool, ..Self::empty(name, access) })
    }

    pub(crate) fn read_body(&mut self, reader: &mut Reader<'_>) -> Result<(), ClassError> {
        self.fields = reader.list(|reader| Field::read(reader, self))?;
        self.methods = reader.list(|reader| Method::read(reader, self))?;
        let pool = &self.pool;
        let attributes = Attributes { pool, all: reader.list(|reader| reader.parse(attribute_parser))? };
        if !reader.0.is_empty() {
            return Err(ClassError::TrailingBytes);
        }
        self.source_file = attributes.text("SourceFile")?;
        self.generic_signature = attributes.text("Signature")?;
        self.permitted_subclasses = attributes.classes("PermittedSubclasses")?;
        self.annotations = attributes.annotations();
        self.bootstraps =
            attributes.read("BootstrapMethods", |reader| reader.list(Bootstrap::read))?.unwrap_or_default();
        let declared_in = attributes.read("InnerClasses", |reader| {
            let rows = reader.list(|reader| Ok((reader.u16()?, reader.u16()?, reader.take(4)?)))?;
            let own = rows.iter().find(|(inner, ..)| pool.class(*inner) == Ok(self.name));
            own.map_or(Ok(None), |(_, outer, _)| pool.optional_class(*outer))
        })?;
        self.enclosing =
            declared_in.flatten().or(attributes.read("EnclosingMethod", |reader| pool.class(reader.u16()?))?);
        Ok(())
    }

    /// A method that this class itself declares.
    pub fn method(&self, name: Name, descriptor: Name) -> Option<&Method> {
        self.methods.iter().find(|method| method.id.name == name && method.id.descriptor == descriptor)
    }

    /// A field that this class itself declares.
    pub fn field(&self, name: Name) -> Option<&Field> {
        self.fields.iter().find(|field| field.id.name == name)
    }

    pub fn initialiser(&self) -> Option<&Method> {
        self.method(name!("<clinit>"), name!("()V"))
    }

    /// Whether objects of exactly this class can exist.
    pub fn is_concrete(&self) -> bool {
        !self.access.is_abstract() && !self.access.is_interface()
    }

    /// Whether a replay can give any of its methods other code. An interface from before Java 8 can have none.
    pub fn can_be_rewritten(&self) -> bool {
        !self.is_jdk && self.linkage.is_none() && (!self.access.is_interface() || self.major_version >= 52)
    }

    pub fn is_record(&self) -> bool {
        self.superclass == Some(name!("java/lang/Record"))
    }

    /// The source file under its source root: `demo/IntList.java`. Guessed from the name without debug information.
    pub fn source_path(&self) -> String {
        let simple = self.name.rsplit('/').next().unwrap_or_default();
        let guess = || format!("{}.java", simple.split('$').find(|part| !part.is_empty()).unwrap_or(simple));
        let recorded = self.source_file.and_then(|file| file.as_str().rsplit(['/', '\\']).next());
        let file = recorded.map_or_else(guess, str::to_owned);
        match self.name.package() {
            "" => file,
            package => format!("{package}/{file}"),
        }
    }
}

impl Field {
    fn read(reader: &mut Reader<'_>, class: &Class) -> Result<Self, ClassError> {
        let pool = &class.pool;
        let info = reader.parse(field_parser)?;
        let access = Access(info.access_flags.bits());
        let attributes = Attributes { pool, all: info.attributes };
        Ok(Self {
            id: FieldRef {
                owner: class.name,
                name: pool.text(info.name_index)?,
                ty: pool.field_type(info.descriptor_index)?,
            },
            access,
            generic_signature: attributes.text("Signature")?,
            constant: attributes
                .read("ConstantValue", |reader| pool.constant(reader.u16()?))?
                .filter(|_| access.is_static()),
        })
    }
}

impl Method {
    pub(crate) fn without_code(id: MethodRef, access: Access, signature: Signature) -> Self {
        Self {
            id,
            access,
            signature,
            generic_signature: None,
            declared_exceptions: Vec::new(),
            annotations: Vec::new(),
            parameter_names: Vec::new(),
            code: None,
            lowered: OnceLock::new(),
        }
    }

    fn read(reader: &mut Reader<'_>, class: &Class) -> Result<Self, ClassError> {
        let pool = &class.pool;
        let info = reader.parse(method_parser)?;
        let (descriptor, signature) = pool.method_descriptor(info.descriptor_index)?;
        let id = MethodRef { owner: class.name, name: pool.text(info.name_index)?, descriptor };
        let mut attributes = Attributes { pool, all: info.attributes };
        let parameter_names = attributes.read("MethodParameters", |reader| {
            (0..reader.u8()?).map(|_| Ok((pool.text(reader.u16()?).ok(), reader.u16()?).0)).collect()
        })?;
        Ok(Self {
            code: attributes.take("Code"),
            generic_signature: attributes.text("Signature")?,
            declared_exceptions: attributes.classes("Exceptions")?,
            annotations: attributes.annotations(),
            parameter_names: parameter_names.unwrap_or_default(),
            ..Self::without_code(id, Access(info.access_flags.bits()), signature)
        })
    }

    /// Neither abstract nor native.
    pub fn has_code(&self) -> bool {
        !self.access.is_abstract() && !self.access.is_native()
    }

    /// The types of the receiver, if there is one, and of the parameters.
    pub fn argument_types(&self) -> impl Iterator<Item = Type> {
        let receiver = (!self.access.is_static()).then_some(Type::Ref(self.id.owner));
        receiver.into_iter().chain(self.signature.params.iter().copied())
    }

    /// Keeps the method's 3-address form, which this crate cannot name, for as long as the method. Gives `None` if a
    /// value of another type was kept first.
    pub fn lowered<T: Any + Send + Sync>(&self, lower: impl FnOnce() -> T) -> Option<&T> {
        self.lowered.get_or_init(|| Box::new(lower())).downcast_ref()
    }
}
