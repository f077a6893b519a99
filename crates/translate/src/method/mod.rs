//! Turns a method's register code into stack code.
//!
//! The passes, in order: [`flow`] finds what each register holds, [`lower`] writes stack operations ([`ir`]),
//! [`optimise`] drops those that nothing needs, [`assemble`] encodes them, and [`split`] divides what is too long.

mod arrays;
mod assemble;
mod calls;
mod constants;
mod flow;
mod ir;
mod lower;
mod optimise;
mod split;

use droidlink_dex::{Class, Code, Dex, FieldId, MethodDef, Str, Value};

use self::assemble::{Bytecode, assemble};
use self::flow::Flow;
use self::ir::{Function, Kind, Op, Var};
use crate::Fault;
use crate::classfile::opcode::{ATHROW, DUP, INVOKESPECIAL, NEW, PUTSTATIC};
use crate::classfile::{Member, Pool};
use crate::program::Program;

/// The class being written.
pub(crate) struct Context<'a, 'p> {
    pub program: &'p Program<'a>,
    pub dex: &'a Dex<'a>,
    pub class: &'a Class<'a>,
    /// After redirection.
    pub superclass: Option<Str<'a>>,
    pub pool: Pool,
    pub interfaces: Vec<Str<'a>>,
    /// The parts of methods that were split.
    pub extra_methods: Vec<Member>,
}

/// Bounds the time and memory that the analysis of one method may take.
struct Effort(usize);

impl Effort {
    fn new(code: &Code<'_>) -> Self {
        Self((100_000 + code.size() * 4096).min(1 << 28))
    }

    fn spend(&mut self, amount: usize) -> Result<(), Fault> {
        self.0 = self
            .0
            .checked_sub(amount)
            .ok_or(Fault::TooLarge("too many registers and branches to analyse"))?;
        Ok(())
    }
}

/// Translates a method. Its code first stores `values` in their static fields.
pub(crate) fn translate<'a>(
    context: &mut Context<'a, '_>,
    definition: &MethodDef<'a>,
    code: &Code<'a>,
    values: &[(FieldId, &Value)],
) -> Result<Bytecode, Fault> {
    let dex = context.dex;
    let method = dex.method(definition.id);
    let body = dex.decode(code)?;
    let parameters = parameters(context, definition, code.registers - code.inputs);
    if parameters.iter().map(|(var, _)| var.kind().slots()).sum::<usize>() != code.inputs.into()
        || code.inputs > 255
    {
        return Err(Fault::Invalid("its registers do not match its parameters"));
    }
    let effort = &mut Effort::new(code);
    let flow = Flow::analyse(dex, &body, code.registers, &parameters, effort)?;
    let mut function =
        Function::new(code.registers.into(), parameters.iter().map(|(var, _)| *var).collect());
    function.result = Kind::of(method.proto.return_type);
    store_values(context, &mut function, values)?;
    // Android runs a method whatever its debug information holds.
    lower::lower(context, &flow, &dex.lines(code).unwrap_or_default(), &mut function)?;
    optimise::optimise(&mut function, effort)?;
    match assemble(&function, dex, &mut context.pool) {
        Some(bytecode) => Ok(bytecode),
        None => split::split(context, &function, method.name),
    }
}

/// A class initialiser that only stores `values`.
pub(crate) fn initialiser(
    context: &mut Context<'_, '_>,
    values: &[(FieldId, &Value)],
) -> Result<Bytecode, Fault> {
    let mut function = Function::new(0, Vec::new());
    store_values(context, &mut function, values)?;
    function.emit(Op::Return(None));
    assemble(&function, context.dex, &mut context.pool)
        .ok_or(Fault::TooLarge("the values of its static fields"))
}

/// Code that throws what Android throws for a method that it rejects.
pub(crate) fn thrower(
    context: &mut Context<'_, '_>,
    definition: &MethodDef<'_>,
    fault: &Fault,
) -> Result<Bytecode, Fault> {
    let mut function = Function::new(
        256,
        parameters(context, definition, 0).iter().map(|(var, _)| *var).collect(),
    );
    let error = Str::new("Ljava/lang/VerifyError;");
    function.emit(Op::Pooled(NEW, context.pool.class(error)));
    function.emit(Op::Plain(DUP));
    context.push_string(
        &mut function,
        Str::new(&format!("this method could not be translated from DEX: {fault}")),
    );
    let constructor =
        context.pool.method(error, Str::new("<init>"), Str::new("(Ljava/lang/String;)V"), false);
    function.emit(Op::Pooled(INVOKESPECIAL, constructor));
    function.emit(Op::Plain(ATHROW));
    assemble(&function, context.dex, &mut context.pool)
        .ok_or(Fault::TooLarge("a method's parameters"))
}

/// The variable and type of the receiver and of each parameter, from register `first` on.
fn parameters<'a>(
    context: &Context<'a, '_>,
    definition: &MethodDef<'_>,
    first: u16,
) -> Vec<(Var, Str<'a>)> {
    let receiver = (!definition.is_static()).then_some(context.class.descriptor);
    let mut register = usize::from(first);
    let types = receiver
        .into_iter()
        .chain(context.dex.method(definition.id).proto.parameters.iter().copied());
    let assign = |ty| {
        let var = Var::new(register, Kind::of(ty)?);
        register += var.kind().slots();
        Some((var, ty))
    };
    types.filter_map(assign).collect()
}

fn store_values(
    context: &mut Context<'_, '_>,
    function: &mut Function,
    values: &[(FieldId, &Value)],
) -> Result<(), Fault> {
    for &(id, value) in values {
        context.push_reference(function, value)?;
        let field = context.dex.field(id);
        function.emit(Op::Pooled(PUTSTATIC, context.pool.field(field.class, field.name, field.ty)));
    }
    Ok(())
}
