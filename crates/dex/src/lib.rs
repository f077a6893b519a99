//! Reads DEX files, versions 035 to 041, without copying their strings or code.
//!
//! [`Dex::parse`] checks every table once, and an id is only handed out after its range has been
//! checked, so look-ups by id cannot fail. Code, annotations and line numbers are decoded on demand.
//! Time and memory stay proportional to the size of the input, whatever the input holds.

mod annotation;
mod class;
mod code;
mod cursor;
mod error;
mod file;
mod ids;
mod instruction;
mod lines;
mod references;
mod text;
mod value;

pub use annotation::{Annotation, ClassAnnotations, Visibility};
pub use class::{Class, FieldDef, MethodDef, access};
pub use code::{Body, Catch, Code, Try};
pub use error::{Error, Result};
pub use file::Dex;
pub use ids::{CallSiteId, FieldId, MethodHandleId, MethodId, ProtoId, StringId, TypeId};
pub use instruction::{
    Arguments, ArrayData, BinaryOp, Comparison, Condition, Element, Instruction, InvokeKind,
    Number, Register, UnaryOp, Width,
};
pub use lines::Line;
pub use references::{CallSite, Field, HandleKind, Member, Method, MethodHandle, Proto};
pub use text::Str;
pub use value::{EncodedAnnotation, Value};
