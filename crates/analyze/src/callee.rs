//! What a run asks about each method that is called. The same calls are met over and over, so it is worked out once.

use std::cell::OnceCell;

use droidlink_dex::{Method, MethodId, Str};

use crate::program::{ClassIx, MethodIx, Program};

/// A method as a call names it.
pub(crate) struct Callee<'a> {
    pub method: Method<'a>,
    /// None for the platform's methods.
    pub declaration: Option<MethodIx>,
    /// The app's class that the call names.
    pub class: Option<ClassIx>,
    pub is_constructor: bool,
    pub takes_intent: bool,
    /// `Click` for `setOnClickListener`.
    pub event: Option<Str<'a>>,
    pub gives_pending_intent: bool,
    pub gives_part_of_intent: bool,
    pub is_log: bool,
}

/// Whether a value of the type `ty` is an intent, or can say where one goes or what it carries.
pub(crate) fn is_part_of_intent(ty: Str<'_>) -> bool {
    matches!(
        ty.0,
        b"Landroid/content/Intent;"
            | b"Landroid/content/ComponentName;"
            | b"Landroid/os/Bundle;"
            | b"Landroid/net/Uri;"
            | b"Ljava/lang/Class;"
            | b"Ljava/lang/String;"
    )
}

pub(crate) struct Callees<'a> {
    program: &'a Program<'a>,
    /// By file and id.
    known: Vec<Vec<OnceCell<Box<Callee<'a>>>>>,
}

impl<'a> Callees<'a> {
    pub fn new(program: &'a Program<'a>) -> Self {
        let of_file =
            |dex: &droidlink_dex::Dex<'_>| dex.method_ids().map(|_| OnceCell::new()).collect();
        Self { program, known: program.files.iter().map(of_file).collect() }
    }

    pub fn get(&self, file: usize, id: MethodId) -> &Callee<'a> {
        self.known[file][id.index()].get_or_init(|| {
            let (program, dex) = (self.program, &self.program.files[file]);
            let method = dex.method(id);
            let event = method
                .name
                .0
                .strip_prefix(b"setOn")
                .and_then(|name| name.strip_suffix(b"Listener"));
            Box::new(Callee {
                method,
                declaration: program.resolve_method(file, id),
                class: program.resolve_type(file, dex.method_owner(id)),
                is_constructor: method.name == "<init>",
                takes_intent: method
                    .proto
                    .parameters
                    .contains(&Str::new("Landroid/content/Intent;")),
                event: event.map(Str),
                gives_pending_intent: method.proto.return_type == "Landroid/app/PendingIntent;",
                gives_part_of_intent: is_part_of_intent(method.proto.return_type),
                is_log: method.class == "Landroid/util/Log;",
            })
        })
    }
}
