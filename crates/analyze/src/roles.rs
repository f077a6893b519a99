//! Which classes are screens or parts of screens, and which methods something else will call on them.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use droidlink_apk::Manifest;
use droidlink_dex::{InvokeKind, Str, Visibility, access};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::index::Index;
use crate::program::{ClassIx, MethodIx, Program};

/// The platform's callbacks that apps also call themselves. Others show by having no caller.
#[rustfmt::skip]
const CALLED_BY_BOTH: &[&str] = &[
    "call", "doInBackground", "getItem", "getView", "handleMessage", "onActivityResult", "onBackPressed",
    "onCheckedChanged", "onClick", "onContextItemSelected", "onCreate", "onCreateDialog", "onCreateOptionsMenu",
    "onItemClick", "onItemLongClick", "onItemSelected", "onKeyDown", "onKeyUp", "onListItemClick", "onLongClick",
    "onMenuItemClick", "onMenuItemSelected", "onNewIntent", "onOptionsItemSelected", "onPostExecute",
    "onPreferenceClick", "onPrepareOptionsMenu", "onReceive", "onResume", "onSearchRequested",
    "onSharedPreferenceChanged", "onStart", "onStartCommand", "onUpdate", "run",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// An activity, or a base class of activities.
    Activity,
    Fragment,
    View,
    Other,
}

pub(crate) struct Roles<'a> {
    program: &'a Program<'a>,
    index: &'a Index,
    roles: Vec<OnceCell<Role>>,
    components: FxHashSet<ClassIx>,
    /// For each class that a library makes on behalf of others, those others.
    hosts: FxHashMap<ClassIx, Vec<ClassIx>>,
}

fn is_platform_view(descriptor: Str<'_>) -> bool {
    let mut names = [
        "Landroid/widget/",
        "Landroid/view/View;",
        "Landroid/view/ViewGroup;",
        "Landroid/view/MenuItem;",
    ]
    .iter();
    names.any(|start| descriptor.0.starts_with(start.as_bytes()))
        && !descriptor.0.ends_with(b"Adapter;")
}

impl<'a> Roles<'a> {
    pub fn new(program: &'a Program<'a>, index: &'a Index, manifest: &Manifest) -> Self {
        let mut roles = vec![OnceCell::new(); program.classes.len()];
        let activities =
            manifest.activities().filter_map(|activity| program.class_named(&activity.name));
        activities
            .flat_map(|class| program.ancestors(class))
            .for_each(|class| roles[class] = Role::Activity.into());
        let components = manifest
            .components
            .iter()
            .filter_map(|component| program.class_named(&component.name))
            .collect();
        let mut roles = Self { program, index, roles, components, hosts: FxHashMap::default() };
        for class in 0..program.classes.len() {
            let injected = roles.injected_into(class).into_iter().map(|guest| (guest, class));
            for (guest, host) in injected.chain(roles.bound_to(class).map(|host| (class, host))) {
                roles.hosts.entry(guest).or_default().push(host);
            }
        }
        roles
    }

    /// The classes whose instances get an instance of `class`, though no code of theirs makes it.
    pub fn hosts(&self, class: ClassIx) -> &[ClassIx] {
        self.hosts.get(&class).map_or(&[], Vec::as_slice)
    }

    /// The class that `class` was generated for, to be found by name: `Main` for `Main_ViewBinding`.
    fn bound_to(&self, class: ClassIx) -> Option<ClassIx> {
        let name = self.program.classes[class].def.descriptor.0;
        let end = name.iter().rposition(|byte| matches!(byte, b'_' | b'$' | b'/'))?;
        let host = name[..=end].strip_suffix(b"_").or_else(|| name[..=end].strip_suffix(b"$$"))?;
        let is_unused = self
            .index
            .allocations
            .get(class)
            .chain(self.index.mentions.get(class))
            .next()
            .is_none();
        is_unused.then(|| self.program.class_of(Str(&[host, b";"].concat())))?
    }

    /// The types of those fields of a screen that only other classes set, as an injector does.
    fn injected_into(&self, class: ClassIx) -> Vec<ClassIx> {
        let program = self.program;
        let mut is_injected = BTreeMap::new();
        let is_screen = self.index.writes.get(class).next().is_some()
            && matches!(self.of(class), Role::Activity | Role::Fragment);
        for (spot, field) in self.index.writes.get(class).take_while(|_| is_screen) {
            let ty = program.class_of(program.files[program.file_of(spot.method)].field(field).ty);
            if let Some(ty) = ty
                .filter(|&ty| self.of(ty) == Role::Other && program.classes[ty].subtypes.is_empty())
            {
                *is_injected.entry(ty).or_insert(true) &=
                    program.methods[spot.method].class != class;
            }
        }
        // A merged class has a synthetic field, and is of no use without its value.
        let is_plain = |ty: ClassIx| {
            program.classes[ty].def.fields.iter().all(|field| field.access & access::SYNTHETIC == 0)
        };
        is_injected
            .into_iter()
            .filter(|&(ty, is_injected)| is_injected && is_plain(ty))
            .map(|(ty, _)| ty)
            .collect()
    }

    /// Whether the manifest declares `class`, so that only the system makes it.
    pub fn is_component(&self, class: ClassIx) -> bool {
        self.components.contains(&class)
    }

    pub fn of(&self, class: ClassIx) -> Role {
        *self.roles[class].get_or_init(|| {
            let base =
                self.program.classes[self.program.ancestors(class).last().unwrap_or(class)].def;
            let platform = base.superclass.unwrap_or_default();
            let implements = |name| base.interfaces.contains(&Str::new(name));
            // AndroidX's Fragment loses its name to obfuscation, but not these.
            let is_library_fragment = implements("Landroid/content/ComponentCallbacks;")
                && implements("Landroid/view/View$OnCreateContextMenuListener;");
            if platform.0.ends_with(b"Activity;") {
                Role::Activity
            } else if is_library_fragment || platform.0.ends_with(b"Fragment;") {
                Role::Fragment
            } else if is_platform_view(platform) {
                Role::View
            } else {
                Role::Other
            }
        })
    }

    /// Whether a value of this type is a view or a menu item.
    pub fn is_view(&self, descriptor: Str<'_>) -> bool {
        is_platform_view(descriptor)
            || self.program.class_of(descriptor).is_some_and(|class| self.of(class) == Role::View)
    }

    /// Whether making an instance of `class` is enough for `method` to be run on it some time.
    pub fn is_callback(&self, class: ClassIx, method: MethodIx) -> bool {
        let (program, flags) = (self.program, self.program.methods[method].def.access);
        let name = program.describe(method).name;
        if flags & (access::STATIC | access::PRIVATE) != 0 || name == "<init>" {
            return false;
        }
        if self.overridden(class, method).next().is_some() {
            return !self.is_service(method);
        }
        let is_known = CALLED_BY_BOTH.iter().any(|&known| name == known);
        if !is_known && self.index.calls.get(method).any(|(_, kind)| kind != InvokeKind::Super) {
            return false;
        }
        // An activity's other uncalled methods are dead code, or wait for an `android:onClick`.
        let may_override =
            self.of(class) != Role::Activity || is_known || name.0.starts_with(b"on");
        (may_override
            && flags & (access::PUBLIC | access::PROTECTED) != 0
            && self.extends_platform(class))
            || self.is_annotated(method)
    }

    /// The declarations in the app's other types that `method` overrides, in an instance of `class`.
    pub fn overridden(&self, class: ClassIx, method: MethodIx) -> impl Iterator<Item = MethodIx> {
        let (program, owner) = (self.program, self.program.methods[method].class);
        let others = program.supertypes(class).iter().filter(move |&&other| other != owner);
        others.filter_map(move |&other| program.declared(other, method))
    }

    /// Whether `method` is the only implementation of an interface's method, in a free-standing class such as an
    /// injected navigator. It then runs for those who call it, whoever made the instance.
    pub fn is_service(&self, method: MethodIx) -> bool {
        let program = self.program;
        let class = program.methods[method].class;
        let def = program.classes[class].def;
        let is_sole = |declaration: MethodIx| {
            program.classes[program.methods[declaration].class].subtypes == [class]
        };
        let mut declarations = self.overridden(class, method).peekable();
        def.superclass.is_some_and(|superclass| superclass == "Ljava/lang/Object;")
            && def.fields.iter().all(|field| field.access & access::SYNTHETIC == 0)
            && declarations.peek().is_some()
            && declarations.all(is_sole)
    }

    /// Whether `method` says where to go, as a plug-in's or a list item's does. Any call to what it overrides may run it.
    pub fn gives_target(&self, method: MethodIx) -> bool {
        let proto = self.program.describe(method).proto;
        // A result contract takes any input, and is called by the library for every screen alike.
        matches!(proto.return_type.0, b"Ljava/lang/Class;" | b"Landroid/content/Intent;")
            && !proto.parameters.contains(&Str::new("Ljava/lang/Object;"))
            && self.of(self.program.methods[method].class) == Role::Other
    }

    fn extends_platform(&self, class: ClassIx) -> bool {
        let defs = self
            .program
            .supertypes(class)
            .iter()
            .map(|&supertype| self.program.classes[supertype].def);
        let mut parents = defs.flat_map(|def| def.superclass.iter().chain(&def.interfaces));
        let has_no_callbacks = [
            "Ljava/lang/Object;",
            "Ljava/lang/Enum;",
            "Ljava/io/Serializable;",
            "Landroid/os/Parcelable;",
        ];
        parents.any(|&parent| {
            !has_no_callbacks.map(Str::new).contains(&parent)
                && self.program.class_of(parent).is_none()
        })
    }

    /// Event buses and web views find their methods by annotation.
    fn is_annotated(&self, method: MethodIx) -> bool {
        let info = &self.program.methods[method];
        let class = &self.program.classes[info.class];
        let all = self.program.files[class.file].annotations(class.def).unwrap_or_default();
        all.methods
            .get(&info.def.id)
            .into_iter()
            .flatten()
            .any(|annotation| annotation.visibility == Visibility::Runtime)
    }
}
