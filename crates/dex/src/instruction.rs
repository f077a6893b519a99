//! Decoded instructions. Opcodes that differ only in their encoding share a variant.
#![allow(missing_docs)]

use crate::{CallSiteId, FieldId, MethodHandleId, MethodId, ProtoId, StringId, TypeId};

/// A register's number. A 64-bit value is named by the first of its two registers.
pub type Register = u16;

/// One instruction. Its registers exist, and each `target` is an index into the method's instructions.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Instruction {
    Nop,
    Move {
        width: Width,
        to: Register,
        from: Register,
    },
    MoveResult {
        width: Width,
        to: Register,
    },
    MoveException {
        to: Register,
    },
    ReturnVoid,
    Return {
        width: Width,
        from: Register,
    },
    /// An `int`, the bits of a `float`, or (if zero) null: only its uses tell.
    Const {
        to: Register,
        value: i32,
    },
    /// A `long` or the bits of a `double`.
    ConstWide {
        to: Register,
        value: i64,
    },
    ConstString {
        to: Register,
        string: StringId,
    },
    ConstClass {
        to: Register,
        ty: TypeId,
    },
    ConstMethodHandle {
        to: Register,
        handle: MethodHandleId,
    },
    ConstMethodType {
        to: Register,
        proto: ProtoId,
    },
    MonitorEnter {
        object: Register,
    },
    MonitorExit {
        object: Register,
    },
    CheckCast {
        object: Register,
        ty: TypeId,
    },
    InstanceOf {
        to: Register,
        object: Register,
        ty: TypeId,
    },
    ArrayLength {
        to: Register,
        array: Register,
    },
    NewInstance {
        to: Register,
        ty: TypeId,
    },
    NewArray {
        to: Register,
        length: Register,
        ty: TypeId,
    },
    FilledNewArray {
        ty: TypeId,
        arguments: Arguments,
    },
    /// `data` is an index into [`Body::arrays`](crate::Body::arrays).
    FillArrayData {
        array: Register,
        data: u32,
    },
    Throw {
        exception: Register,
    },
    Goto {
        target: u32,
    },
    /// `table` is an index into [`Body::switches`](crate::Body::switches).
    Switch {
        value: Register,
        table: u32,
    },
    Compare {
        comparison: Comparison,
        to: Register,
        left: Register,
        right: Register,
    },
    /// Without `right`, compares with zero or null.
    If {
        condition: Condition,
        left: Register,
        right: Option<Register>,
        target: u32,
    },
    ArrayGet {
        element: Element,
        to: Register,
        array: Register,
        index: Register,
    },
    ArrayPut {
        element: Element,
        from: Register,
        array: Register,
        index: Register,
    },
    /// Without `object`, the field is static.
    Get {
        to: Register,
        object: Option<Register>,
        field: FieldId,
    },
    /// Without `object`, the field is static.
    Put {
        from: Register,
        object: Option<Register>,
        field: FieldId,
    },
    Invoke {
        kind: InvokeKind,
        method: MethodId,
        arguments: Arguments,
    },
    InvokePolymorphic {
        method: MethodId,
        proto: ProtoId,
        arguments: Arguments,
    },
    InvokeCustom {
        call_site: CallSiteId,
        arguments: Arguments,
    },
    Unary {
        op: UnaryOp,
        to: Register,
        from: Register,
    },
    Binary {
        op: BinaryOp,
        number: Number,
        to: Register,
        left: Register,
        right: Register,
    },
    /// `int` arithmetic with a constant. [`BinaryOp::Sub`] is reversed: `literal - from`.
    BinaryLiteral {
        op: BinaryOp,
        to: Register,
        from: Register,
        literal: i16,
    },
}

impl Instruction {
    /// Whether the next instruction can follow this one.
    pub fn continues(&self) -> bool {
        !matches!(
            self,
            Self::ReturnVoid | Self::Return { .. } | Self::Throw { .. } | Self::Goto { .. }
        )
    }

    /// Whether Android looks for an exception handler at this instruction.
    pub fn can_throw(&self) -> bool {
        use BinaryOp::{Div, Rem};
        match self {
            Self::Binary { op: Div | Rem, number: Number::Int | Number::Long, .. }
            | Self::BinaryLiteral { op: Div | Rem, .. } => true,
            Self::Nop
            | Self::Move { .. }
            | Self::MoveResult { .. }
            | Self::MoveException { .. }
            | Self::ReturnVoid
            | Self::Return { .. }
            | Self::Const { .. }
            | Self::ConstWide { .. }
            | Self::Goto { .. }
            | Self::Switch { .. }
            | Self::Compare { .. }
            | Self::If { .. }
            | Self::Unary { .. }
            | Self::Binary { .. }
            | Self::BinaryLiteral { .. } => false,
            _ => true,
        }
    }
}

/// What a move or return carries.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Width {
    Single,
    Wide,
    Object,
}

/// What an array access carries. `Single` is `int` or `float`; `Wide` is `long` or `double`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Element {
    Single,
    Wide,
    Object,
    Boolean,
    Byte,
    Char,
    Short,
}

/// The type that arithmetic is done in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Number {
    Int,
    Long,
    Float,
    Double,
}

/// A three-way comparison. `Less` and `Greater` say what NaN gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    FloatLess,
    FloatGreater,
    DoubleLess,
    DoubleGreater,
    Long,
}

/// When a branch is taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Condition {
    Eq,
    Ne,
    Lt,
    Ge,
    Gt,
    Le,
}

/// How a call finds its method.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum InvokeKind {
    Virtual,
    Super,
    Direct,
    Static,
    Interface,
}

/// An operation on one number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnaryOp {
    Negate(Number),
    Not(Number),
    Convert(Number, Number),
    ToByte,
    ToChar,
    ToShort,
}

/// An operation on two numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Ushr,
}

/// The registers passed to a call. A 64-bit argument takes two.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arguments {
    List { count: u8, registers: [u8; 5] },
    Range { count: u8, first: Register },
}

impl Arguments {
    /// The registers, in order.
    pub fn iter(self) -> impl ExactSizeIterator<Item = Register> {
        let (Self::List { count, .. } | Self::Range { count, .. }) = self;
        (0..count).map(move |position| match self {
            Self::List { registers, .. } => registers[usize::from(position)].into(),
            Self::Range { first, .. } => first + Register::from(position),
        })
    }
}

/// The constants of a `fill-array-data`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ArrayData<'a> {
    /// Bytes in each element: 1, 2, 4 or 8.
    pub width: usize,
    /// The elements, little-endian.
    pub bytes: &'a [u8],
}

impl ArrayData<'_> {
    /// The elements, sign-extended.
    pub fn values(&self) -> impl ExactSizeIterator<Item = i64> {
        self.bytes.chunks_exact(self.width).map(|element| {
            let unused = 64 - 8 * element.len();
            element.iter().rev().fold(0, |value, &byte| value << 8 | i64::from(byte)) << unused
                >> unused
        })
    }
}
