//! Encodes stack code: numbers the locals, picks the shortest opcodes, places jumps and exception ranges.

use std::collections::BTreeMap;

use droidlink_dex::Dex;

use super::ir::{Function, Kind, Label, Op, Operand, Step, Switch, Throws, Var};
use crate::classfile::opcode::*;
use crate::classfile::{Attributes, Member, Pool, Put};

const MAX_CODE: usize = u16::MAX as usize;
const UNASSIGNED: usize = usize::MAX;

/// The content of a `Code` attribute.
#[derive(Default)]
pub(crate) struct Bytecode {
    max_stack: u16,
    max_locals: u16,
    code: Vec<u8>,
    /// Start, end, handler and class.
    exceptions: Vec<[u16; 4]>,
    /// Start and line.
    lines: Vec<[u16; 2]>,
}

impl Bytecode {
    pub fn attach(&self, pool: &mut Pool, method: &mut Member) {
        method.attributes.add(pool, "Code", |pool, out| {
            out.reserve(32 + self.code.len() + self.lines.len() * 4);
            out.u16(self.max_stack);
            out.u16(self.max_locals);
            out.u32(self.code.len() as u32);
            out.extend_from_slice(&self.code);
            write_table(&self.exceptions, out);
            let mut attributes = Attributes::default();
            if !self.lines.is_empty() {
                attributes.add(pool, "LineNumberTable", |_, out| write_table(&self.lines, out));
            }
            attributes.write(out);
        });
    }
}

fn write_table<const N: usize>(rows: &[[u16; N]], out: &mut Vec<u8>) {
    out.u16(rows.len() as u16);
    rows.as_flattened().iter().for_each(|&value| out.u16(value));
}

/// Gives nothing if the function is too large for one method.
pub(super) fn assemble(function: &Function, dex: &Dex<'_>, pool: &mut Pool) -> Option<Bytecode> {
    [false, true].into_iter().find_map(|far_jumps| {
        let assembler = Assembler {
            function,
            dex,
            pool,
            far_jumps,
            out: Bytecode {
                code: Vec::with_capacity(function.steps.len() * 2),
                ..Bytecode::default()
            },
            slots: vec![UNASSIGNED; function.variables()],
            locals: 0,
            labels: vec![0; function.labels],
            jumps: Vec::new(),
            ranges: Vec::new(),
            range_is_open: false,
            constant_loads: Vec::new(),
        };
        assembler.run()
    })
}

struct Jump {
    /// The opcode that the offset counts from.
    origin: usize,
    /// Where the offset goes.
    position: usize,
    is_far: bool,
    target: Label,
}

struct Range {
    start: usize,
    end: usize,
    handlers: u16,
}

struct Assembler<'a> {
    function: &'a Function,
    dex: &'a Dex<'a>,
    pool: &'a mut Pool,
    far_jumps: bool,
    out: Bytecode,
    slots: Vec<usize>,
    locals: usize,
    labels: Vec<usize>,
    jumps: Vec<Jump>,
    ranges: Vec<Range>,
    range_is_open: bool,
    /// Each `ldc` of a number in a method that has monitors.
    constant_loads: Vec<(usize, usize)>,
}

impl Assembler<'_> {
    fn run(mut self) -> Option<Bytecode> {
        let function = self.function;
        for &parameter in &function.parameters {
            *self.slots.get_mut(parameter.index())? = self.locals;
            self.locals += parameter.kind().slots();
        }
        for step in &function.steps {
            let start = self.here();
            self.operation(step.op);
            self.note(step, start);
            if self.here() > MAX_CODE {
                return None;
            }
        }
        self.guard_constant_loads();
        self.handlers()?;
        for jump in &self.jumps {
            let offset = self.labels[jump.target] as i32 - jump.origin as i32;
            let field = &mut self.out.code[jump.position..];
            if jump.is_far {
                field[..4].copy_from_slice(&offset.to_be_bytes());
            } else {
                field[..2].copy_from_slice(&i16::try_from(offset).ok()?.to_be_bytes());
            }
        }
        self.out.max_locals = self.locals.try_into().ok()?;
        self.out.max_stack = function.max_stack as u16;
        (self.here() <= MAX_CODE).then_some(self.out)
    }

    fn here(&self) -> usize {
        self.out.code.len()
    }

    /// Records the line and the handlers of the step that began at `start`.
    fn note(&mut self, step: &Step, start: usize) {
        let end = self.here();
        if end > start && self.out.lines.last().map_or(0, |[_, line]| *line) != step.line {
            self.out.lines.push([start as u16, step.line]);
        }
        // A range starts at something that throws and has no way in but its start. So what its
        // handlers read is set throughout it, which the compilers assume.
        match (step.throws, self.ranges.last_mut()) {
            (Throws::To(handlers), Some(range))
                if self.range_is_open && range.handlers == handlers =>
            {
                range.end = end
            }
            (Throws::To(handlers), _) => {
                self.ranges.push(Range { start, end, handlers });
                self.range_is_open = true;
            }
            (Throws::ToCaller, _) => self.range_is_open = false,
            (Throws::Never, _) => self.range_is_open &= !matches!(step.op, Op::Label(_)),
        }
    }

    /// HotSpot assumes that every `ldc` can throw, and does not compile a method that an exception could leave
    /// with a monitor held. DEX does not guard constants, so each gets a handler that never runs and never ends.
    fn guard_constant_loads(&mut self) {
        for (start, end) in std::mem::take(&mut self.constant_loads) {
            self.out.exceptions.push([start as u16, end as u16, self.here() as u16, 0]);
            self.out.code.push(POP);
            self.out.code.op(GOTO, 0);
        }
    }

    /// Handlers are entered through stubs, because C1 refuses one that ordinary code also reaches.
    fn handlers(&mut self) -> Option<()> {
        let mut stubs = BTreeMap::new();
        for range in std::mem::take(&mut self.ranges) {
            for handler in &self.function.handlers[usize::from(range.handlers)] {
                let stub = *stubs.entry(handler.target).or_insert_with(|| {
                    let stub = self.here();
                    self.operation(handler.exception.map_or(Op::Plain(POP), Op::Store));
                    self.operation(Op::Goto(handler.target));
                    stub
                });
                self.out.exceptions.push([
                    range.start as u16,
                    range.end as u16,
                    stub as u16,
                    handler.class,
                ]);
            }
            u16::try_from(self.out.exceptions.len()).ok()?;
        }
        Some(())
    }

    fn operation(&mut self, op: Op) {
        let code = &mut self.out.code;
        match op {
            Op::Label(label) => self.labels[label] = code.len(),
            Op::Push(operand) => self.push(operand),
            Op::Store(var) => self.local(var, ISTORE, ISTORE_0),
            Op::Copy(to, from) => {
                self.push(from);
                self.local(to, ISTORE, ISTORE_0);
            }
            Op::Increment(var, step) => match self.slot(var) {
                slot @ 0..256 => self.out.code.extend([IINC, slot as u8, step as u8]),
                slot => {
                    self.out.code.push(WIDE);
                    self.out.code.op(IINC, slot as u16);
                    self.out.code.u16(i16::from(step) as u16);
                }
            },
            Op::Plain(opcode) => code.push(opcode),
            Op::Pooled(LDC_W, index @ 0..256) => code.extend([LDC, index as u8]),
            Op::Pooled(INVOKEDYNAMIC, index) => {
                code.op(INVOKEDYNAMIC, index);
                code.u16(0);
            }
            Op::Pooled(opcode, index) => code.op(opcode, index),
            Op::NewPrimitiveArray(ty) => code.extend([NEWARRAY, ty]),
            Op::InvokeInterface { method, slots } => {
                code.op(INVOKEINTERFACE, method);
                code.extend([slots, 0]);
            }
            Op::Branch(opcode, target) if self.far_jumps => {
                // Opposite conditions are neighbours. This one skips itself and the `goto_w`.
                let opposite = if matches!(opcode, IFNULL | IFNONNULL) {
                    opcode ^ 1
                } else {
                    IFEQ + ((opcode - IFEQ) ^ 1)
                };
                code.op(opposite, 8);
                self.jump(GOTO_W, target);
            }
            Op::Branch(opcode, target) => self.jump(opcode, target),
            Op::Goto(target) => self.jump(if self.far_jumps { GOTO_W } else { GOTO }, target),
            Op::Switch(table) => self.switch(&self.function.switches[table]),
            Op::Return(kind) => code.push(kind.map_or(RETURN, |kind| kind.opcode(IRETURN))),
        }
    }

    fn push(&mut self, operand: Operand) {
        let (code, pool) = (&mut self.out.code, &mut *self.pool);
        let (opcode, index) = match operand {
            Operand::Var(var) => return self.local(var, ILOAD, ILOAD_0),
            Operand::Bits(Kind::Reference, _) => return code.push(ACONST_NULL),
            Operand::Bits(Kind::Int, value @ -1..=5) => {
                return code.push(ICONST_0.wrapping_add(value as u8));
            }
            Operand::Bits(Kind::Int, value @ -128..=127) => {
                return code.extend([BIPUSH, value as u8]);
            }
            Operand::Bits(Kind::Int, value @ -32768..=32767) => {
                return code.op(SIPUSH, value as u16);
            }
            Operand::Bits(Kind::Long, value @ 0..=1) => return code.push(LCONST_0 + value as u8),
            Operand::Bits(Kind::Float, 0) => return code.push(FCONST_0),
            Operand::Bits(Kind::Double, 0) => return code.push(DCONST_0),
            Operand::Bits(Kind::Int, value) => (LDC_W, pool.int(value as i32)),
            Operand::Bits(Kind::Float, bits) => (LDC_W, pool.float(bits as u32)),
            Operand::Bits(Kind::Long, value) => (LDC2_W, pool.long(value)),
            Operand::Bits(Kind::Double, bits) => (LDC2_W, pool.double(bits as u64)),
            Operand::String(id) => (LDC_W, pool.string(self.dex.string(id))),
        };
        let start = self.here();
        self.operation(Op::Pooled(opcode, index));
        if self.function.has_monitors {
            self.constant_loads.push((start, self.here()));
        }
    }

    fn slot(&mut self, var: Var) -> usize {
        if self.slots[var.index()] == UNASSIGNED {
            self.slots[var.index()] = self.locals;
            self.locals += var.kind().slots();
        }
        self.slots[var.index()]
    }

    fn local(&mut self, var: Var, family: u8, short_family: u8) {
        match self.slot(var) {
            slot @ 0..4 => self.out.code.push(short_family + var.kind() as u8 * 4 + slot as u8),
            slot @ 4..256 => self.out.code.extend([var.kind().opcode(family), slot as u8]),
            slot => {
                self.out.code.push(WIDE);
                self.out.code.op(var.kind().opcode(family), slot as u16);
            }
        }
    }

    fn jump(&mut self, opcode: u8, target: Label) {
        let origin = self.here();
        self.out.code.push(opcode);
        self.offset(origin, opcode == GOTO_W, target);
    }

    fn offset(&mut self, origin: usize, is_far: bool, target: Label) {
        let position = self.here();
        self.jumps.push(Jump { origin, position, is_far, target });
        self.out.code.resize(position + if is_far { 4 } else { 2 }, 0);
    }

    fn switch(&mut self, Switch { cases, default }: &Switch) {
        let origin = self.here();
        let (low, high) = (cases[0].0, cases[cases.len() - 1].0);
        let is_dense = high.abs_diff(low) as usize == cases.len() - 1;
        self.out.code.push(if is_dense { TABLESWITCH } else { LOOKUPSWITCH });
        self.out.code.resize((origin + 1).next_multiple_of(4), 0);
        self.offset(origin, true, *default);
        if is_dense {
            self.out.code.u32(low as u32);
            self.out.code.u32(high as u32);
        } else {
            self.out.code.u32(cases.len() as u32);
        }
        for &(key, target) in cases {
            if !is_dense {
                self.out.code.u32(key as u32);
            }
            self.offset(origin, true, target);
        }
    }
}
