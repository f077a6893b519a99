//! Source line numbers, from a method's debug information.

use crate::{Code, Dex, Result};

const FIRST_SPECIAL: u8 = 0x0a;
const LINE_BASE: i32 = -4;
const LINE_RANGE: u8 = 15;

/// The source line of the code from one address on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Line {
    /// In 16-bit units from the start of the method.
    pub address: u32,
    /// The line number.
    pub line: u32,
}

impl Dex<'_> {
    /// The line table of `code`, in order of address. It is empty if the compiler left none.
    pub fn lines(&self, code: &Code<'_>) -> Result<Vec<Line>> {
        let mut lines = Vec::new();
        if code.debug_info == 0 {
            return Ok(lines);
        }
        let mut program = self.at(code.debug_info);
        let mut at = Line { address: 0, line: program.uleb()? };
        for _ in 0..program.uleb()?.min(u8::MAX.into()) {
            program.uleb()?; // A parameter's name.
        }
        // R8 shares one long program among many methods, so the method's size bounds the work.
        for _ in 0..64 * (code.size() + usize::from(code.registers).min(256)) {
            if at.address as usize >= code.size() {
                break;
            }
            let mut operands = 0;
            match program.u8()? {
                0x00 => break,
                0x01 => at.address = at.address.saturating_add(program.uleb()?),
                0x02 => at.line = at.line.wrapping_add_signed(program.sleb()?),
                // Local variables, the prologue, the epilogue and file names.
                0x03 => operands = 3,
                0x04 => operands = 4,
                0x05 | 0x06 | 0x09 => operands = 1,
                0x07 | 0x08 => {}
                special => {
                    let step = special - FIRST_SPECIAL;
                    at.line = at.line.wrapping_add_signed(LINE_BASE + i32::from(step % LINE_RANGE));
                    at.address = at.address.saturating_add(u32::from(step / LINE_RANGE));
                    if (at.address as usize) < code.size() {
                        lines.push(at);
                    }
                }
            }
            for _ in 0..operands {
                program.uleb()?;
            }
        }
        Ok(lines)
    }
}
