//! A method's code: its instructions, switch tables and exception handlers.

use std::ops::Range;

use crate::{ArrayData, Instruction, TypeId};

/// A method's code, not yet decoded.
#[derive(Debug, Clone, Copy)]
pub struct Code<'a> {
    /// How many registers it has.
    pub registers: u16,
    /// How many of them, at the end, hold the arguments.
    pub inputs: u16,
    pub(crate) tries: u16,
    pub(crate) debug_info: u32,
    /// The offset just past `units`.
    pub(crate) end: u32,
    pub(crate) units: &'a [[u8; 2]],
}

/// A method's decoded code.
#[derive(Debug, Default)]
pub struct Body<'a> {
    /// The instructions, without the data that lies among them.
    pub instructions: Vec<Instruction>,
    /// The address of each instruction, in 16-bit units.
    pub addresses: Vec<u32>,
    /// The keys and targets of each switch, sorted by key.
    pub switches: Vec<Vec<(i32, u32)>>,
    /// The data of each `fill-array-data`.
    pub arrays: Vec<ArrayData<'a>>,
    /// Guarded ranges, in order and without overlap.
    pub tries: Vec<Try>,
    /// The lists of handlers that `tries` refer to.
    pub catches: Vec<Vec<Catch>>,
}

/// Instructions that share their exception handlers.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Try {
    /// Indexes of the instructions.
    pub instructions: Range<u32>,
    /// An index into [`Body::catches`].
    pub catches: u32,
}

/// An exception handler.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Catch {
    /// What it catches; everything if absent.
    pub ty: Option<TypeId>,
    /// The index of its first instruction.
    pub target: u32,
}

impl Code<'_> {
    /// The length in 16-bit units.
    pub fn size(&self) -> usize {
        self.units.len()
    }
}
