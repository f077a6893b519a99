//! Reads encoded constants.

use crate::cursor::{Budget, Cursor};
use crate::{Dex, EncodedAnnotation, Error, Result, Value};

/// Keeps the recursion over nested arrays and annotations within the stack.
const MAX_DEPTH: u32 = 64;

impl EncodedAnnotation {
    /// The value of the element called `name`.
    pub fn get(&self, dex: &Dex<'_>, name: &str) -> Option<&Value> {
        self.elements.iter().find(|(id, _)| dex.string(*id) == name).map(|(_, value)| value)
    }
}

impl Dex<'_> {
    pub(crate) fn read_array(
        &self,
        data: &mut Cursor<'_>,
        depth: u32,
        budget: &mut Budget,
    ) -> Result<Vec<Value>> {
        (0..data.uleb()?).map(|_| self.read_value(data, depth, budget)).collect()
    }

    pub(crate) fn read_annotation(
        &self,
        data: &mut Cursor<'_>,
        depth: u32,
        budget: &mut Budget,
    ) -> Result<EncodedAnnotation> {
        let ty = self.type_id(data.uleb()?)?;
        let elements = (0..data.uleb()?)
            .map(|_| Ok((self.string_id(data.uleb()?)?, self.read_value(data, depth, budget)?)))
            .collect::<Result<_>>()?;
        Ok(EncodedAnnotation { ty, elements })
    }

    fn read_value(&self, data: &mut Cursor<'_>, depth: u32, budget: &mut Budget) -> Result<Value> {
        if depth > MAX_DEPTH {
            return Err(Error::Malformed("constants are nested too deeply"));
        }
        budget.spend(4)?;
        let head = data.u8()?;
        let (kind, argument) = (head & 0x1f, head >> 5);
        match kind {
            0x1c => return Ok(Value::Array(self.read_array(data, depth + 1, budget)?.into())),
            0x1d => {
                return Ok(Value::Annotation(
                    self.read_annotation(data, depth + 1, budget)?.into(),
                ));
            }
            0x1e => return Ok(Value::Null),
            0x1f => return Ok(Value::Boolean(argument != 0)),
            _ => {}
        }
        let bytes = data.bytes(usize::from(argument) + 1)?;
        let unsigned = bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte));
        let unused = 64 - 8 * bytes.len();
        // Floating-point values drop their low zero bytes; integers drop their high ones.
        let left_aligned = unsigned << unused;
        let signed = left_aligned as i64 >> unused;
        let index = u32::try_from(unsigned).unwrap_or(u32::MAX);
        Ok(match kind {
            0x00 => Value::Byte(signed as i8),
            0x02 => Value::Short(signed as i16),
            0x03 => Value::Char(unsigned as u16),
            0x04 => Value::Int(signed as i32),
            0x06 => Value::Long(signed),
            0x10 => Value::Float(f32::from_bits((left_aligned >> 32) as u32)),
            0x11 => Value::Double(f64::from_bits(left_aligned)),
            0x15 => Value::MethodType(self.proto_id(index)?),
            0x16 => Value::MethodHandle(self.method_handle_id(index)?),
            0x17 => Value::String(self.string_id(index)?),
            0x18 => Value::Type(self.type_id(index)?),
            0x19 => Value::Field(self.field_id(index)?),
            0x1a => Value::Method(self.method_id(index)?),
            0x1b => Value::Enum(self.field_id(index)?),
            _ => return Err(Error::Malformed("a constant has an unknown type")),
        })
    }
}
