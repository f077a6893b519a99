//! The encoding of each opcode.

use crate::BinaryOp::{self, *};
use crate::Number::{self, Double, Float, Int, Long};
use crate::UnaryOp::{self, *};
use crate::{
    Arguments, Comparison, Condition, Dex, Element, Error, Instruction, InvokeKind, Register,
    Result, Width,
};

const WIDTHS: [Width; 3] = [Width::Single, Width::Wide, Width::Object];
const ELEMENTS: [Element; 7] = {
    use Element::*;
    [Single, Wide, Object, Boolean, Byte, Char, Short]
};
const COMPARISONS: [Comparison; 5] = {
    use Comparison::*;
    [FloatLess, FloatGreater, DoubleLess, DoubleGreater, Long]
};
const CONDITIONS: [Condition; 6] = {
    use Condition::*;
    [Eq, Ne, Lt, Ge, Gt, Le]
};
const INVOKES: [InvokeKind; 5] = {
    use InvokeKind::*;
    [Virtual, Super, Direct, Static, Interface]
};
const BINARY: [BinaryOp; 11] = [Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr, Ushr];
#[rustfmt::skip]
const UNARY: [UnaryOp; 21] = [
    Negate(Int), Not(Int), Negate(Long), Not(Long), Negate(Float), Negate(Double),
    Convert(Int, Long), Convert(Int, Float), Convert(Int, Double),
    Convert(Long, Int), Convert(Long, Float), Convert(Long, Double),
    Convert(Float, Int), Convert(Float, Long), Convert(Float, Double),
    Convert(Double, Int), Convert(Double, Long), Convert(Double, Float),
    ToByte, ToChar, ToShort,
];

/// The length of an instruction in 16-bit units.
pub(crate) fn size(opcode: u8) -> usize {
    match opcode {
        0x18 => 5,
        0xfa | 0xfb => 4,
        0x03 | 0x06 | 0x09 | 0x14 | 0x17 | 0x1b | 0x24..=0x26 | 0x2a..=0x2c => 3,
        0x6e..=0x72 | 0x74..=0x78 | 0xfc | 0xfd => 3,
        0x02 | 0x05 | 0x08 | 0x13 | 0x15 | 0x16 | 0x19 | 0x1a | 0x1c | 0x1f | 0x20 | 0x22
        | 0x23 | 0x29 => 2,
        0x2d..=0x3d | 0x44..=0x6d | 0x90..=0xaf | 0xd0..=0xe2 | 0xfe | 0xff => 2,
        _ => 1,
    }
}

/// The undecoded units of one instruction, as many as [`size`] says.
pub(crate) struct Operands<'a> {
    pub dex: &'a Dex<'a>,
    pub units: &'a [[u8; 2]],
    pub address: u32,
    pub registers: u16,
}

impl Operands<'_> {
    /// Jump targets and payloads come out as addresses, for the caller to resolve.
    #[inline]
    pub fn decode(&self) -> Result<Instruction> {
        use Instruction::*;
        let dex = self.dex;
        let [opcode, high] = self.units[0];
        let from = |first: u8| usize::from(opcode - first);
        // The format's names for register operands: AA is a byte, A and B are its nibbles, BB and CC follow.
        let aa = || self.register(high);
        let a = || self.register(high & 0xf);
        let b = || self.register(high >> 4);
        let bb = || self.register(self.units[1][0]);
        let cc = || self.register(self.units[1][1]);
        let index = || self.unit(1);
        let short = || self.unit(1) as i16;
        let int = || i32::from(self.unit(1)) | i32::from(self.unit(2)) << 16;
        let jump = |offset: i32| self.address.wrapping_add_signed(offset);

        Ok(match opcode {
            0x00 => Nop,
            0x01 | 0x04 | 0x07 => Move { width: WIDTHS[from(0x01) / 3], to: a()?, from: b()? },
            0x02 | 0x05 | 0x08 => {
                Move { width: WIDTHS[from(0x02) / 3], to: aa()?, from: self.register(index())? }
            }
            0x03 | 0x06 | 0x09 => Move {
                width: WIDTHS[from(0x03) / 3],
                to: self.register(index())?,
                from: self.register(self.unit(2))?,
            },
            0x0a..=0x0c => MoveResult { width: WIDTHS[from(0x0a)], to: aa()? },
            0x0d => MoveException { to: aa()? },
            0x0e => ReturnVoid,
            0x0f..=0x11 => Return { width: WIDTHS[from(0x0f)], from: aa()? },
            0x12 => Const { to: a()?, value: (high as i8 >> 4).into() },
            0x13 => Const { to: aa()?, value: short().into() },
            0x14 => Const { to: aa()?, value: int() },
            0x15 => Const { to: aa()?, value: i32::from(short()) << 16 },
            0x16 => ConstWide { to: aa()?, value: short().into() },
            0x17 => ConstWide { to: aa()?, value: int().into() },
            0x18 => ConstWide {
                to: aa()?,
                value: (1..5).rev().fold(0, |v, at| v << 16 | i64::from(self.unit(at))),
            },
            0x19 => ConstWide { to: aa()?, value: i64::from(short()) << 48 },
            0x1a => ConstString { to: aa()?, string: dex.string_id(index())? },
            0x1b => ConstString { to: aa()?, string: dex.string_id(int() as u32)? },
            0x1c => ConstClass { to: aa()?, ty: dex.type_id(index())? },
            0x1d => MonitorEnter { object: aa()? },
            0x1e => MonitorExit { object: aa()? },
            0x1f => CheckCast { object: aa()?, ty: dex.type_id(index())? },
            0x20 => InstanceOf { to: a()?, object: b()?, ty: dex.type_id(index())? },
            0x21 => ArrayLength { to: a()?, array: b()? },
            0x22 => NewInstance { to: aa()?, ty: dex.type_id(index())? },
            0x23 => NewArray { to: a()?, length: b()?, ty: dex.type_id(index())? },
            0x24 | 0x25 => FilledNewArray {
                ty: dex.type_id(index())?,
                arguments: self.arguments(opcode == 0x25)?,
            },
            0x26 => FillArrayData { array: aa()?, data: jump(int()) },
            0x27 => Throw { exception: aa()? },
            0x28 => Goto { target: jump((high as i8).into()) },
            0x29 => Goto { target: jump(short().into()) },
            0x2a => Goto { target: jump(int()) },
            0x2b | 0x2c => Switch { value: aa()?, table: jump(int()) },
            0x2d..=0x31 => Compare {
                comparison: COMPARISONS[from(0x2d)],
                to: aa()?,
                left: bb()?,
                right: cc()?,
            },
            0x32..=0x37 => If {
                condition: CONDITIONS[from(0x32)],
                left: a()?,
                right: Some(b()?),
                target: jump(short().into()),
            },
            0x38..=0x3d => If {
                condition: CONDITIONS[from(0x38)],
                left: aa()?,
                right: None,
                target: jump(short().into()),
            },
            0x44..=0x4a => {
                ArrayGet { element: ELEMENTS[from(0x44)], to: aa()?, array: bb()?, index: cc()? }
            }
            0x4b..=0x51 => {
                ArrayPut { element: ELEMENTS[from(0x4b)], from: aa()?, array: bb()?, index: cc()? }
            }
            0x52..=0x58 => Get { to: a()?, object: Some(b()?), field: dex.field_id(index())? },
            0x59..=0x5f => Put { from: a()?, object: Some(b()?), field: dex.field_id(index())? },
            0x60..=0x66 => Get { to: aa()?, object: None, field: dex.field_id(index())? },
            0x67..=0x6d => Put { from: aa()?, object: None, field: dex.field_id(index())? },
            0x6e..=0x72 | 0x74..=0x78 => Invoke {
                kind: INVOKES[from(0x6e) % 6],
                method: dex.method_id(index())?,
                arguments: self.arguments(opcode >= 0x74)?,
            },
            0x7b..=0x8f => Unary { op: UNARY[from(0x7b)], to: a()?, from: b()? },
            0x90..=0xaf => {
                let (op, number) = arithmetic(from(0x90));
                Binary { op, number, to: aa()?, left: bb()?, right: cc()? }
            }
            0xb0..=0xcf => {
                let (op, number) = arithmetic(from(0xb0));
                Binary { op, number, to: a()?, left: a()?, right: b()? }
            }
            0xd0..=0xd7 => {
                BinaryLiteral { op: BINARY[from(0xd0)], to: a()?, from: b()?, literal: short() }
            }
            0xd8..=0xe2 => BinaryLiteral {
                op: BINARY[from(0xd8)],
                to: aa()?,
                from: bb()?,
                literal: short() >> 8,
            },
            0xfa | 0xfb => InvokePolymorphic {
                method: dex.method_id(index())?,
                proto: dex.proto_id(self.unit(3))?,
                arguments: self.arguments(opcode == 0xfb)?,
            },
            0xfc | 0xfd => InvokeCustom {
                call_site: dex.call_site_id(index())?,
                arguments: self.arguments(opcode == 0xfd)?,
            },
            0xfe => ConstMethodHandle { to: aa()?, handle: dex.method_handle_id(index())? },
            0xff => ConstMethodType { to: aa()?, proto: dex.proto_id(index())? },
            _ => return Err(Error::Opcode(opcode)),
        })
    }

    #[inline]
    fn unit(&self, position: usize) -> u16 {
        u16::from_le_bytes(self.units[position])
    }

    #[inline]
    fn register(&self, number: impl Into<u32>) -> Result<Register> {
        let index = number.into();
        if index < self.registers.into() {
            Ok(index as Register)
        } else {
            Err(Error::Index { table: "register", index })
        }
    }

    #[inline]
    fn arguments(&self, range: bool) -> Result<Arguments> {
        let high = self.units[0][1];
        if range {
            let first = self.unit(2);
            if high > 0 {
                self.register(u32::from(first) + u32::from(high) - 1)?;
            }
            return Ok(Arguments::Range { count: high, first });
        }
        let [dc, fe] = self.units[2];
        let (count, registers) = (high >> 4, [dc & 0xf, dc >> 4, fe & 0xf, fe >> 4, high & 0xf]);
        for &register in registers
            .get(..count.into())
            .ok_or(Error::Malformed("a call lists over five registers"))?
        {
            self.register(register)?;
        }
        Ok(Arguments::List { count, registers })
    }
}

fn arithmetic(position: usize) -> (BinaryOp, Number) {
    match position {
        0..11 => (BINARY[position], Int),
        11..22 => (BINARY[position - 11], Long),
        22..27 => (BINARY[position - 22], Float),
        _ => (BINARY[position - 27], Double),
    }
}
