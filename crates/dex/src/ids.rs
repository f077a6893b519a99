//! Checked indexes into a file's tables.

macro_rules! ids {
    ($($(#[$doc:meta])* $id:ident;)*) => {$(
        $(#[$doc])*
        ///
        /// It is valid only for the [`Dex`](crate::Dex) that it came from.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub(crate) u32);

        impl $id {
            /// The position in its table.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// Names a string.
    StringId;
    /// Names a type.
    TypeId;
    /// Names a method prototype.
    ProtoId;
    /// Names a field reference.
    FieldId;
    /// Names a method reference.
    MethodId;
    /// Names a method handle.
    MethodHandleId;
    /// Names the call site of an `invoke-custom`.
    CallSiteId;
}
