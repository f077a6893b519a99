//! Class definitions and their members.

use crate::{Code, FieldId, MethodId, Str, Value};

/// Access flags of classes, fields and methods.
#[allow(missing_docs)]
pub mod access {
    pub const PUBLIC: u32 = 0x1;
    pub const PRIVATE: u32 = 0x2;
    pub const PROTECTED: u32 = 0x4;
    pub const STATIC: u32 = 0x8;
    pub const FINAL: u32 = 0x10;
    pub const NATIVE: u32 = 0x100;
    pub const INTERFACE: u32 = 0x200;
    pub const ABSTRACT: u32 = 0x400;
    pub const SYNTHETIC: u32 = 0x1000;
    pub const ANNOTATION: u32 = 0x2000;
    pub const ENUM: u32 = 0x4000;
}

/// A class that a DEX file defines.
#[derive(Debug)]
pub struct Class<'a> {
    /// Its descriptor, such as `Lcom/example/Main;`.
    pub descriptor: Str<'a>,
    /// See [`access`].
    pub access: u32,
    /// Absent only for `java.lang.Object`.
    pub superclass: Option<Str<'a>>,
    /// The interfaces that it names itself.
    pub interfaces: Box<[Str<'a>]>,
    /// The name of its source file, if that was kept.
    pub source_file: Option<Str<'a>>,
    /// Static fields, then instance fields.
    pub fields: Vec<FieldDef>,
    /// Direct methods, then virtual methods.
    pub methods: Vec<MethodDef<'a>>,
    pub(crate) annotations: u32,
}

impl Class<'_> {
    /// Whether this is an interface or an annotation type.
    pub fn is_interface(&self) -> bool {
        self.access & access::INTERFACE != 0
    }

    /// Whether the platform's class of this name, if it has one, wins. R8 adds empty stand-ins for newer ones.
    pub fn is_in_platform_package(&self) -> bool {
        let is_in =
            |package: &str| self.descriptor.internal_name().0.starts_with(package.as_bytes());
        ["android/", "java/"].into_iter().any(is_in)
            && !["android/support/", "android/arch/", "android/databinding/"].into_iter().any(is_in)
    }
}

/// A field that a class defines.
#[derive(Debug)]
pub struct FieldDef {
    /// Its name and type.
    pub id: FieldId,
    /// See [`access`].
    pub access: u32,
    /// The value that a static field has before the class initialiser runs.
    pub value: Option<Value>,
}

/// A method that a class defines.
#[derive(Debug)]
pub struct MethodDef<'a> {
    /// Its name and type.
    pub id: MethodId,
    /// See [`access`].
    pub access: u32,
    /// Absent for abstract and native methods.
    pub code: Option<Code<'a>>,
}

impl MethodDef<'_> {
    /// Whether it has no receiver.
    pub fn is_static(&self) -> bool {
        self.access & access::STATIC != 0
    }
}
