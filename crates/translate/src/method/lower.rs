//! Writes stack operations for each reachable instruction.

use droidlink_dex::{
    BinaryOp, Catch, Comparison, Condition, Instruction, Line, Register, Str, UnaryOp, Value,
};

use super::Context;
use super::flow::{Content, Flow};
use super::ir::{Function, Handler, Kind, Op, Operand, Switch, Throws, Var};
use crate::Fault;
use crate::classfile::opcode::*;

/// Straight code gets a label this often, so that a long method has places where it can be split.
const LABEL_INTERVAL: usize = 128;
/// Larger switches become a chain, for the same reason.
const MAX_CASES: usize = 1024;

pub(super) struct Lowering<'a, 'p, 'l> {
    pub context: &'l mut Context<'a, 'p>,
    pub flow: &'l Flow<'a, 'l>,
    pub out: &'l mut Function,
    /// The registers before the current instruction.
    pub state: Vec<Content>,
    pub index: usize,
}

pub(super) fn lower<'a>(
    context: &mut Context<'a, '_>,
    flow: &Flow<'a, '_>,
    lines: &[Line],
    out: &mut Function,
) -> Result<(), Fault> {
    let body = flow.body;
    out.labels = flow.entries.len();
    out.has_monitors = flow.has_monitors;
    out.steps.reserve(body.instructions.len() * 3);
    out.handlers = body
        .catches
        .iter()
        .map(|list| list.iter().filter_map(|catch| handler(context, flow, catch)).collect())
        .collect();
    let mut lowering = Lowering { context, flow, out, state: Vec::new(), index: 0 };
    let mut lines = lines.iter().peekable();
    for (label, (start, entry)) in flow.entries.iter().enumerate() {
        let Some(entry) = entry else { continue };
        entry[..].clone_into(&mut lowering.state);
        lowering.out.emit(Op::Label(label));
        for index in *start..body.instructions.len() {
            while let Some(line) = lines.next_if(|line| line.address <= body.addresses[index]) {
                lowering.out.line = line.line as u16;
            }
            if !lowering.step(index)? || flow.has_label(index + 1) {
                break;
            }
        }
    }
    Ok(())
}

fn handler(context: &mut Context<'_, '_>, flow: &Flow<'_, '_>, catch: &Catch) -> Option<Handler> {
    // Compilers write `Throwable` for a catch-all at times, but only a true catch-all counts as releasing a monitor.
    let class = catch
        .ty
        .map(|ty| context.dex.descriptor(ty))
        .filter(|class| *class != "Ljava/lang/Throwable;");
    // ART passes over a handler whose class is missing, where HotSpot would throw an error instead.
    if class.is_some_and(|class| context.program.is_missing(class)) {
        return None;
    }
    Some(Handler {
        class: class.map_or(0, |class| context.pool.class(class)),
        exception: match flow.body.instructions[catch.target as usize] {
            Instruction::MoveException { to } => Some(Var::new(to, Kind::Reference)),
            _ => None,
        },
        target: flow.label(catch.target),
    })
}

impl Lowering<'_, '_, '_> {
    /// Lowers one instruction, and says whether the next one follows it.
    fn step(&mut self, index: usize) -> Result<bool, Fault> {
        let (flow, instruction) = (self.flow, self.flow.body.instructions[index]);
        self.index = index;
        if index % LABEL_INTERVAL == LABEL_INTERVAL - 1 {
            self.cut();
        }
        self.out.throws = match flow.catches(index) {
            _ if !instruction.can_throw() => Throws::Never,
            Some(list) if flow.can_throw(index) => Throws::To(list as u16),
            _ => Throws::ToCaller,
        };
        if flow.uses_null_array(index, &self.state) {
            self.out.push(Operand::Bits(Kind::Reference, 0));
            self.plain(ATHROW);
            return Ok(false);
        }
        self.instruction(instruction)?;
        flow.apply(index, &mut self.state);
        Ok(instruction.continues())
    }

    fn instruction(&mut self, instruction: Instruction) -> Result<(), Fault> {
        use Instruction as I;
        use Kind::{Double, Float, Int, Long, Reference};
        let dex = self.context.dex;
        match instruction {
            I::Nop | I::MoveResult { .. } | I::MoveException { .. } => {}
            I::Move { to, from, .. } => {
                for kind in
                    Kind::ALL.into_iter().filter(|&kind| self.state[usize::from(from)].can_be(kind))
                {
                    self.out.emit(Op::Copy(
                        Var::new(to, kind),
                        self.flow.operand(&self.state, from, kind)?,
                    ));
                }
            }
            I::ReturnVoid if self.out.result.is_none() => self.out.emit(Op::Return(None)),
            I::ReturnVoid => return Err(Fault::Invalid("it returns nothing where a value is due")),
            I::Return { from, .. } => {
                self.load(
                    from,
                    self.out.result.ok_or(Fault::Invalid("a void method returns a value"))?,
                )?;
                self.out.emit(Op::Return(self.out.result));
            }
            I::Const { to, value: 0 } => self.constant(to, &[Int, Float, Reference], 0),
            I::Const { to, value } => self.constant(to, &[Int, Float], value.into()),
            I::ConstWide { to, value } => self.constant(to, &[Long, Double], value),
            I::ConstString { to, string } if self.flow.is_constant_string(&instruction) => {
                self.out.emit(Op::Copy(Var::new(to, Reference), Operand::String(string)));
            }
            I::ConstString { to, string } => self.reference(to, &Value::String(string))?,
            I::ConstClass { to, ty } => self.reference(to, &Value::Type(ty))?,
            I::ConstMethodHandle { to, handle } => {
                self.reference(to, &Value::MethodHandle(handle))?
            }
            I::ConstMethodType { to, proto } => self.reference(to, &Value::MethodType(proto))?,
            I::MonitorEnter { object } => self.operate(&[(object, Reference)], MONITORENTER)?,
            I::MonitorExit { object } => self.operate(&[(object, Reference)], MONITOREXIT)?,
            I::Throw { exception } => self.operate(&[(exception, Reference)], ATHROW)?,
            I::CheckCast { object, ty } => {
                self.load(object, Reference)?;
                self.with_class(CHECKCAST, dex.descriptor(ty));
                self.store(object, Reference);
            }
            I::InstanceOf { to, object, ty } => {
                self.load(object, Reference)?;
                self.with_class(INSTANCEOF, dex.descriptor(ty));
                self.store(to, Int);
            }
            I::NewInstance { to, ty } => {
                self.with_class(NEW, self.context.program.redirects.class(dex.descriptor(ty)));
                self.store(to, Reference);
            }
            I::ArrayLength { to, array } => {
                self.operate(&[(array, Reference)], ARRAYLENGTH)?;
                self.store(to, Int);
            }
            I::NewArray { to, length, ty } => {
                self.load(length, Int)?;
                self.new_array(dex.descriptor(ty))?;
                self.store(to, Reference);
            }
            I::FilledNewArray { ty, arguments } => {
                self.filled_new_array(dex.descriptor(ty), arguments)?
            }
            I::FillArrayData { array, data } => {
                self.fill_array(array, self.flow.body.arrays[data as usize])?
            }
            I::ArrayGet { element, to, array, index } => {
                self.array_get(element, to, array, index)?
            }
            I::ArrayPut { element, from, array, index } => {
                self.array_put(element, from, array, index)?
            }
            I::Goto { target } => self.out.emit(Op::Goto(self.flow.label(target))),
            I::Switch { value, table } => {
                self.switch(value, &self.flow.body.switches[table as usize])?
            }
            I::If { condition, left, right, target } => {
                self.branch(condition, left, right, target)?
            }
            I::Compare { comparison, to, left, right } => {
                let (kind, opcode) = match comparison {
                    Comparison::FloatLess => (Float, FCMPL),
                    Comparison::FloatGreater => (Float, FCMPG),
                    Comparison::DoubleLess => (Double, DCMPL),
                    Comparison::DoubleGreater => (Double, DCMPG),
                    Comparison::Long => (Long, LCMP),
                };
                self.operate(&[(left, kind), (right, kind)], opcode)?;
                self.store(to, Int);
            }
            I::Get { to, object, field } => self.get(to, object, dex.field(field))?,
            I::Put { from, object, field } => self.put(from, object, dex.field(field))?,
            I::Invoke { kind, method, arguments } => {
                self.invoke(kind, dex.method(method), arguments)?
            }
            I::InvokePolymorphic { method, proto, arguments } => {
                self.invoke_polymorphic(dex.method(method), dex.proto(proto), arguments)?;
            }
            I::InvokeCustom { call_site, arguments } => {
                self.invoke_custom(dex.call_site(call_site), arguments)?
            }
            I::Unary { op, to, from } => self.unary(op, to, from)?,
            I::Binary { op, number, to, left, right } => {
                let kind = Kind::from(number);
                let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr | BinaryOp::Ushr);
                self.operate(
                    &[(left, kind), (right, if is_shift { Int } else { kind })],
                    kind.opcode(family(op)),
                )?;
                self.store(to, kind);
            }
            I::BinaryLiteral { op, to, from, literal } => {
                self.with_literal(op, to, from, literal)?
            }
        }
        Ok(())
    }

    pub fn load(&mut self, register: Register, kind: Kind) -> Result<(), Fault> {
        self.out.push(self.flow.operand(&self.state, register, kind)?);
        Ok(())
    }

    pub fn store(&mut self, register: Register, kind: Kind) {
        self.out.emit(Op::Store(Var::new(register, kind)));
    }

    pub fn plain(&mut self, opcode: u8) {
        self.out.emit(Op::Plain(opcode));
    }

    pub fn operate(&mut self, operands: &[(Register, Kind)], opcode: u8) -> Result<(), Fault> {
        operands.iter().try_for_each(|&(register, kind)| self.load(register, kind))?;
        self.plain(opcode);
        Ok(())
    }

    pub fn with_class(&mut self, opcode: u8, class: Str<'_>) {
        self.out.emit(Op::Pooled(opcode, self.context.pool.class(class)));
    }

    /// Marks a place where the method can be split.
    pub fn cut(&mut self) {
        let label = self.out.new_label();
        self.out.emit(Op::Label(label));
    }

    /// Sets the register as each kind that the constant could be. The optimiser keeps those that are read.
    fn constant(&mut self, to: Register, kinds: &[Kind], bits: i64) {
        kinds.iter().for_each(|&kind| {
            self.out.emit(Op::Copy(Var::new(to, kind), Operand::Bits(kind, bits)))
        });
    }

    fn reference(&mut self, to: Register, value: &Value) -> Result<(), Fault> {
        self.context.push_reference(self.out, value)?;
        self.store(to, Kind::Reference);
        Ok(())
    }

    fn branch(
        &mut self,
        condition: Condition,
        left: Register,
        right: Option<Register>,
        target: u32,
    ) -> Result<(), Fault> {
        let registers = || std::iter::once(left).chain(right);
        let are_ints =
            registers().all(|register| self.state[usize::from(register)].can_be(Kind::Int));
        let (kind, first) = match (are_ints, condition, right) {
            (false, Condition::Eq | Condition::Ne, None) => (Kind::Reference, IFNULL),
            (false, Condition::Eq | Condition::Ne, Some(_)) => (Kind::Reference, IF_ACMPEQ),
            (_, _, None) => (Kind::Int, IFEQ),
            (_, _, Some(_)) => (Kind::Int, IF_ICMPEQ),
        };
        registers().try_for_each(|register| self.load(register, kind))?;
        // Both formats order the conditions alike.
        self.out.emit(Op::Branch(first + condition as u8, self.flow.label(target)));
        Ok(())
    }

    fn switch(&mut self, value: Register, cases: &[(i32, u32)]) -> Result<(), Fault> {
        for cases in cases.chunks(MAX_CASES) {
            self.load(value, Kind::Int)?;
            let cases = cases.iter().map(|&(key, target)| (key, self.flow.label(target))).collect();
            let default = self.out.new_label();
            self.out.switch(Switch { cases, default });
            self.out.emit(Op::Label(default));
        }
        Ok(())
    }

    fn unary(&mut self, op: UnaryOp, to: Register, from: Register) -> Result<(), Fault> {
        let (input, output, opcode) = match op {
            UnaryOp::Negate(number) => {
                (number.into(), number.into(), Kind::from(number).opcode(INEG))
            }
            UnaryOp::Not(number) => (number.into(), number.into(), Kind::from(number).opcode(IXOR)),
            UnaryOp::Convert(input, output) => {
                // Each type has three conversions, to the other types in order.
                let (input, output) = (Kind::from(input), Kind::from(output));
                (
                    input,
                    output,
                    I2L + input as u8 * 3 + output as u8 - u8::from(output as u8 > input as u8),
                )
            }
            UnaryOp::ToByte => (Kind::Int, Kind::Int, I2B),
            UnaryOp::ToChar => (Kind::Int, Kind::Int, I2C),
            UnaryOp::ToShort => (Kind::Int, Kind::Int, I2S),
        };
        self.load(from, input)?;
        if let UnaryOp::Not(_) = op {
            self.out.push(Operand::Bits(input, -1));
        }
        self.plain(opcode);
        self.store(to, output);
        Ok(())
    }

    fn with_literal(
        &mut self,
        op: BinaryOp,
        to: Register,
        from: Register,
        literal: i16,
    ) -> Result<(), Fault> {
        let (value, result) =
            (self.flow.operand(&self.state, from, Kind::Int)?, Var::new(to, Kind::Int));
        if let (BinaryOp::Add, Ok(step), true) =
            (op, i8::try_from(literal), value == Operand::Var(result))
        {
            self.out.emit(Op::Increment(result, step));
            return Ok(());
        }
        let operands = if op == BinaryOp::Sub {
            [Operand::int(literal), value]
        } else {
            [value, Operand::int(literal)]
        };
        operands.into_iter().for_each(|operand| self.out.push(operand));
        self.plain(family(op));
        self.out.emit(Op::Store(result));
        Ok(())
    }
}

fn family(op: BinaryOp) -> u8 {
    match op {
        BinaryOp::Add => IADD,
        BinaryOp::Sub => ISUB,
        BinaryOp::Mul => IMUL,
        BinaryOp::Div => IDIV,
        BinaryOp::Rem => IREM,
        BinaryOp::And => IAND,
        BinaryOp::Or => IOR,
        BinaryOp::Xor => IXOR,
        BinaryOp::Shl => ISHL,
        BinaryOp::Shr => ISHR,
        BinaryOp::Ushr => IUSHR,
    }
}
