//! Encoded constants: static values, annotation elements and bootstrap arguments.

use crate::{FieldId, MethodHandleId, MethodId, ProtoId, StringId, TypeId};

/// A constant.
#[derive(Debug, Clone, PartialEq)]
#[allow(missing_docs)]
pub enum Value {
    Byte(i8),
    Short(i16),
    Char(u16),
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    MethodType(ProtoId),
    MethodHandle(MethodHandleId),
    String(StringId),
    Type(TypeId),
    Field(FieldId),
    Method(MethodId),
    Enum(FieldId),
    Array(Box<[Value]>),
    Annotation(Box<EncodedAnnotation>),
    Null,
    Boolean(bool),
}

/// An annotation's type and elements.
#[derive(Debug, Clone, PartialEq)]
pub struct EncodedAnnotation {
    /// The annotation type.
    pub ty: TypeId,
    /// Names and values.
    pub elements: Vec<(StringId, Value)>,
}
