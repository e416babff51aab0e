//! The attributes of a class, field or method.

use classfile_parser::attribute_info::AttributeInfo;

use crate::reader::Reader;
use crate::{Annotation, ClassError, Constant, Name, Pool, Type};

const MAX_ANNOTATION_DEPTH: usize = 256;

pub(crate) struct Attributes<'a> {
    pub pool: &'a Pool,
    pub all: Vec<AttributeInfo>,
}

impl Attributes<'_> {
    fn is_named(&self, attribute: &AttributeInfo, name: &str) -> bool {
        self.pool.text_bytes(attribute.attribute_name_index).is_ok_and(|bytes| bytes == name.as_bytes())
    }

    /// The contents of each attribute with this name.
    pub fn each(&self, name: &'static str) -> impl Iterator<Item = Reader<'_>> {
        self.all.iter().filter(move |attribute| self.is_named(attribute, name)).map(|attribute| Reader(&attribute.info))
    }

    pub fn read<T>(
        &self,
        name: &'static str,
        read: impl FnOnce(&mut Reader<'_>) -> Result<T, ClassError>,
    ) -> Result<Option<T>, ClassError> {
        self.each(name)
            .next()
            .map(|mut reader| read(&mut reader).map_err(|_| ClassError::BadAttribute(name)))
            .transpose()
    }

    pub fn text(&self, name: &'static str) -> Result<Option<Name>, ClassError> {
        self.read(name, |reader| self.pool.text(reader.u16()?))
    }

    pub fn classes(&self, name: &'static str) -> Result<Vec<Name>, ClassError> {
        Ok(self.read(name, |reader| reader.list(|reader| self.pool.class(reader.u16()?)))?.unwrap_or_default())
    }

    pub fn take(&mut self, name: &str) -> Option<Vec<u8>> {
        let at = self.all.iter().position(|attribute| self.is_named(attribute, name))?;
        Some(self.all.swap_remove(at).info)
    }

    /// The JVM loads a class whose annotations are malformed, so those are dropped here too.
    pub fn annotations(&self) -> Vec<Annotation> {
        let tables = self.each("RuntimeVisibleAnnotations").chain(self.each("RuntimeInvisibleAnnotations"));
        tables.flat_map(|mut table| table.list(|reader| self.annotation(reader, 0)).unwrap_or_default()).collect()
    }

    fn annotation(&self, reader: &mut Reader<'_>, depth: usize) -> Result<Annotation, ClassError> {
        let Type::Ref(class) = self.pool.field_type(reader.u16()?)? else {
            return Err(ClassError::BadAttribute("annotation"));
        };
        let mut annotation = Annotation { class, values: Vec::new() };
        reader.list(|reader| {
            let element = self.pool.text(reader.u16()?)?;
            self.element_value(reader, depth + 1, &mut |value| annotation.values.push((element, value)))
        })?;
        Ok(annotation)
    }

    fn element_value(
        &self,
        reader: &mut Reader<'_>,
        depth: usize,
        found: &mut dyn FnMut(Constant),
    ) -> Result<(), ClassError> {
        if depth > MAX_ANNOTATION_DEPTH {
            return Err(ClassError::BadAttribute("annotation"));
        }
        match reader.u8()? {
            b's' => self.pool.text(reader.u16()?).map(Constant::String).map(found),
            b'c' => {
                if let Some(Type::Ref(class)) = Type::parse(&self.pool.text(reader.u16()?)?) {
                    found(Constant::Class(class));
                }
                Ok(())
            }
            b'e' => reader.take(4).map(drop),
            b'@' => self.annotation(reader, depth).map(drop),
            b'[' => reader.list(|reader| self.element_value(reader, depth + 1, found)).map(drop),
            _ => reader.take(2).map(drop),
        }
    }
}
