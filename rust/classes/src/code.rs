//! A method's bytecode and its tables.

use classfile_parser::attribute_info::code_attribute_parser;
use classfile_parser::code_attribute::instruction_parser;

use crate::attributes::Attributes;
use crate::reader::Reader;
use crate::{Class, ClassError, Instruction, Method, Name};

const TABLESWITCH: u8 = 0xAA;
const LOOKUPSWITCH: u8 = 0xAB;

pub struct Code {
    pub max_locals: u16,
    /// Each with its offset, in ascending order.
    pub instructions: Vec<(usize, Instruction)>,
    /// In the order in which the JVM tries them.
    pub handlers: Vec<Handler>,
    /// The offset at which each source line starts, in ascending order of offset.
    pub lines: Vec<(usize, u32)>,
    pub variables: Vec<LocalVariable>,
}

#[derive(Clone, Debug)]
pub struct Handler {
    pub range: std::ops::Range<usize>,
    pub target: usize,
    /// `None` catches everything.
    pub class: Option<Name>,
}

#[derive(Clone, Debug)]
pub struct LocalVariable {
    pub range: std::ops::Range<usize>,
    pub slot: u16,
    pub name: Name,
}

impl Class {
    /// Decodes the code of one of this class's methods, anew on each call.
    pub fn code(&self, method: &Method) -> Result<Code, ClassError> {
        self.note_code_read();
        let malformed = ClassError::BadAttribute("Code");
        let bytes = method.code.as_ref().ok_or(malformed.clone())?;
        let attribute = Reader(bytes).parse(code_attribute_parser).map_err(|_| malformed.clone())?;
        if attribute.code.is_empty() || attribute.code.len() > usize::from(u16::MAX) {
            return Err(malformed);
        }
        let handlers = attribute.exception_table.iter().map(|entry| {
            let class = self.pool.optional_class(entry.catch_type)?;
            Ok(Handler { range: entry.start_pc.into()..entry.end_pc.into(), target: entry.handler_pc.into(), class })
        });
        let attributes = Attributes { pool: &self.pool, all: attribute.attributes };
        let mut lines = Vec::new();
        for mut table in attributes.each("LineNumberTable") {
            lines.extend(table.list(|row| Ok((usize::from(row.u16()?), u32::from(row.u16()?))))?);
        }
        lines.sort_by_key(|&(offset, _)| offset);
        let mut variables = Vec::new();
        for mut table in attributes.each("LocalVariableTable") {
            variables.extend(table.list(|row| {
                let (start, length) = (usize::from(row.u16()?), usize::from(row.u16()?));
                let (name, _descriptor, slot) = (self.pool.text(row.u16()?)?, row.u16()?, row.u16()?);
                Ok(LocalVariable { range: start..start + length, slot, name })
            })?);
        }
        Ok(Code {
            max_locals: attribute.max_locals,
            instructions: instructions(&attribute.code)?,
            handlers: handlers.collect::<Result<_, _>>()?,
            lines,
            variables,
        })
    }
}

fn instructions(code: &[u8]) -> Result<Vec<(usize, Instruction)>, ClassError> {
    let mut instructions = Vec::with_capacity(code.len() / 2);
    let mut reader = Reader(code);
    while let Some(&opcode) = reader.0.first() {
        let offset = code.len() - reader.0.len();
        let invalid = |_| ClassError::BadInstruction(offset);
        if matches!(opcode, TABLESWITCH | LOOKUPSWITCH) {
            check_switch_size(code, offset).map_err(invalid)?;
        }
        instructions.push((offset, reader.parse(|bytes| instruction_parser(bytes, offset)).map_err(invalid)?));
    }
    Ok(instructions)
}

/// `instruction_parser` computes the number of cases without checking it for overflow.
fn check_switch_size(code: &[u8], offset: usize) -> Result<(), ClassError> {
    let mut reader = Reader(code);
    reader.take((offset + 1).next_multiple_of(4) + 4)?;
    let mut number = || reader.array().map(|bytes| i64::from(i32::from_be_bytes(bytes)));
    let first = number()?;
    let cases = if code[offset] == TABLESWITCH { number()? - first + 1 } else { first };
    if (0..code.len() as i64).contains(&cases) { Ok(()) } else { Err(ClassError::Truncated) }
}

impl Code {
    /// The source line of the instruction at `offset`; 0 without debug information.
    pub fn line_at(&self, offset: usize) -> u32 {
        let after = self.lines.partition_point(|&(start, _)| start <= offset);
        after.checked_sub(1).map_or(0, |at| self.lines[at].1)
    }
}
