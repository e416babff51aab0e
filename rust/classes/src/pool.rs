//! The constant pool, decoded entry by entry on demand.

use crate::reader::Reader;
use crate::{ClassError, FieldRef, MethodRef, Name, Signature, Type};

const UTF8: u8 = 1;
const INTEGER: u8 = 3;
const FLOAT: u8 = 4;
const LONG: u8 = 5;
const DOUBLE: u8 = 6;
const CLASS: u8 = 7;
const STRING: u8 = 8;
const FIELD: u8 = 9;
const METHOD: u8 = 10;
const INTERFACE_METHOD: u8 = 11;
const NAME_AND_TYPE: u8 = 12;
const METHOD_HANDLE: u8 = 15;
const METHOD_TYPE: u8 = 16;
const DYNAMIC: u8 = 17;
const INVOKE_DYNAMIC: u8 = 18;
const MODULE: u8 = 19;
const PACKAGE: u8 = 20;

/// A constant that `ldc` can load. Floating-point numbers are kept as their bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Int(i32),
    Long(i64),
    Float(u32),
    Double(u64),
    String(Name),
    Class(Name),
    MethodType(Name),
    Handle(Handle),
    /// Computed by the class's bootstrap method number `bootstrap`.
    Dynamic {
        bootstrap: u16,
        name: Name,
        ty: Type,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Handle {
    GetField(FieldRef),
    GetStatic(FieldRef),
    PutField(FieldRef),
    PutStatic(FieldRef),
    Virtual(MethodRef),
    Static(MethodRef),
    Special(MethodRef),
    Constructor(MethodRef),
}

#[derive(Default)]
pub struct Pool {
    bytes: Box<[u8]>,
    /// Where each entry's tag is in `bytes`; past the end for the indices that name no entry.
    offsets: Vec<u32>,
    invoke_dynamics: Vec<u16>,
}

impl Pool {
    pub(crate) fn read(reader: &mut Reader<'_>) -> Result<Self, ClassError> {
        let count = usize::from(reader.u16()?);
        let start = reader.0;
        let mut offsets = Vec::with_capacity(count);
        let mut invoke_dynamics = Vec::new();
        offsets.push(u32::MAX);
        while offsets.len() < count {
            let offset = (start.len() - reader.0.len()) as u32;
            let tag = reader.u8()?;
            let size = match tag {
                UTF8 => reader.u16()?.into(),
                CLASS | STRING | METHOD_TYPE | MODULE | PACKAGE => 2,
                METHOD_HANDLE => 3,
                INTEGER | FLOAT | FIELD | METHOD | INTERFACE_METHOD | NAME_AND_TYPE | DYNAMIC | INVOKE_DYNAMIC => 4,
                LONG | DOUBLE => 8,
                _ => return Err(ClassError::UnknownConstant(tag)),
            };
            reader.take(size)?;
            if tag == INVOKE_DYNAMIC {
                invoke_dynamics.push(offsets.len() as u16);
            }
            offsets.push(offset);
            if matches!(tag, LONG | DOUBLE) {
                offsets.push(u32::MAX);
            }
        }
        Ok(Self { bytes: start[..start.len() - reader.0.len()].into(), offsets, invoke_dynamics })
    }

    fn entry(&self, index: u16, tags: &[u8], wanted: &'static str) -> Result<(u8, Reader<'_>), ClassError> {
        let bytes = self.offsets.get(usize::from(index)).and_then(|&offset| self.bytes.get(offset as usize..));
        match bytes {
            Some([tag, rest @ ..]) if tags.contains(tag) => Ok((*tag, Reader(rest))),
            _ => Err(ClassError::WrongConstant { index, wanted }),
        }
    }

    pub(crate) fn text_bytes(&self, index: u16) -> Result<&[u8], ClassError> {
        let (_, mut entry) = self.entry(index, &[UTF8], "text")?;
        let length = entry.u16()?;
        entry.take(length.into())
    }

    pub fn text(&self, index: u16) -> Result<Name, ClassError> {
        let bytes = self.text_bytes(index)?;
        match std::str::from_utf8(bytes) {
            Ok(text) => Ok(Name::new(text)),
            Err(_) => modified_utf8(bytes)
                .map(|units| Name::from_utf16(&units))
                .ok_or(ClassError::WrongConstant { index, wanted: "valid text" }),
        }
    }

    pub fn class(&self, index: u16) -> Result<Name, ClassError> {
        let name = self.text(self.entry(index, &[CLASS], "a class")?.1.u16()?)?;
        let valid = if name.is_array() {
            Type::parse(&name).is_some()
        } else {
            !name.contains(['.', ';', '[']) && !name.split('/').any(str::is_empty)
        };
        if valid { Ok(name) } else { Err(ClassError::BadDescriptor(name.to_string())) }
    }

    /// Every class that the pool names.
    pub fn classes(&self) -> impl Iterator<Item = Name> {
        (1..self.offsets.len() as u16).filter_map(|index| self.class(index).ok())
    }

    /// For the places where index 0 means "none".
    pub(crate) fn optional_class(&self, index: u16) -> Result<Option<Name>, ClassError> {
        (index != 0).then(|| self.class(index)).transpose()
    }

    pub(crate) fn field_type(&self, index: u16) -> Result<Type, ClassError> {
        let descriptor = self.text(index)?;
        Type::parse(&descriptor).ok_or_else(|| ClassError::BadDescriptor(descriptor.to_string()))
    }

    pub(crate) fn method_descriptor(&self, index: u16) -> Result<(Name, Signature), ClassError> {
        let descriptor = self.text(index)?;
        let signature =
            Signature::parse(&descriptor).ok_or_else(|| ClassError::BadDescriptor(descriptor.to_string()))?;
        Ok((descriptor, signature))
    }

    /// An entry that holds one index and a name and type: that index, the name, and the index of the descriptor.
    fn member(&self, index: u16, tags: &[u8], wanted: &'static str) -> Result<(u16, Name, u16), ClassError> {
        let (_, mut entry) = self.entry(index, tags, wanted)?;
        let first = entry.u16()?;
        let (_, mut name_and_type) = self.entry(entry.u16()?, &[NAME_AND_TYPE], "a name and type")?;
        Ok((first, self.text(name_and_type.u16()?)?, name_and_type.u16()?))
    }

    /// The field as the code names it: its owner may be a subclass of the class that declares it.
    pub fn field(&self, index: u16) -> Result<FieldRef, ClassError> {
        let (owner, name, descriptor) = self.member(index, &[FIELD], "a field")?;
        Ok(FieldRef { owner: self.class(owner)?, name, ty: self.field_type(descriptor)? })
    }

    /// The method as the code names it.
    pub fn method(&self, index: u16) -> Result<(MethodRef, Signature), ClassError> {
        let (owner, name, descriptor) = self.member(index, &[METHOD, INTERFACE_METHOD], "a method")?;
        let (descriptor, signature) = self.method_descriptor(descriptor)?;
        Ok((MethodRef { owner: self.class(owner)?, name, descriptor }, signature))
    }

    pub fn constant(&self, index: u16) -> Result<Constant, ClassError> {
        let loadable = [INTEGER, FLOAT, LONG, DOUBLE, STRING, CLASS, METHOD_TYPE, METHOD_HANDLE, DYNAMIC];
        let (tag, mut entry) = self.entry(index, &loadable, "a loadable constant")?;
        Ok(match tag {
            INTEGER => Constant::Int(i32::from_be_bytes(entry.array()?)),
            FLOAT => Constant::Float(u32::from_be_bytes(entry.array()?)),
            LONG => Constant::Long(i64::from_be_bytes(entry.array()?)),
            DOUBLE => Constant::Double(u64::from_be_bytes(entry.array()?)),
            STRING => Constant::String(self.text(entry.u16()?)?),
            CLASS => Constant::Class(self.class(index)?),
            METHOD_TYPE => Constant::MethodType(self.method_descriptor(entry.u16()?)?.0),
            METHOD_HANDLE => Constant::Handle(self.handle(index)?),
            _ => {
                let (bootstrap, name, descriptor) = self.member(index, &[DYNAMIC], "a dynamic constant")?;
                Constant::Dynamic { bootstrap, name, ty: self.field_type(descriptor)? }
            }
        })
    }

    pub(crate) fn handle(&self, index: u16) -> Result<Handle, ClassError> {
        let wanted = "a method handle";
        let (_, mut entry) = self.entry(index, &[METHOD_HANDLE], wanted)?;
        let (kind, member) = (entry.u8()?, entry.u16()?);
        Ok(match kind {
            1 => Handle::GetField(self.field(member)?),
            2 => Handle::GetStatic(self.field(member)?),
            3 => Handle::PutField(self.field(member)?),
            4 => Handle::PutStatic(self.field(member)?),
            5 | 9 => Handle::Virtual(self.method(member)?.0),
            6 => Handle::Static(self.method(member)?.0),
            7 => Handle::Special(self.method(member)?.0),
            8 => Handle::Constructor(self.method(member)?.0),
            _ => return Err(ClassError::WrongConstant { index, wanted }),
        })
    }

    /// The indices of the `invokedynamic` entries, in ascending order.
    pub(crate) fn invoke_dynamics(&self) -> &[u16] {
        &self.invoke_dynamics
    }

    /// Bootstrap number, name and signature of an `invokedynamic` entry.
    pub(crate) fn invoke_dynamic(&self, index: u16) -> Result<(u16, Name, Signature), ClassError> {
        let (bootstrap, name, descriptor) = self.member(index, &[INVOKE_DYNAMIC], "a dynamic call site")?;
        Ok((bootstrap, name, self.method_descriptor(descriptor)?.1))
    }
}

/// Class files encode each `char` on its own, and NUL in two bytes.
fn modified_utf8(bytes: &[u8]) -> Option<Vec<u16>> {
    let mut units = Vec::with_capacity(bytes.len());
    let mut bytes = bytes.iter().map(|&byte| u16::from(byte));
    while let Some(first) = bytes.next() {
        let mut more = || bytes.next().filter(|byte| byte & 0xC0 == 0x80).map(|byte| byte & 0x3F);
        units.push(match first {
            0..0x80 => first,
            0xC0..0xE0 => (first & 0x1F) << 6 | more()?,
            0xE0..0xF0 => (first & 0x0F) << 12 | more()? << 6 | more()?,
            _ => return None,
        });
    }
    Some(units)
}
