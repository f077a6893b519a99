//! Builds a [`Manifest`] from its XML.

use std::cell::RefCell;

use super::{
    Component, ComponentKind, IntentData, IntentFilter, LaunchMode, Library, Manifest, MetaData,
};
use crate::chunk::Budget;
use crate::xml::{Document, Element};
use crate::{Malformed, Resources, Value, limits};

/// The API level that Android gives to a preview's code name.
const PREVIEW_SDK: u32 = 10_000;
const LONGEST_PACKAGE: usize = 255;

impl Manifest {
    /// Reads one manifest, looking its references up in `resources`.
    pub fn from_xml(document: &Document, resources: &Resources) -> Result<Self, Malformed> {
        Self::read_within(document, resources, &mut Budget(limits::DECODED_XML_BYTES))
    }

    pub(crate) fn read_within(
        document: &Document,
        resources: &Resources,
        budget: &mut Budget,
    ) -> Result<Self, Malformed> {
        let root = &document.root;
        let package = plain(root, "package").filter(|_| root.name == "manifest");
        let package = package.ok_or(Malformed("no package is named"))?;
        if !is_package_name(package) || !plain(root, "split").is_none_or(is_package_name) {
            return Err(Malformed("the package or split name is not one that Android accepts"));
        }
        let budget = RefCell::new(budget);
        let reader = Reader { package, resources, budget };
        let manifest = reader.manifest(root);
        // An exhausted budget refuses any further spending.
        reader.budget.into_inner().spend(1)?;
        Ok(manifest)
    }
}

/// An attribute without a namespace, of which Android reads the raw text first.
fn plain<'a>(element: &'a Element, name: &str) -> Option<&'a str> {
    let mut attributes = element.attributes.iter();
    let attribute = attributes.find(|it| it.name == name && it.namespace.is_none())?;
    attribute.raw.as_deref().or(attribute.value.as_str()).filter(|text| !text.is_empty())
}

fn is_package_name(name: &str) -> bool {
    let is_part = |part: &str| {
        part.starts_with(|c: char| c.is_ascii_alphabetic())
            && part.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    name.len() <= LONGEST_PACKAGE && name.split('.').all(is_part)
}

struct Reader<'a> {
    package: &'a str,
    resources: &'a Resources,
    budget: RefCell<&'a mut Budget>,
}

impl<'a> Reader<'a> {
    fn manifest(&self, root: &'a Element) -> Manifest {
        let sdk = root.children_named("uses-sdk").last();
        let level = |name| {
            let level = self.value(sdk?, name)?.as_int();
            Some(level.map_or(PREVIEW_SDK, |level| level.max(1) as u32))
        };
        let min_sdk = level("minSdkVersion").unwrap_or(1);
        let version = |name| u64::from(self.int(root, name).unwrap_or(0) as u32);
        let permissions = root.children().filter(|it| it.name.starts_with("uses-permission"));
        let mut manifest = Manifest {
            package: self.package.to_owned(),
            split: plain(root, "split").map(str::to_owned),
            version_code: version("versionCodeMajor") << 32 | version("versionCode"),
            version_name: self.text(root, "versionName"),
            min_sdk,
            target_sdk: level("targetSdkVersion").unwrap_or(min_sdk),
            permissions: permissions.filter_map(|it| self.text(it, "name")).collect(),
            ..Manifest::default()
        };
        if let Some(application) = root.children_named("application").next() {
            let enabled = self.flag(application, "enabled").unwrap_or(true);
            let libraries = application.children_named("uses-library");
            manifest.libraries = libraries.filter_map(|it| self.library(it)).collect();
            manifest.application_class = self.class(application, "name");
            manifest.label = self.text(application, "label");
            manifest.icon = application.android("icon").and_then(Value::as_reference);
            manifest.meta_data = self.meta_data(application);
            manifest.components = (application.children())
                .filter_map(|element| self.component(element, manifest.target_sdk))
                .map(|it| Component { enabled: enabled && it.enabled, ..it })
                .collect();
        }
        manifest
    }

    fn library(&self, element: &'a Element) -> Option<Library> {
        let required = self.flag(element, "required").unwrap_or(true);
        Some(Library { name: self.text(element, "name")?, required })
    }

    fn component(&self, element: &'a Element, target_sdk: u32) -> Option<Component> {
        let kind = match element.name.as_str() {
            "activity" => ComponentKind::Activity,
            "activity-alias" => ComponentKind::Alias,
            "service" => ComponentKind::Service,
            "receiver" => ComponentKind::Receiver,
            "provider" => ComponentKind::Provider,
            _ => return None,
        };
        let filters: Vec<_> =
            element.children_named("intent-filter").map(|filter| self.filter(filter)).collect();
        let exported_by_default = match kind {
            ComponentKind::Provider => target_sdk < 17,
            _ => filters.iter().any(|filter| !filter.actions.is_empty()),
        };
        let meta_data = self.meta_data(element);
        let support_parent = meta_data.get("android.support.PARENT_ACTIVITY");
        let support_parent = support_parent.and_then(Value::as_str).map(|it| self.full_name(it));
        let authorities = self.text(element, "authorities").unwrap_or_default();
        Some(Component {
            kind,
            name: self.class(element, "name")?,
            target_activity: self.class(element, "targetActivity"),
            label: self.text(element, "label"),
            enabled: self.flag(element, "enabled").unwrap_or(true),
            exported: self.flag(element, "exported").unwrap_or(exported_by_default),
            permission: self.text(element, "permission"),
            process: self.text(element, "process"),
            launch_mode: match self.int(element, "launchMode") {
                Some(1) => LaunchMode::SingleTop,
                Some(2) => LaunchMode::SingleTask,
                Some(3) => LaunchMode::SingleInstance,
                Some(4) => LaunchMode::SingleInstancePerTask,
                _ => LaunchMode::Standard,
            },
            parent_activity: self.class(element, "parentActivityName").or(support_parent),
            authorities: (authorities.split(';').filter(|it| !it.is_empty()))
                .map(str::to_owned)
                .collect(),
            filters,
            meta_data,
        })
    }

    fn filter(&self, element: &'a Element) -> IntentFilter {
        let names =
            |tag| element.children_named(tag).filter_map(|it| self.text(it, "name")).collect();
        let data = element.children_named("data").map(|data| IntentData {
            scheme: self.text(data, "scheme"),
            host: self.text(data, "host"),
            port: self.text(data, "port"),
            path: self.text(data, "path"),
            path_prefix: self.text(data, "pathPrefix"),
            path_pattern: self.text(data, "pathPattern"),
            mime_type: self.text(data, "mimeType"),
        });
        IntentFilter {
            actions: names("action"),
            categories: names("category"),
            data: data.collect(),
            auto_verify: self.flag(element, "autoVerify").unwrap_or(false),
            priority: self.int(element, "priority").unwrap_or(0),
        }
    }

    fn meta_data(&self, parent: &'a Element) -> MetaData {
        let item = |element: &'a Element| {
            let value = element.android("resource").or_else(|| self.value(element, "value"))?;
            Some((self.text(element, "name")?, value.clone()))
        };
        parent.children_named("meta-data").filter_map(item).collect()
    }

    /// Many attributes can refer to one long string, so each use is paid for.
    fn value(&self, element: &'a Element, name: &str) -> Option<&'a Value> {
        let value = self.resources.resolve(element.android(name)?);
        let mut budget = self.budget.borrow_mut();
        if budget.spend(value.as_str().map_or(0, str::len)).is_err() {
            budget.0 = 0;
            return None;
        }
        Some(value)
    }

    fn text(&self, element: &'a Element, name: &str) -> Option<String> {
        let value = self.value(element, name)?;
        (!matches!(value, Value::Reference(_))).then(|| value.to_string())
    }

    fn int(&self, element: &'a Element, name: &str) -> Option<i32> {
        self.value(element, name)?.as_int()
    }

    fn flag(&self, element: &'a Element, name: &str) -> Option<bool> {
        self.value(element, name)?.as_bool()
    }

    fn class(&self, element: &'a Element, name: &str) -> Option<String> {
        self.text(element, name).filter(|name| !name.is_empty()).map(|name| self.full_name(&name))
    }

    fn full_name(&self, class: &str) -> String {
        match class.find('.') {
            Some(0) => format!("{}{class}", self.package),
            Some(_) => class.to_owned(),
            None => format!("{}.{class}", self.package),
        }
    }
}
