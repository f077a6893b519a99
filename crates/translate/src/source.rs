//! A class of the input.

use droidlink_dex::{Class, Dex, Field, FieldDef, Method};

/// A class and the file that defines it.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub dex: &'a Dex<'a>,
    pub class: &'a Class<'a>,
}

impl<'a> Source<'a> {
    pub fn defines_method(self, method: Method<'_>) -> bool {
        let mut own = self.class.methods.iter().map(|definition| self.dex.method(definition.id));
        own.any(|own| {
            own.name == method.name && own.proto.descriptor() == method.proto.descriptor()
        })
    }

    pub fn field(self, field: Field<'_>) -> Option<&'a FieldDef> {
        self.dex.find_field(self.class, field)
    }
}
