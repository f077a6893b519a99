//! One pass over all the code, to note who uses what and where an intent may begin.

use std::collections::BTreeMap;

use droidlink_apk::Component;
use droidlink_dex::{Dex, FieldId, Instruction, InvokeKind, Member, MethodId, Str, Value};

use crate::program::{ClassIx, FieldKey, MethodIx, Program};
use crate::resources::Summaries;
use crate::targets::Targets;

const END: u32 = u32::MAX;

/// An instruction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Spot {
    pub method: MethodIx,
    pub index: usize,
}

/// Why an instruction is where the slice starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Seed {
    /// It names an activity, or something that only one of the app's intent filters has.
    Target,
    /// It names an activity that a library has brought along.
    LibraryTarget,
    /// It does what libraries do too, such as naming a common action or making an intent for a class from elsewhere.
    Hint,
    /// It gets the intent that started the activity.
    Received,
    /// It reads an extra, which is of interest in an activity's own methods.
    Extra,
}

/// A list for each number, all in one allocation.
pub(crate) struct Lists<T> {
    heads: Vec<u32>,
    nodes: Vec<(u32, u32, u32, T)>,
}

impl<T: Copy> Lists<T> {
    fn new(count: usize) -> Self {
        Self { heads: vec![END; count], nodes: Vec::new() }
    }

    fn add(&mut self, key: usize, spot: Spot, detail: T) {
        let next = std::mem::replace(&mut self.heads[key], self.nodes.len() as u32);
        self.nodes.push((next, spot.method as u32, spot.index as u32, detail));
    }

    pub fn get(&self, key: usize) -> impl Iterator<Item = (Spot, T)> {
        let node = |at: u32| self.nodes.get(at as usize);
        std::iter::successors(node(self.heads[key]), move |previous| node(previous.0)).map(
            |&(_, method, index, detail)| {
                (Spot { method: method as usize, index: index as usize }, detail)
            },
        )
    }
}

pub(crate) struct Index {
    /// By the method that is named.
    pub calls: Lists<InvokeKind>,
    /// Each `new-instance`, by class.
    pub allocations: Lists<()>,
    /// Class constants and strings that name a class, by class.
    pub mentions: Lists<()>,
    /// Reads of static references, by the class that has the field.
    pub static_reads: Lists<FieldId>,
    /// Writes of instance references, by the class that the instruction names.
    pub writes: Lists<FieldId>,
    pub resources: BTreeMap<u32, Vec<Spot>>,
    pub seeds: Vec<(Spot, Seed)>,
    /// In 16-bit units.
    pub code_size: usize,
}

/// What reading a static field amounts to.
#[derive(Clone, Copy)]
enum StaticRead {
    Nothing,
    Clue,
    Resource(u32),
    Reference(FieldKey),
}

/// What a call to the platform says of the method that makes it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PlatformCall {
    Nothing,
    Seed(Seed),
    SetsComponent,
}

/// The pass over one file. What an id amounts to is worked out once.
struct Scan<'a, 'i> {
    program: &'a Program<'a>,
    targets: &'a Targets<'a>,
    resources: &'a Summaries<'a>,
    file: usize,
    dex: &'a Dex<'a>,
    /// By class: what naming it amounts to, if it is an activity.
    activities: &'i [Option<Seed>],
    static_reads: Vec<Option<StaticRead>>,
    platform_calls: Vec<Option<PlatformCall>>,
    index: &'i mut Index,
}

impl Index {
    pub fn new<'a>(
        program: &'a Program<'a>,
        targets: &'a Targets<'a>,
        resources: &'a Summaries<'a>,
        warnings: &mut Vec<String>,
    ) -> Self {
        let classes = program.classes.len();
        let mut index = Self {
            calls: Lists::new(program.methods.len()),
            allocations: Lists::new(classes),
            mentions: Lists::new(classes),
            static_reads: Lists::new(classes),
            writes: Lists::new(classes),
            resources: BTreeMap::new(),
            seeds: Vec::new(),
            code_size: 0,
        };
        let mut activities = vec![None; classes];
        for Component { name, .. } in targets.manifest.activities() {
            let seed =
                if targets.is_from_library(name) { Seed::LibraryTarget } else { Seed::Target };
            program.class_named(name).inspect(|&class| activities[class] = Some(seed));
        }
        let mut unreadable = Vec::new();
        for (file, dex) in program.files.iter().enumerate() {
            let (static_reads, platform_calls) =
                (vec![None; dex.field_ids().len()], vec![None; dex.method_ids().len()]);
            let (activities, index) = (&activities[..], &mut index);
            let mut scan = Scan {
                program,
                targets,
                resources,
                file,
                dex,
                activities,
                static_reads,
                platform_calls,
                index,
            };
            for method in program
                .classes
                .iter()
                .filter(|class| class.file == file)
                .flat_map(|class| class.methods.clone())
            {
                unreadable.extend(scan.method(method).err().map(|error| (method, error)));
            }
        }
        if let Some((method, error)) = unreadable.first() {
            let (count, first) = (unreadable.len(), program.describe(*method));
            warnings.push(format!(
                "{count} unreadable methods were left out, the first being {first}: {error}"
            ));
        }
        index
    }
}

impl Scan<'_, '_> {
    fn method(&mut self, method: MethodIx) -> droidlink_dex::Result<()> {
        let Some(code) = &self.program.methods[method].def.code else { return Ok(()) };
        self.index.code_size += code.size();
        let (mut names_class, mut sets_component) = (false, None);
        for (index, instruction) in self.dex.decode(code)?.instructions.iter().enumerate() {
            let spot = Spot { method, index };
            match *instruction {
                Instruction::Invoke { kind, method: id, .. } => {
                    match self.program.resolve_method(self.file, id) {
                        Some(callee) => self.index.calls.add(callee, spot, kind),
                        None => match self.platform_call(id) {
                            PlatformCall::Seed(seed) => self.index.seeds.push((spot, seed)),
                            PlatformCall::SetsComponent => sets_component = Some(spot),
                            PlatformCall::Nothing => {}
                        },
                    }
                }
                Instruction::InvokeCustom { call_site, .. } => {
                    let bodies = lambda_bodies(
                        self.program,
                        self.file,
                        &self.dex.call_site(call_site).arguments,
                    );
                    bodies.for_each(|body| self.index.calls.add(body, spot, InvokeKind::Static));
                }
                Instruction::Const { value, .. } => {
                    self.resource(self.resources.id(value.into()), spot)
                }
                Instruction::ConstString { string, .. } => {
                    self.string(self.dex.string(string), spot)
                }
                Instruction::ConstClass { ty, .. } => {
                    names_class = true;
                    self.program
                        .resolve_type(self.file, ty)
                        .inspect(|&class| self.mention(class, spot));
                }
                Instruction::NewInstance { ty, .. } => {
                    self.program
                        .resolve_type(self.file, ty)
                        .inspect(|&class| self.index.allocations.add(class, spot, ()));
                }
                Instruction::Get { object: None, field, .. } => match self.static_read(field) {
                    StaticRead::Clue => self.index.seeds.push((spot, Seed::Target)),
                    StaticRead::Resource(id) => self.resource(Some(id), spot),
                    StaticRead::Reference((class, field)) => {
                        self.index.static_reads.add(class, spot, field)
                    }
                    StaticRead::Nothing => {}
                },
                Instruction::Put { object: Some(_), field, .. }
                    if self.dex.field(field).ty.0[0] == b'L' =>
                {
                    let owner = self.program.resolve_type(self.file, self.dex.field_owner(field));
                    owner.inspect(|&class| self.index.writes.add(class, spot, field));
                }
                _ => {}
            }
        }
        // A helper that takes the class is followed from its callers. This is for classes that come out of tables.
        let takes_class = || {
            self.program.describe(method).proto.parameters.contains(&Str::new("Ljava/lang/Class;"))
        };
        self.index.seeds.extend(
            sets_component
                .filter(|_| !names_class && !takes_class())
                .map(|spot| (spot, Seed::Hint)),
        );
        Ok(())
    }

    fn resource(&mut self, id: Option<u32>, spot: Spot) {
        id.inspect(|&id| self.index.resources.entry(id).or_default().push(spot));
    }

    fn mention(&mut self, class: ClassIx, spot: Spot) {
        if let Some(seed) = self.activities[class] {
            self.index.seeds.push((spot, seed));
        } else {
            self.index.mentions.add(class, spot, ());
        }
    }

    fn string(&mut self, text: Str<'_>, spot: Spot) {
        if self.targets.is_clue(text.0) {
            let seed = match text.to_str() {
                text if text.starts_with("android.") => Seed::Hint,
                text if text.starts_with("com.") && self.targets.is_from_library(&text) => {
                    Seed::LibraryTarget
                }
                _ => Seed::Target,
            };
            self.index.seeds.push((spot, seed));
        } else if !text.0.contains(&b' ') && text.0.contains(&b'.') {
            self.program.class_named(&text.to_str()).inspect(|&class| self.mention(class, spot));
        }
    }

    fn static_read(&mut self, id: FieldId) -> StaticRead {
        *self.static_reads[id.index()].get_or_insert_with(|| {
            let Some(field) = self.program.resolve_field(self.file, id) else {
                return StaticRead::Nothing;
            };
            let dex = &self.program.files[self.program.classes[field.class].file];
            match field.def.value {
                Some(Value::Int(value)) => self
                    .resources
                    .id(value.into())
                    .map_or(StaticRead::Nothing, StaticRead::Resource),
                Some(Value::String(text)) if self.targets.is_clue(dex.string(text).0) => {
                    StaticRead::Clue
                }
                Some(Value::Type(ty))
                    if self.targets.named(&dex.descriptor(ty).class_name()).is_some() =>
                {
                    StaticRead::Clue
                }
                _ if matches!(self.dex.field(id).ty.0[0], b'L' | b'[') => {
                    StaticRead::Reference(field.key())
                }
                _ => StaticRead::Nothing,
            }
        })
    }

    fn platform_call(&mut self, id: MethodId) -> PlatformCall {
        *self.platform_calls[id.index()].get_or_insert_with(|| {
            let method = self.dex.method(id);
            let on_intent = method.class == "Landroid/content/Intent;";
            let on_activity = || self.program.platform_base(method.class).0.ends_with(b"Activity;");
            match (method.name.0, &*method.proto.parameters) {
                (b"getIntent", []) if on_activity() => PlatformCall::Seed(Seed::Received),
                (b"onSearchRequested" | b"startSearch", _) if on_activity() => {
                    PlatformCall::Seed(Seed::Target)
                }
                (b"getLaunchIntentForPackage", _) => PlatformCall::Seed(Seed::Hint),
                // With a package's name in place of a context, the class is usually another app's.
                (b"setClass" | b"setClassName" | b"<init>", [.., context, _])
                    if on_intent && *context == "Landroid/content/Context;" =>
                {
                    PlatformCall::SetsComponent
                }
                ([b'g', b'e', b't', .., b'E', b'x', b't', b'r', b'a'] | b"getExtras", _)
                    if on_intent =>
                {
                    PlatformCall::Seed(Seed::Extra)
                }
                _ => PlatformCall::Nothing,
            }
        })
    }
}

/// The app's methods among the arguments of a call site: the body of a lambda that was not desugared.
pub(crate) fn lambda_bodies(
    program: &Program<'_>,
    file: usize,
    arguments: &[Value],
) -> impl Iterator<Item = MethodIx> {
    arguments.iter().filter_map(move |argument| match *argument {
        Value::MethodHandle(id)
            if let Member::Method(body) = program.files[file].method_handle(id).member =>
        {
            program.resolve_method(file, body)
        }
        _ => None,
    })
}
