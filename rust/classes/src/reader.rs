//! A bounds-checked cursor over big-endian bytes.

use crate::ClassError;

pub(crate) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn take(&mut self, count: usize) -> Result<&'a [u8], ClassError> {
        self.0.split_off(..count).ok_or(ClassError::Truncated)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], ClassError> {
        self.take(N)?.try_into().map_err(|_| ClassError::Truncated)
    }

    pub fn u8(&mut self) -> Result<u8, ClassError> {
        self.array().map(u8::from_be_bytes)
    }

    pub fn u16(&mut self) -> Result<u16, ClassError> {
        self.array().map(u16::from_be_bytes)
    }

    /// A 16-bit count, then that many items.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T, ClassError>) -> Result<Vec<T>, ClassError> {
        (0..self.u16()?).map(|_| item(self)).collect()
    }

    /// Runs one of `classfile-parser`'s parsers.
    pub fn parse<T, E>(&mut self, parser: impl FnOnce(&'a [u8]) -> Result<(&'a [u8], T), E>) -> Result<T, ClassError> {
        let (rest, parsed) = parser(self.0).map_err(|_| ClassError::Truncated)?;
        self.0 = rest;
        Ok(parsed)
    }
}
