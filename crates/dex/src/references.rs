//! The items that ids name.

use std::fmt;

use crate::{FieldId, MethodHandleId, MethodId, ProtoId, Str, StringId, Value};

/// The parameter and return types of a method.
#[derive(Debug)]
pub struct Proto<'a> {
    /// Descriptors of the parameters, without the receiver.
    pub parameters: Box<[Str<'a>]>,
    /// Descriptor of the result.
    pub return_type: Str<'a>,
    pub(crate) descriptor: Box<[u8]>,
}

impl Proto<'_> {
    /// The JVM's form, such as `(ILjava/lang/String;)V`.
    pub fn descriptor(&self) -> Str<'_> {
        Str(&self.descriptor)
    }
}

/// A reference to a field.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Field<'a> {
    /// Descriptor of the class where the search for it starts.
    pub class: Str<'a>,
    /// Its name.
    pub name: Str<'a>,
    /// Descriptor of its type.
    pub ty: Str<'a>,
}

/// A reference to a method.
#[derive(Debug, Clone, Copy)]
pub struct Method<'a> {
    /// Descriptor of the class where the search for it starts.
    pub class: Str<'a>,
    /// Its name.
    pub name: Str<'a>,
    /// Its parameter and return types.
    pub proto: &'a Proto<'a>,
}

impl fmt::Display for Method<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}{}", self.class.class_name(), self.name, self.proto.descriptor())
    }
}

/// What a method handle does with its member.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum HandleKind {
    StaticPut,
    StaticGet,
    InstancePut,
    InstanceGet,
    InvokeStatic,
    InvokeInstance,
    InvokeConstructor,
    InvokeDirect,
    InvokeInterface,
}

/// A field or a method.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Member {
    Field(FieldId),
    Method(MethodId),
}

/// A constant `java.lang.invoke.MethodHandle`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MethodHandle {
    /// What it does.
    pub kind: HandleKind,
    /// What it does that to.
    pub member: Member,
}

/// How an `invoke-custom` is linked.
#[derive(Debug, Clone, PartialEq)]
pub struct CallSite {
    /// The method that links it.
    pub bootstrap: MethodHandleId,
    /// The name passed to that method.
    pub name: StringId,
    /// The types of the call.
    pub proto: ProtoId,
    /// Further constants passed to that method.
    pub arguments: Vec<Value>,
}
