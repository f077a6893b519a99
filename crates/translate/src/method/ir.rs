//! Stack code whose locals, constants and jumps have not been given their encoding yet.

use droidlink_dex::{Number, Str, StringId};

use crate::classfile::opcode::ATHROW;

/// The JVM's types of value, in the order of its opcode families.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Int,
    Long,
    Float,
    Double,
    Reference,
}

impl Kind {
    pub const ALL: [Self; 5] = [Self::Int, Self::Long, Self::Float, Self::Double, Self::Reference];

    /// The kind of a type descriptor; none for `void`.
    pub fn of(descriptor: Str<'_>) -> Option<Self> {
        match descriptor.0.first()? {
            b'V' => None,
            b'J' => Some(Self::Long),
            b'F' => Some(Self::Float),
            b'D' => Some(Self::Double),
            b'L' | b'[' => Some(Self::Reference),
            _ => Some(Self::Int),
        }
    }

    pub fn slots(self) -> usize {
        if matches!(self, Self::Long | Self::Double) { 2 } else { 1 }
    }

    /// The opcode for this kind in the family that starts with `first`.
    pub fn opcode(self, first: u8) -> u8 {
        first + self as u8
    }
}

impl From<Number> for Kind {
    fn from(number: Number) -> Self {
        match number {
            Number::Int => Self::Int,
            Number::Long => Self::Long,
            Number::Float => Self::Float,
            Number::Double => Self::Double,
        }
    }
}

/// One register used as one kind.
///
/// Each gets a local of its own, so no local ever changes kind and the collector's maps have no conflicts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Var(u32);

impl Var {
    pub fn new(register: impl Into<usize>, kind: Kind) -> Self {
        Self((register.into() * Kind::ALL.len() + kind as usize) as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn register(self) -> usize {
        self.index() / Kind::ALL.len()
    }

    pub fn kind(self) -> Kind {
        Kind::ALL[self.index() % Kind::ALL.len()]
    }
}

/// Something that can be pushed without any other effect.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Operand {
    Var(Var),
    /// The bits of a number, or null.
    Bits(Kind, i64),
    String(StringId),
}

impl Operand {
    pub fn int(value: impl Into<i64>) -> Self {
        Self::Bits(Kind::Int, value.into())
    }
}

pub(super) type Label = usize;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Op {
    /// The stack is empty at every label that lowering makes.
    Label(Label),
    Push(Operand),
    Store(Var),
    Copy(Var, Operand),
    Increment(Var, i8),
    /// An opcode without operands.
    Plain(u8),
    /// An opcode with an index into the constant pool.
    Pooled(u8, u16),
    NewPrimitiveArray(u8),
    InvokeInterface {
        method: u16,
        slots: u8,
    },
    Branch(u8, Label),
    Goto(Label),
    /// An index into [`Function::switches`].
    Switch(usize),
    Return(Option<Kind>),
}

impl Op {
    /// Whether the next operation can follow this one.
    pub fn continues(self) -> bool {
        !matches!(self, Self::Goto(_) | Self::Switch(_) | Self::Return(_) | Self::Plain(ATHROW))
    }
}

/// Where an exception from an operation goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Throws {
    Never,
    ToCaller,
    /// An index into [`Function::handlers`].
    To(u16),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    pub op: Op,
    pub throws: Throws,
    /// The source line, or zero.
    pub line: u16,
}

#[derive(Debug, Clone)]
pub(super) struct Switch {
    /// Sorted by key, and not empty.
    pub cases: Vec<(i32, Label)>,
    pub default: Label,
}

impl Switch {
    pub fn targets(&self) -> impl Iterator<Item = Label> {
        self.cases.iter().map(|(_, label)| *label).chain([self.default])
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Handler {
    /// The class in the constant pool, or zero for all.
    pub class: u16,
    /// What receives the exception.
    pub exception: Option<Var>,
    pub target: Label,
}

#[derive(Debug)]
pub(super) struct Function {
    pub registers: usize,
    pub parameters: Vec<Var>,
    pub result: Option<Kind>,
    pub steps: Vec<Step>,
    pub switches: Vec<Switch>,
    pub handlers: Vec<Vec<Handler>>,
    pub labels: usize,
    pub max_stack: usize,
    pub has_monitors: bool,
    /// Given to the steps emitted from now on.
    pub throws: Throws,
    /// Given to the steps emitted from now on.
    pub line: u16,
}

impl Function {
    /// The most stack that anything but a call needs.
    const BASE_STACK: usize = 6;

    pub fn new(registers: usize, parameters: Vec<Var>) -> Self {
        Self {
            registers,
            parameters,
            result: None,
            steps: Vec::new(),
            switches: Vec::new(),
            handlers: Vec::new(),
            labels: 0,
            max_stack: Self::BASE_STACK,
            has_monitors: false,
            throws: Throws::ToCaller,
            line: 0,
        }
    }

    /// One more than the highest index of a variable.
    pub fn variables(&self) -> usize {
        self.registers * Kind::ALL.len()
    }

    pub fn new_label(&mut self) -> Label {
        self.labels += 1;
        self.labels - 1
    }

    pub fn emit(&mut self, op: Op) {
        let throws = match op {
            Op::Plain(_)
            | Op::Pooled(..)
            | Op::NewPrimitiveArray(_)
            | Op::InvokeInterface { .. } => self.throws,
            _ => Throws::Never,
        };
        self.steps.push(Step { op, throws, line: self.line });
    }

    pub fn push(&mut self, operand: Operand) {
        self.emit(Op::Push(operand));
    }

    pub fn switch(&mut self, switch: Switch) {
        self.emit(Op::Switch(self.switches.len()));
        self.switches.push(switch);
    }

    /// The handlers that an exception from `step` may reach.
    pub fn handlers_of(&self, step: &Step) -> &[Handler] {
        match step.throws {
            Throws::To(list) => &self.handlers[usize::from(list)],
            Throws::Never | Throws::ToCaller => &[],
        }
    }
}
