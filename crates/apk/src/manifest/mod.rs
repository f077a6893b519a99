//! What an app's manifest declares, with references resolved and defaults filled in.

mod read;

use std::collections::BTreeMap;

use crate::Value;

pub(crate) const MANIFEST: &str = "AndroidManifest.xml";

/// `<meta-data>` values by name; `android:resource` gives a [`Value::Reference`].
pub type MetaData = BTreeMap<String, Value>;

/// An app's manifest, with the components of its splits.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Manifest {
    pub package: String,
    /// The name of the split that this manifest belongs to; none for a base APK.
    pub split: Option<String>,
    /// With `versionCodeMajor` in the upper half.
    pub version_code: u64,
    pub version_name: Option<String>,
    pub min_sdk: u32,
    pub target_sdk: u32,
    /// The permissions that the app asks for.
    pub permissions: Vec<String>,
    pub libraries: Vec<Library>,
    /// The full name of the app's `Application` class.
    pub application_class: Option<String>,
    pub label: Option<String>,
    /// The resource id of the app's icon.
    pub icon: Option<u32>,
    pub meta_data: MetaData,
    /// In the order declared.
    pub components: Vec<Component>,
}

/// A `<uses-library>`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Library {
    pub name: String,
    pub required: bool,
}

/// The tag that declares a component.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ComponentKind {
    #[default]
    Activity,
    Alias,
    Service,
    Receiver,
    Provider,
}

/// An activity's `android:launchMode`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LaunchMode {
    #[default]
    Standard,
    SingleTop,
    SingleTask,
    SingleInstance,
    SingleInstancePerTask,
}

/// An activity, alias, service, receiver or provider.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Component {
    pub kind: ComponentKind,
    /// The full class name, or an alias's full name.
    pub name: String,
    /// The activity behind an alias.
    pub target_activity: Option<String>,
    pub label: Option<String>,
    /// Whether it and its application are enabled on installation.
    pub enabled: bool,
    pub exported: bool,
    /// The permission that another app needs to use it.
    pub permission: Option<String>,
    /// Its process as written, if that is not the application's.
    pub process: Option<String>,
    pub launch_mode: LaunchMode,
    /// From `parentActivityName` or the support library's meta-data.
    pub parent_activity: Option<String>,
    /// A provider's authorities.
    pub authorities: Vec<String>,
    pub filters: Vec<IntentFilter>,
    pub meta_data: MetaData,
}

/// An `<intent-filter>`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct IntentFilter {
    pub actions: Vec<String>,
    pub categories: Vec<String>,
    /// Android pools these: any scheme goes with any host and any path.
    pub data: Vec<IntentData>,
    pub auto_verify: bool,
    pub priority: i32,
}

/// A `<data>` element.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct IntentData {
    pub scheme: Option<String>,
    pub host: Option<String>,
    pub port: Option<String>,
    pub path: Option<String>,
    pub path_prefix: Option<String>,
    pub path_pattern: Option<String>,
    pub mime_type: Option<String>,
}

impl Manifest {
    /// The activities, without aliases.
    pub fn activities(&self) -> impl Iterator<Item = &Component> {
        self.components.iter().filter(|component| component.kind == ComponentKind::Activity)
    }

    /// The component with this full name.
    pub fn component(&self, name: &str) -> Option<&Component> {
        self.components.iter().find(|component| component.name == name)
    }

    /// The activity or alias that starts the app: the first enabled one that a home screen shows,
    /// or else one that a store's Open button or a television would start.
    pub fn launcher(&self) -> Option<&Component> {
        ["LAUNCHER", "INFO", "LEANBACK_LAUNCHER"].into_iter().find_map(|category| {
            let category = format!("android.intent.category.{category}");
            let candidates = self.components.iter().filter(|it| it.is_entry_point(&category));
            candidates.min_by_key(|component| !component.exported)
        })
    }

    /// Whether the app asks for this permission.
    pub fn uses_permission(&self, name: &str) -> bool {
        self.permissions.iter().any(|permission| permission == name)
    }
}

impl Component {
    /// The class that runs: an alias's target, or else the component's own.
    pub fn class(&self) -> &str {
        self.target_activity.as_deref().unwrap_or(&self.name)
    }

    /// Whether it is an activity or an alias of one.
    pub fn is_activity(&self) -> bool {
        matches!(self.kind, ComponentKind::Activity | ComponentKind::Alias)
    }

    fn is_entry_point(&self, category: &str) -> bool {
        let matches = |filter: &IntentFilter| {
            filter.actions.iter().any(|action| action == "android.intent.action.MAIN")
                && filter.categories.iter().any(|other| other == category)
                // An intent without data matches no filter that asks for some.
                && filter.data.iter().all(|data| data.scheme.is_none() && data.mime_type.is_none())
        };
        self.enabled && self.is_activity() && self.filters.iter().any(matches)
    }
}
