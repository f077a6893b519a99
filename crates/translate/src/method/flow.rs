//! Finds what each register can be used as, at each label.
//!
//! DEX leaves out types that the JVM needs: a constant may be an `int`, a `float` or null, and an
//! array access does not say which of two element types it has.

use droidlink_dex::{Body, Dex, Element, Instruction, Register, Str, UnaryOp, Width};

use super::Effort;
use super::ir::{Kind, Label, Operand, Var};
use crate::Fault;
use crate::classfile::MAX_UTF8;

const NONE: u32 = u32::MAX;

/// As much of a reference's type as array accesses need.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Null,
    /// An array whose innermost elements have the primitive descriptor `base`.
    Primitives {
        dimensions: u8,
        base: u8,
    },
    Other,
}

/// What a register holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Content {
    /// A bit for each [`Kind`] that it can be read as.
    kinds: u8,
    pub shape: Shape,
    /// The constant instruction that it comes from on every path, if there is one.
    constant: u32,
}

impl Content {
    const UNSET: Self = Self::any_of(&[]);

    const fn any_of(kinds: &[Kind]) -> Self {
        let (mut bits, mut index) = (0, 0);
        while index < kinds.len() {
            bits |= 1 << kinds[index] as u8;
            index += 1;
        }
        Self { kinds: bits, shape: Shape::Other, constant: NONE }
    }

    fn of_kind(kind: impl Into<Kind>) -> Self {
        Self::any_of(&[kind.into()])
    }

    fn of_type(descriptor: Str<'_>) -> Self {
        let content = Kind::of(descriptor).map_or(Self::UNSET, Self::of_kind);
        match *descriptor.0 {
            [b'[', .., base] if base != b';' => Self {
                shape: Shape::Primitives { dimensions: (descriptor.0.len() - 1) as u8, base },
                ..content
            },
            _ => content,
        }
    }

    pub fn can_be(self, kind: Kind) -> bool {
        self.kinds & 1 << kind as u8 != 0
    }

    fn merged(self, other: Self) -> Self {
        Self {
            kinds: self.kinds & other.kinds,
            shape: match (self.shape, other.shape) {
                (Shape::Null, shape) | (shape, Shape::Null) => shape,
                (left, right) if left == right => left,
                _ => Shape::Other,
            },
            constant: if self.constant == other.constant { self.constant } else { NONE },
        }
    }

    fn element(self, element: Element) -> Self {
        match (element, self.shape) {
            (Element::Single | Element::Wide, Shape::Primitives { dimensions: 1, base }) => {
                Self::of_type(Str(&[base]))
            }
            (Element::Single | Element::Wide, _) => Self::UNSET,
            (Element::Object, Shape::Primitives { dimensions: outer @ 2.., base }) => Self {
                shape: Shape::Primitives { dimensions: outer - 1, base },
                ..Self::of_kind(Kind::Reference)
            },
            (Element::Object, _) => Self::of_kind(Kind::Reference),
            _ => Self::of_kind(Kind::Int),
        }
    }
}

/// The result of the analysis.
pub(super) struct Flow<'a, 'b> {
    dex: &'a Dex<'a>,
    pub body: &'b Body<'a>,
    pub has_monitors: bool,
    /// For each instruction, its label if something jumps to it.
    labels: Vec<u32>,
    /// For each instruction, its list of handlers.
    catches: Vec<u32>,
    /// For each label, its instruction and, if it is reachable, the registers there.
    pub entries: Vec<(usize, Option<Box<[Content]>>)>,
    changed: Vec<bool>,
}

impl<'a, 'b> Flow<'a, 'b> {
    pub fn analyse(
        dex: &'a Dex<'a>,
        body: &'b Body<'a>,
        registers: u16,
        parameters: &[(Var, Str<'_>)],
        effort: &mut Effort,
    ) -> Result<Self, Fault> {
        let mut flow = Self::new(dex, body)?;
        effort.spend(flow.entries.len() * usize::from(registers) * size_of::<Content>())?;
        let mut state = vec![Content::UNSET; registers.into()];
        for &(var, ty) in parameters {
            state[var.register()] = Content::of_type(ty);
        }
        flow.reach(0, &state, effort)?;
        while let Some(first) = flow.changed.iter().position(|&changed| changed) {
            effort.spend(flow.entries.len())?;
            for label in first..flow.entries.len() {
                if let (true, (start, Some(entry))) =
                    (std::mem::take(&mut flow.changed[label]), &flow.entries[label])
                {
                    state.copy_from_slice(entry);
                    flow.run(*start, &mut state, effort)?;
                }
            }
        }
        Ok(flow)
    }

    fn new(dex: &'a Dex<'a>, body: &'b Body<'a>) -> Result<Self, Fault> {
        let mut labels = vec![NONE; body.instructions.len()];
        *labels.first_mut().ok_or(Fault::Invalid("it has no instructions"))? = 0;
        let mut has_monitors = false;
        for instruction in &body.instructions {
            match *instruction {
                Instruction::Goto { target } | Instruction::If { target, .. } => {
                    labels[target as usize] = 0
                }
                Instruction::MonitorEnter { .. } => has_monitors = true,
                _ => {}
            }
        }
        let cases = body.switches.iter().flatten().map(|(_, target)| *target);
        cases
            .chain(body.catches.iter().flatten().map(|catch| catch.target))
            .for_each(|at| labels[at as usize] = 0);
        let mut entries = Vec::new();
        for (index, label) in labels.iter_mut().enumerate().filter(|(_, label)| **label != NONE) {
            *label = entries.len() as u32;
            entries.push((index, None));
        }
        let mut catches = vec![NONE; if body.tries.is_empty() { 0 } else { labels.len() }];
        for block in &body.tries {
            catches[block.instructions.start as usize..block.instructions.end as usize]
                .fill(block.catches);
        }
        Ok(Self {
            dex,
            body,
            has_monitors,
            labels,
            catches,
            changed: vec![false; entries.len()],
            entries,
        })
    }

    /// The label of a jump target.
    pub fn label(&self, target: u32) -> Label {
        self.labels[target as usize] as Label
    }

    pub fn has_label(&self, index: usize) -> bool {
        self.labels.get(index).is_some_and(|&label| label != NONE)
    }

    /// The list of handlers around an instruction.
    pub fn catches(&self, index: usize) -> Option<usize> {
        self.catches.get(index).filter(|&&list| list != NONE).map(|&list| list as usize)
    }

    /// Whether the translation of an instruction can throw.
    pub fn can_throw(&self, index: usize) -> bool {
        match self.body.instructions[index] {
            // It cannot fail in balanced code, and its handler, which covers itself, would be a loop to the compilers.
            Instruction::MonitorExit { .. } => false,
            ref instruction => instruction.can_throw() && !self.is_constant_string(instruction),
        }
    }

    /// Whether `instruction` loads a string that can as well be loaded where it is used.
    pub fn is_constant_string(&self, instruction: &Instruction) -> bool {
        // HotSpot pairs `monitorenter` with `monitorexit` only if both get their object from the same place.
        matches!(*instruction, Instruction::ConstString { string, .. }
            if !self.has_monitors && self.dex.string(string).0.len() <= MAX_UTF8)
    }

    /// Whether an instruction accesses an array that is always null, and so always throws.
    pub fn uses_null_array(&self, index: usize, state: &[Content]) -> bool {
        use Instruction::{ArrayGet, ArrayPut, FillArrayData};
        matches!(self.body.instructions[index], ArrayGet { array, .. } | ArrayPut { array, .. } | FillArrayData { array, .. }
            if state[usize::from(array)].shape == Shape::Null)
    }

    /// How to read `register` as `kind`: as the constant that it is known to hold, or else from its variable.
    pub fn operand(
        &self,
        state: &[Content],
        register: Register,
        kind: Kind,
    ) -> Result<Operand, Fault> {
        let content = state[usize::from(register)];
        if !content.can_be(kind) {
            return Err(Fault::Invalid("a register is read as a type that it does not hold"));
        }
        Ok(match self.body.instructions.get(content.constant as usize) {
            Some(&Instruction::Const { value, .. }) => Operand::Bits(kind, value.into()),
            Some(&Instruction::ConstWide { value, .. }) => Operand::Bits(kind, value),
            Some(&Instruction::ConstString { string, .. }) => Operand::String(string),
            _ => Operand::Var(Var::new(register, kind)),
        })
    }

    /// The register that takes the result of the call at `index`.
    pub fn result_register(&self, index: usize) -> Option<Register> {
        match self.body.instructions.get(index + 1) {
            Some(&Instruction::MoveResult { to, .. }) => Some(to),
            _ => None,
        }
    }

    /// Updates `state` for one instruction. A call sets its result at once, so `move-result` does nothing.
    pub fn apply(&self, index: usize, state: &mut [Content]) {
        use Instruction::*;
        use Kind::{Double, Float, Int, Long, Reference};
        let dex = self.dex;
        let constant =
            |kinds, shape| Content { constant: index as u32, shape, ..Content::any_of(kinds) };
        let result = |ty| self.result_register(index).map(|to| (to, Content::of_type(ty)));
        let instruction = &self.body.instructions[index];
        let written = match *instruction {
            Move { to, from, width } => {
                let content = state[usize::from(from)];
                let is_wide = content.can_be(Long) || content.can_be(Double);
                Some((to, if is_wide == (width == Width::Wide) { content } else { Content::UNSET }))
            }
            Const { to, value: 0 } => Some((to, constant(&[Int, Float, Reference], Shape::Null))),
            Const { to, .. } => Some((to, constant(&[Int, Float], Shape::Other))),
            ConstWide { to, .. } => Some((to, constant(&[Long, Double], Shape::Other))),
            ConstString { to, .. } if self.is_constant_string(instruction) => {
                Some((to, constant(&[Reference], Shape::Other)))
            }
            ConstString { to, .. }
            | ConstClass { to, .. }
            | ConstMethodHandle { to, .. }
            | ConstMethodType { to, .. }
            | MoveException { to }
            | NewInstance { to, .. } => Some((to, Content::of_kind(Reference))),
            CheckCast { object: to, ty } | NewArray { to, ty, .. } => {
                Some((to, Content::of_type(dex.descriptor(ty))))
            }
            InstanceOf { to, .. }
            | ArrayLength { to, .. }
            | Compare { to, .. }
            | BinaryLiteral { to, .. } => Some((to, Content::of_kind(Int))),
            ArrayGet { element, to, array, .. } => {
                Some((to, state[usize::from(array)].element(element)))
            }
            Get { to, field, .. } => Some((to, Content::of_type(dex.field(field).ty))),
            Unary {
                op: UnaryOp::Negate(number) | UnaryOp::Not(number) | UnaryOp::Convert(_, number),
                to,
                ..
            }
            | Binary { number, to, .. } => Some((to, Content::of_kind(number))),
            Unary { to, .. } => Some((to, Content::of_kind(Int))),
            FilledNewArray { ty, .. } => result(dex.descriptor(ty)),
            Invoke { method, .. } => result(dex.method(method).proto.return_type),
            InvokePolymorphic { proto, .. } => result(dex.proto(proto).return_type),
            InvokeCustom { call_site, .. } => {
                result(dex.proto(dex.call_site(call_site).proto).return_type)
            }
            _ => None,
        };
        if let Some((register, content)) = written {
            state[usize::from(register)] = content;
        }
    }

    /// Follows the code from `start` to the next label, passing the registers on to wherever it can go.
    fn run(
        &mut self,
        start: usize,
        state: &mut [Content],
        effort: &mut Effort,
    ) -> Result<(), Fault> {
        let body = self.body;
        for (index, instruction) in body.instructions.iter().enumerate().skip(start) {
            effort.spend(1)?;
            if let Some(list) = self.catches(index).filter(|_| self.can_throw(index)) {
                body.catches[list]
                    .iter()
                    .try_for_each(|catch| self.reach(catch.target, state, effort))?;
            }
            match *instruction {
                Instruction::Goto { target } | Instruction::If { target, .. } => {
                    self.reach(target, state, effort)?
                }
                Instruction::Switch { table, .. } => {
                    body.switches[table as usize]
                        .iter()
                        .try_for_each(|&(_, target)| self.reach(target, state, effort))?;
                }
                _ => {}
            }
            if !instruction.continues() || self.uses_null_array(index, state) {
                return Ok(());
            }
            self.apply(index, state);
            if self.has_label(index + 1) {
                return self.reach(index as u32 + 1, state, effort);
            }
        }
        Err(Fault::Invalid("it runs past its last instruction"))
    }

    fn reach(&mut self, target: u32, state: &[Content], effort: &mut Effort) -> Result<(), Fault> {
        effort.spend(1 + state.len())?;
        let label = self.label(target);
        match &mut self.entries[label].1 {
            Some(known) => {
                for (known, new) in known.iter_mut().zip(state) {
                    let merged = known.merged(*new);
                    self.changed[label] |= merged != *known;
                    *known = merged;
                }
            }
            unreached => {
                *unreached = Some(state.into());
                self.changed[label] = true;
            }
        }
        Ok(())
    }
}
