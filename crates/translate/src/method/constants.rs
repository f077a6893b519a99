//! Puts DEX constants in the constant pool.

use droidlink_dex::{HandleKind, Member, MethodHandleId, Str, Value};

use super::Context;
use super::ir::{Function, Op};
use crate::Fault;
use crate::classfile::MAX_UTF8;
use crate::classfile::opcode::{GETSTATIC, INVOKEVIRTUAL, LDC_W};

const STRING: Str<'static> = Str::new("Ljava/lang/String;");

impl Context<'_, '_> {
    /// The pool index of `value`, if it is of a type that the pool can hold.
    pub fn constant(&mut self, value: &Value) -> Option<u16> {
        let (dex, pool) = (self.dex, &mut self.pool);
        Some(match *value {
            Value::Boolean(value) => pool.int(value.into()),
            Value::Byte(value) => pool.int(value.into()),
            Value::Short(value) => pool.int(value.into()),
            Value::Char(value) => pool.int(value.into()),
            Value::Int(value) => pool.int(value),
            Value::Long(value) => pool.long(value),
            Value::Float(value) => pool.float(value.to_bits()),
            Value::Double(value) => pool.double(value.to_bits()),
            Value::String(id) => pool.string(dex.string(id)),
            Value::Type(id) => pool.class(dex.descriptor(id)),
            Value::MethodType(id) => pool.method_type(dex.proto(id).descriptor()),
            Value::MethodHandle(id) => self.method_handle(id),
            _ => return None,
        })
    }

    pub(super) fn method_handle(&mut self, id: MethodHandleId) -> u16 {
        let handle = self.dex.method_handle(id);
        let member = match handle.member {
            Member::Field(id) => {
                let field = self.dex.field(id);
                self.pool.field(field.class, field.name, field.ty)
            }
            Member::Method(id) => {
                let method = self.dex.method(id);
                let interface = handle.kind == HandleKind::InvokeInterface
                    || self.program.is_interface(method.class) == Some(true);
                self.pool.method(method.class, method.name, method.proto.descriptor(), interface)
            }
        };
        let reference_kind = match handle.kind {
            HandleKind::InstanceGet => 1,
            HandleKind::StaticGet => 2,
            HandleKind::InstancePut => 3,
            HandleKind::StaticPut => 4,
            HandleKind::InvokeInstance => 5,
            HandleKind::InvokeStatic => 6,
            HandleKind::InvokeDirect => 7,
            HandleKind::InvokeConstructor => 8,
            HandleKind::InvokeInterface => 9,
        };
        self.pool.method_handle(reference_kind, member)
    }

    /// Pushes a constant string, class, method type or method handle.
    pub(super) fn push_reference(
        &mut self,
        out: &mut Function,
        value: &Value,
    ) -> Result<(), Fault> {
        match *value {
            Value::String(id) => self.push_string(out, self.dex.string(id)),
            Value::Type(id) if let Some(wrapper) = wrapper(self.dex.descriptor(id)) => {
                out.emit(Op::Pooled(
                    GETSTATIC,
                    self.pool.field(wrapper, Str::new("TYPE"), Str::new("Ljava/lang/Class;")),
                ));
            }
            _ => out.emit(Op::Pooled(
                LDC_W,
                self.constant(value).ok_or(Fault::Invalid("a value is no constant"))?,
            )),
        }
        Ok(())
    }

    /// Pushes a string, joining it from pieces if it is too long for one constant.
    pub(super) fn push_string(&mut self, out: &mut Function, text: Str<'_>) {
        let mut rest = text.0;
        loop {
            let is_first = rest.len() == text.0.len();
            let starts_character =
                |&end: &usize| rest.get(end).is_none_or(|byte| byte & 0xc0 != 0x80);
            let end = (MAX_UTF8 - 2..=MAX_UTF8)
                .rfind(starts_character)
                .unwrap_or(MAX_UTF8)
                .min(rest.len());
            out.emit(Op::Pooled(LDC_W, self.pool.string(Str(&rest[..end]))));
            rest = &rest[end..];
            if !is_first {
                self.call_string(out, "concat", "(Ljava/lang/String;)Ljava/lang/String;");
            }
            if rest.is_empty() || self.pool.room().is_none() {
                break;
            }
        }
        if text.0.len() > MAX_UTF8 {
            self.call_string(out, "intern", "()Ljava/lang/String;");
        }
    }

    pub(super) fn call_string(&mut self, out: &mut Function, name: &str, descriptor: &str) {
        out.emit(Op::Pooled(
            INVOKEVIRTUAL,
            self.pool.method(STRING, Str::new(name), Str::new(descriptor), false),
        ));
    }
}

/// The class that holds the `Class` of a primitive type.
fn wrapper(descriptor: Str<'_>) -> Option<Str<'static>> {
    Some(Str::new(match descriptor.0 {
        b"V" => "Ljava/lang/Void;",
        b"Z" => "Ljava/lang/Boolean;",
        b"B" => "Ljava/lang/Byte;",
        b"S" => "Ljava/lang/Short;",
        b"C" => "Ljava/lang/Character;",
        b"I" => "Ljava/lang/Integer;",
        b"J" => "Ljava/lang/Long;",
        b"F" => "Ljava/lang/Float;",
        b"D" => "Ljava/lang/Double;",
        _ => return None,
    }))
}
