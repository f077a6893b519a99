//! Lowers calls and field accesses, with the redirects and the differences in linking between ART and HotSpot.

use droidlink_dex::{Arguments, CallSite, Field, InvokeKind, Method, Proto, Register, Str};

use super::ir::{Kind, Op};
use super::lower::Lowering;
use crate::Fault;
use crate::classfile::opcode::*;

impl<'a> Lowering<'a, '_, '_> {
    pub fn get(
        &mut self,
        to: Register,
        object: Option<Register>,
        field: Field<'a>,
    ) -> Result<(), Fault> {
        if let Some(object) = object {
            self.load(object, Kind::Reference)?;
            self.with_field(GETFIELD, field);
        } else if let Some(rule) = self.context.program.field_redirect(field) {
            self.call(
                INVOKESTATIC,
                Str::new(&rule.target),
                field.name,
                Str(&[b"()", field.ty.0].concat()),
                false,
            );
        } else {
            self.with_field(GETSTATIC, field);
        }
        self.store(to, field_kind(field)?);
        Ok(())
    }

    pub fn put(
        &mut self,
        from: Register,
        object: Option<Register>,
        field: Field<'a>,
    ) -> Result<(), Fault> {
        if let Some(object) = object {
            self.load(object, Kind::Reference)?;
        }
        self.load(from, field_kind(field)?)?;
        self.with_field(if object.is_some() { PUTFIELD } else { PUTSTATIC }, field);
        Ok(())
    }

    pub fn invoke(
        &mut self,
        kind: InvokeKind,
        method: Method<'a>,
        arguments: Arguments,
    ) -> Result<(), Fault> {
        let program = self.context.program;
        let (Method { class, name, .. }, descriptor) = (method, method.proto.descriptor());
        self.arguments(kind != InvokeKind::Static, method.proto, arguments)?;
        let is_interface = || program.is_interface(class);
        let redirect = if matches!(kind, InvokeKind::Super | InvokeKind::Direct) {
            None
        } else {
            program.method_redirect(method)
        };
        match (kind, redirect) {
            (_, Some(rule)) => {
                let receiver = if kind == InvokeKind::Static { "" } else { &rule.owner };
                let descriptor = [b"(", receiver.as_bytes(), &descriptor.0[1..]].concat();
                self.call(INVOKESTATIC, Str::new(&rule.target), name, Str(&descriptor), false);
            }
            (InvokeKind::Static, _) => {
                self.call(INVOKESTATIC, class, name, descriptor, is_interface() == Some(true))
            }
            (InvokeKind::Direct, _) if name == "<init>" => {
                let owner = program.redirects.class(program.constructor_owner(method));
                self.call(INVOKESPECIAL, owner, name, descriptor, false);
            }
            (InvokeKind::Direct, _) => {
                self.call(INVOKESPECIAL, class, name, descriptor, is_interface() == Some(true))
            }
            (InvokeKind::Super, _) => self.invoke_super(method),
            // The owner decides, because HotSpot refuses a mismatch that ART at times lets pass.
            _ if is_interface().unwrap_or(kind == InvokeKind::Interface) => {
                let method = self.context.pool.method(class, name, descriptor, true);
                self.out.emit(Op::InvokeInterface { method, slots: arguments.iter().len() as u8 });
            }
            _ => self.call(INVOKEVIRTUAL, class, name, descriptor, false),
        }
        self.take_result(method.proto.return_type);
        Ok(())
    }

    pub fn invoke_polymorphic(
        &mut self,
        method: Method<'_>,
        proto: &Proto<'_>,
        arguments: Arguments,
    ) -> Result<(), Fault> {
        self.arguments(true, proto, arguments)?;
        self.call(INVOKEVIRTUAL, method.class, method.name, proto.descriptor(), false);
        self.take_result(proto.return_type);
        Ok(())
    }

    pub fn invoke_custom(&mut self, site: &CallSite, arguments: Arguments) -> Result<(), Fault> {
        let dex = self.context.dex;
        let proto = dex.proto(site.proto);
        self.arguments(false, proto, arguments)?;
        if site.arguments.len() > u8::MAX.into() {
            return Err(Fault::TooLarge("the arguments of a bootstrap method"));
        }
        let mut bootstrap = vec![self.context.method_handle(site.bootstrap)];
        for argument in &site.arguments {
            bootstrap.push(
                self.context
                    .constant(argument)
                    .ok_or(Fault::Invalid("a bootstrap argument is no constant"))?,
            );
        }
        let index =
            self.context.pool.invoke_dynamic(bootstrap, dex.string(site.name), proto.descriptor());
        self.out.emit(Op::Pooled(INVOKEDYNAMIC, index));
        self.take_result(proto.return_type);
        Ok(())
    }

    /// Moves what a call left on the stack to the register of the `move-result` that follows, or drops it.
    pub fn take_result(&mut self, ty: Str<'_>) {
        match (Kind::of(ty), self.flow.result_register(self.index)) {
            (Some(kind), Some(register)) => self.store(register, kind),
            (Some(kind), None) => self.plain(if kind.slots() == 2 { POP2 } else { POP }),
            (None, _) => {}
        }
    }

    pub fn call(
        &mut self,
        opcode: u8,
        class: Str<'_>,
        name: Str<'_>,
        descriptor: Str<'_>,
        interface: bool,
    ) {
        self.out
            .emit(Op::Pooled(opcode, self.context.pool.method(class, name, descriptor, interface)));
    }

    fn invoke_super(&mut self, method: Method<'a>) {
        let context = &mut *self.context;
        let (this, program) = (context.class.descriptor, context.program);
        let is_interface = program
            .is_interface(method.class)
            .unwrap_or_else(|| program.names_interface(this, method.class));
        // ART takes any interface above the class; HotSpot only those that the class names.
        if is_interface && method.class != this && !context.interfaces.contains(&method.class) {
            context.interfaces.push(method.class);
        }
        // ART starts at the superclass whichever class is named, even the caller's own.
        let owner =
            if is_interface { method.class } else { context.superclass.unwrap_or(method.class) };
        self.call(INVOKESPECIAL, owner, method.name, method.proto.descriptor(), is_interface);
    }

    fn with_field(&mut self, opcode: u8, field: Field<'_>) {
        self.out
            .emit(Op::Pooled(opcode, self.context.pool.field(field.class, field.name, field.ty)));
    }

    fn arguments(
        &mut self,
        has_receiver: bool,
        proto: &Proto<'_>,
        arguments: Arguments,
    ) -> Result<(), Fault> {
        const MISMATCH: Fault = Fault::Invalid("a call's registers do not match its parameters");
        let mut registers = arguments.iter();
        self.out.max_stack = self.out.max_stack.max(registers.len());
        let parameters = proto.parameters.iter().filter_map(|&ty| Kind::of(ty));
        for kind in has_receiver.then_some(Kind::Reference).into_iter().chain(parameters) {
            self.load(registers.next().ok_or(MISMATCH)?, kind)?;
            if kind.slots() == 2 {
                registers.next().ok_or(MISMATCH)?;
            }
        }
        if registers.len() == 0 { Ok(()) } else { Err(MISMATCH) }
    }
}

fn field_kind(field: Field<'_>) -> Result<Kind, Fault> {
    Kind::of(field.ty).ok_or(Fault::Invalid("a field has the type void"))
}
