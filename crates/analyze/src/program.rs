//! The classes and methods of all the DEX files, numbered, with their references resolved.

use std::cell::{OnceCell, RefCell};
use std::collections::hash_map::Entry;
use std::ops::Range;

use droidlink_dex::{
    Body, Class, Dex, FieldDef, FieldId, Instruction, Method, MethodDef, MethodId, Str, TypeId,
    access,
};
use rustc_hash::FxHashMap;

use crate::Site;

/// Bounds the walks over a hierarchy, which may have cycles.
const MAX_SUPERTYPES: usize = 128;

pub(crate) type ClassIx = usize;
pub(crate) type MethodIx = usize;
/// The same for all methods of one name and type.
pub(crate) type Signature = u32;

pub(crate) struct ClassInfo<'a> {
    pub file: usize,
    pub def: &'a Class<'a>,
    pub superclass: Option<ClassIx>,
    /// The classes that extend or implement it directly.
    pub subtypes: Vec<ClassIx>,
    pub methods: Range<MethodIx>,
    supertypes: OnceCell<Vec<ClassIx>>,
    initialiser: OnceCell<Option<MethodIx>>,
}

pub(crate) struct MethodInfo<'a> {
    pub class: ClassIx,
    pub def: &'a MethodDef<'a>,
    pub signature: Signature,
    code: OnceCell<Option<Box<Decoded<'a>>>>,
}

/// A method's code, ready to be interpreted.
pub(crate) struct Decoded<'a> {
    pub method: Method<'a>,
    pub body: Body<'a>,
    pub registers: usize,
    pub inputs: usize,
    /// For each instruction, whether a jump or an exception leads to it.
    pub is_target: Vec<bool>,
    /// For each instruction, the list of handlers that it can throw to.
    pub catches: Vec<Option<u32>>,
}

/// A field's definition.
#[derive(Clone, Copy)]
pub(crate) struct FieldRef<'a> {
    pub class: ClassIx,
    pub def: &'a FieldDef,
}

/// Names a field, whichever file or subclass it is reached through.
pub(crate) type FieldKey = (ClassIx, FieldId);

impl FieldRef<'_> {
    pub fn key(self) -> FieldKey {
        (self.class, self.def.id)
    }
}

/// What the ids of one file refer to.
struct Links<'a> {
    classes: Vec<Option<u32>>,
    methods: Vec<Option<u32>>,
    fields: Vec<OnceCell<Option<FieldRef<'a>>>>,
}

pub(crate) struct Program<'a> {
    pub files: &'a [Dex<'a>],
    pub classes: Vec<ClassInfo<'a>>,
    pub methods: Vec<MethodInfo<'a>>,
    by_descriptor: FxHashMap<Str<'a>, ClassIx>,
    by_signature: FxHashMap<(u32, Signature), u32>,
    dispatched: RefCell<FxHashMap<(u32, Signature), Option<MethodIx>>>,
    links: Vec<Links<'a>>,
}

impl<'a> Program<'a> {
    pub fn new(files: &'a [Dex<'a>]) -> Self {
        let references = files.iter().map(|dex| dex.method_ids().len()).sum();
        let mut program = Self {
            files,
            classes: Vec::new(),
            methods: Vec::with_capacity(references),
            by_descriptor: FxHashMap::default(),
            by_signature: FxHashMap::with_capacity_and_hasher(references, Default::default()),
            dispatched: RefCell::default(),
            links: Vec::new(),
        };
        let mut numbers = FxHashMap::with_capacity_and_hasher(references / 2, Default::default());
        let mut number = |method: Method<'a>| {
            let next = numbers.len() as Signature;
            *numbers.entry((method.name, method.proto.descriptor())).or_insert(next)
        };
        let signatures: Vec<Vec<_>> = files
            .iter()
            .map(|dex| dex.method_ids().map(|id| number(dex.method(id))).collect())
            .collect();
        for (file, dex) in files.iter().enumerate() {
            let classes = dex.classes().iter().filter(|class| {
                class.access & access::SYNTHETIC == 0 || !class.is_in_platform_package()
            });
            classes.for_each(|class| program.define(file, class, &signatures[file]));
        }
        for class in 0..program.classes.len() {
            let def = program.classes[class].def;
            program.classes[class].superclass =
                def.superclass.and_then(|name| program.class_of(name));
            for parent in program.parents(class).collect::<Vec<_>>() {
                program.classes[parent].subtypes.push(class);
            }
        }
        for (dex, signatures) in files.iter().zip(signatures) {
            let classes: Vec<_> = dex
                .type_ids()
                .map(|ty| program.class_of(dex.descriptor(ty)).map(|class| class as u32))
                .collect();
            let resolve =
                |id: MethodId| {
                    Some(program.find(
                        classes[dex.method_owner(id).index()]? as usize,
                        signatures[id.index()],
                    )? as u32)
                };
            let methods = dex.method_ids().map(resolve).collect();
            let fields = vec![OnceCell::new(); dex.field_ids().len()];
            program.links.push(Links { classes, methods, fields });
        }
        program
    }

    fn define(&mut self, file: usize, def: &'a Class<'a>, signatures: &[Signature]) {
        let Entry::Vacant(entry) = self.by_descriptor.entry(def.descriptor) else { return };
        let (class, first) = (*entry.insert(self.classes.len()), self.methods.len());
        for def in &def.methods {
            let signature = signatures[def.id.index()];
            self.by_signature.insert((class as u32, signature), self.methods.len() as u32);
            self.methods.push(MethodInfo { class, def, signature, code: OnceCell::new() });
        }
        let methods = first..self.methods.len();
        self.classes.push(ClassInfo {
            file,
            def,
            superclass: None,
            subtypes: Vec::new(),
            methods,
            supertypes: OnceCell::new(),
            initialiser: OnceCell::new(),
        });
    }

    pub fn class_of(&self, descriptor: Str<'_>) -> Option<ClassIx> {
        self.by_descriptor.get(&descriptor).copied()
    }

    /// The class with a full name such as `a.b.C`.
    pub fn class_named(&self, name: &str) -> Option<ClassIx> {
        let may_be_name = name.contains('.') && name.len() < 512 && !name.contains([' ', '/']);
        may_be_name.then(|| self.class_of(Str::new(&format!("L{};", name.replace('.', "/")))))?
    }

    pub fn class_name(&self, class: ClassIx) -> String {
        self.classes[class].def.descriptor.class_name()
    }

    pub fn file_of(&self, method: MethodIx) -> usize {
        self.classes[self.methods[method].class].file
    }

    pub fn describe(&self, method: MethodIx) -> Method<'a> {
        self.files[self.file_of(method)].method(self.methods[method].def.id)
    }

    pub fn resolve_type(&self, file: usize, ty: TypeId) -> Option<ClassIx> {
        self.links[file].classes[ty.index()].map(|class| class as usize)
    }

    /// The app's own declaration that a call names; none for the platform's methods.
    pub fn resolve_method(&self, file: usize, id: MethodId) -> Option<MethodIx> {
        self.links[file].methods[id.index()].map(|method| method as usize)
    }

    pub fn resolve_field(&self, file: usize, id: FieldId) -> Option<FieldRef<'a>> {
        *self.links[file].fields[id.index()].get_or_init(|| self.find_field(file, id))
    }

    fn find_field(&self, file: usize, id: FieldId) -> Option<FieldRef<'a>> {
        let dex = &self.files[file];
        let (owner, field) = (self.resolve_type(file, dex.field_owner(id))?, dex.field(id));
        let own = |class: ClassIx| {
            let info = &self.classes[class];
            Some(FieldRef { class, def: self.files[info.file].find_field(info.def, field)? })
        };
        own(owner).or_else(|| self.supertypes(owner).iter().copied().find_map(own))
    }

    /// `class` and its superclasses, as far as the app defines them.
    pub fn ancestors(&self, class: ClassIx) -> impl Iterator<Item = ClassIx> {
        std::iter::successors(Some(class), |&class| self.classes[class].superclass)
            .take(MAX_SUPERTYPES)
    }

    /// The platform's class that the type `descriptor` is or extends.
    pub fn platform_base<'d>(&self, descriptor: Str<'d>) -> Str<'d>
    where
        'a: 'd,
    {
        let top = self.class_of(descriptor).and_then(|class| self.ancestors(class).last());
        top.and_then(|top| self.classes[top].def.superclass).unwrap_or(descriptor)
    }

    fn parents(&self, class: ClassIx) -> impl Iterator<Item = ClassIx> {
        let def = self.classes[class].def;
        def.superclass.iter().chain(&def.interfaces).filter_map(|&name| self.class_of(name))
    }

    /// `class`, then its superclasses, then all their interfaces.
    pub fn supertypes(&self, class: ClassIx) -> &[ClassIx] {
        self.classes[class].supertypes.get_or_init(|| {
            let mut all: Vec<_> = self.ancestors(class).collect();
            let mut next = 0;
            while let Some(&current) = all.get(next) {
                for parent in self.parents(current) {
                    if all.len() < MAX_SUPERTYPES && !all.contains(&parent) {
                        all.push(parent);
                    }
                }
                next += 1;
            }
            all
        })
    }

    pub fn is_subtype(&self, class: ClassIx, of: ClassIx) -> bool {
        self.supertypes(class).contains(&of)
    }

    /// `class` and everything that extends or implements it.
    pub fn descendants(&self, class: ClassIx) -> Vec<ClassIx> {
        let (mut all, mut seen) = (vec![class], rustc_hash::FxHashSet::from_iter([class]));
        let mut next = 0;
        while let Some(&current) = all.get(next) {
            all.extend(
                self.classes[current].subtypes.iter().filter(|&&subtype| seen.insert(subtype)),
            );
            next += 1;
        }
        all
    }

    /// The method of `class` itself that has the name and type of `like`.
    pub fn declared(&self, class: ClassIx, like: MethodIx) -> Option<MethodIx> {
        self.by_signature
            .get(&(class as u32, self.methods[like].signature))
            .map(|&method| method as usize)
    }

    /// What a call to `like` runs on an instance of `class`.
    pub fn dispatch(&self, class: ClassIx, like: MethodIx) -> Option<MethodIx> {
        let signature = self.methods[like].signature;
        *self
            .dispatched
            .borrow_mut()
            .entry((class as u32, signature))
            .or_insert_with(|| self.find(class, signature))
    }

    fn find(&self, class: ClassIx, signature: Signature) -> Option<MethodIx> {
        let own = |class: ClassIx| {
            self.by_signature.get(&(class as u32, signature)).map(|&method| method as usize)
        };
        own(class).or_else(|| self.supertypes(class).iter().copied().find_map(own))
    }

    /// The methods of `class` itself that are called `name`.
    pub fn methods_named(&self, class: ClassIx, name: &str) -> impl Iterator<Item = MethodIx> {
        self.classes[class]
            .methods
            .clone()
            .filter(move |&method| self.describe(method).name == name)
    }

    pub fn is_initialiser(&self, method: MethodIx) -> bool {
        self.initialiser(self.methods[method].class) == Some(method)
    }

    /// The static initialiser of `class`.
    pub fn initialiser(&self, class: ClassIx) -> Option<MethodIx> {
        *self.classes[class]
            .initialiser
            .get_or_init(|| self.methods_named(class, "<clinit>").next())
    }

    /// A method's code, if it has any that can be read.
    pub fn code(&self, method: MethodIx) -> Option<&Decoded<'a>> {
        let decode = || {
            let code = self.methods[method].def.code?;
            let body = self.files[self.file_of(method)].decode(&code).ok()?;
            let mut is_target = vec![false; body.instructions.len()];
            let jumps = body.instructions.iter().filter_map(|instruction| match *instruction {
                Instruction::Goto { target } | Instruction::If { target, .. } => Some(target),
                _ => None,
            });
            let cases = body.switches.iter().flatten().map(|(_, target)| *target);
            let handlers = body.catches.iter().flatten().map(|catch| catch.target);
            jumps.chain(cases).chain(handlers).for_each(|target| is_target[target as usize] = true);
            let catches_of = |(index, instruction): (usize, &Instruction)| {
                let after =
                    body.tries.partition_point(|block| block.instructions.end as usize <= index);
                let block = body.tries.get(after)?;
                (block.instructions.start as usize <= index && instruction.can_throw())
                    .then_some(block.catches)
            };
            let catches = body.instructions.iter().enumerate().map(catches_of).collect();
            Some(Box::new(Decoded {
                method: self.describe(method),
                catches,
                body,
                registers: code.registers.into(),
                inputs: code.inputs.into(),
                is_target,
            }))
        };
        self.methods[method].code.get_or_init(decode).as_deref()
    }

    /// Where an instruction is, for people.
    pub fn site(&self, method: MethodIx, index: usize) -> Site {
        let line = || {
            let address = *self.code(method)?.body.addresses.get(index)?;
            let lines =
                self.files[self.file_of(method)].lines(&self.methods[method].def.code?).ok()?;
            Some(lines.iter().rfind(|line| line.address <= address)?.line)
        };
        let class = self.class_name(self.methods[method].class);
        Site::Code { class, method: self.describe(method).name.to_string(), line: line() }
    }
}
