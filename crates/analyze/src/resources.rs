//! What layouts, menus, preference screens and Navigation graphs bring into a screen.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;

use droidlink_apk::xml::{Document, Element};
use droidlink_apk::{App, Content, Resource, Value};
use rustc_hash::FxHashMap;

use crate::Site;
use crate::program::{ClassIx, Program};
use crate::targets::{Partial, Query, Targets};

const XML_TYPES: [&str; 4] = ["layout", "menu", "xml", "navigation"];
/// `android.R.id.home`, the Up button.
const HOME: i64 = 0x0102_002c;

/// An intent that XML declares.
#[derive(Debug)]
pub(crate) struct XmlIntent {
    pub site: Site,
    pub component: Option<String>,
    pub action: Option<String>,
    pub data: Option<String>,
    pub mime_type: Option<String>,
    pub package: Option<String>,
    pub categories: Vec<String>,
    pub extras: BTreeMap<String, Option<Value>>,
    /// Whether it is a preference header, which a phone shows by starting the same activity again.
    pub is_header: bool,
    pub id: Option<u32>,
}

impl XmlIntent {
    pub fn query(&self) -> Query<'_> {
        Query {
            component: self.component.as_deref().map(Partial::whole),
            action: self.action.as_deref(),
            categories: self.categories.iter().map(String::as_str).collect(),
            data: self.data.as_deref().map(Partial::whole),
            mime_type: self.mime_type.as_deref(),
            package: self.package.as_deref(),
            is_lookup: false,
        }
    }
}

/// What using one resource can lead to, in any configuration.
#[derive(Debug, Default)]
pub(crate) struct Summary {
    /// Views, fragments and preferences that it makes.
    pub classes: Vec<ClassIx>,
    /// Other XML resources that it pulls in.
    pub includes: Vec<u32>,
    /// Each `android:onClick`, with the id of its element.
    pub handlers: Vec<(String, Option<u32>)>,
    pub intents: Vec<XmlIntent>,
    /// Strings of a string or array resource that point at an activity.
    pub clues: Vec<String>,
}

/// Reads resources when they are first asked for.
pub(crate) struct Summaries<'a> {
    app: &'a App,
    program: &'a Program<'a>,
    pub targets: &'a Targets<'a>,
    summaries: FxHashMap<u32, OnceCell<Summary>>,
    nothing: Summary,
    warnings: RefCell<Vec<String>>,
}

/// The decoded files of a resource.
pub(crate) fn documents(
    app: &App,
    resource: &Resource,
) -> impl Iterator<Item = droidlink_apk::Result<Document>> {
    // A file can be missing because it belongs to a split that was not given.
    resource
        .files()
        .map(|file| app.xml(file))
        .filter(|result| !matches!(result, Err(droidlink_apk::Error::NoEntry { .. })))
}

/// The text of an attribute, with references followed.
pub(crate) fn text(app: &App, element: &Element, attribute: &str) -> Option<String> {
    Some(app.resources().resolve(element.attribute(attribute)?).as_str()?.to_owned())
}

/// The full name of a class that may be written from the dot after its package on.
pub(crate) fn qualified<'t>(package: &str, name: &'t str) -> Cow<'t, str> {
    if name.starts_with('.') { format!("{package}{name}").into() } else { name.into() }
}

impl<'a> Summaries<'a> {
    pub fn new(app: &'a App, program: &'a Program<'a>, targets: &'a Targets<'a>) -> Self {
        let may_matter = |resource: &&Resource| {
            XML_TYPES.contains(&&*resource.type_name)
                || strings(app, resource).any(|text| targets.is_clue(text.as_bytes()))
        };
        let summaries = app
            .resources()
            .iter()
            .filter(may_matter)
            .map(|resource| (resource.id, OnceCell::new()))
            .collect();
        Self {
            app,
            program,
            targets,
            summaries,
            nothing: Summary::default(),
            warnings: RefCell::default(),
        }
    }

    /// The id that a constant is, if it names a resource that can matter.
    pub fn id(&self, constant: i64) -> Option<u32> {
        u32::try_from(constant).ok().filter(|id| id >> 24 > 1 && self.summaries.contains_key(id))
    }

    pub fn summary(&self, id: u32) -> &Summary {
        let (Some(cell), Some(resource)) = (self.summaries.get(&id), self.app.resources().get(id))
        else {
            return &self.nothing;
        };
        cell.get_or_init(|| self.read(resource))
    }

    /// The name of a view's or menu item's id.
    pub fn view_name(&self, constant: i64) -> Option<&'a str> {
        if constant == HOME {
            Some("home")
        } else {
            self.of_type(constant, "id").map(|resource| &*resource.name)
        }
    }

    pub fn string(&self, constant: i64) -> Option<&'a str> {
        strings(self.app, self.of_type(constant, "string")?).next()
    }

    pub fn take_warnings(&self) -> Vec<String> {
        self.warnings.take()
    }

    fn of_type(&self, constant: i64, type_name: &str) -> Option<&'a Resource> {
        let id = u32::try_from(constant).ok().filter(|id| id >> 24 > 1)?;
        self.app.resources().get(id).filter(|resource| resource.type_name == type_name)
    }

    fn read(&self, resource: &Resource) -> Summary {
        let mut summary = Summary::default();
        if !XML_TYPES.contains(&&*resource.type_name) {
            let clues =
                strings(self.app, resource).filter(|text| self.targets.is_clue(text.as_bytes()));
            summary.clues = clues.map(str::to_owned).collect();
            return summary;
        }
        // A resource can stand for another.
        for (_, content) in &resource.variants {
            if let Content::Value(value) = content {
                summary.includes.extend(value.as_reference());
            }
        }
        for document in documents(self.app, resource) {
            match document {
                Ok(document) => document
                    .root
                    .descendants()
                    .for_each(|element| self.add(resource, element, &mut summary)),
                Err(error) => {
                    self.warnings.borrow_mut().push(format!("a resource was left out: {error}"))
                }
            }
        }
        summary
    }

    fn add(&self, resource: &Resource, element: &Element, summary: &mut Summary) {
        let text = |attribute| text(self.app, element, attribute);
        let package = &self.targets.manifest.package;
        let id = || element.android("id").and_then(Value::as_reference);
        summary.classes.extend(self.program.class_named(&element.name));
        for attribute in &element.attributes {
            summary.classes.extend(
                attribute
                    .value
                    .as_str()
                    .and_then(|name| self.program.class_named(&qualified(package, name))),
            );
            summary
                .includes
                .extend(attribute.value.as_reference().and_then(|id| self.id(id.into())));
        }
        summary
            .handlers
            .extend(element.android("onClick").and_then(|_| Some((text("onClick")?, id()))));
        let is_header = element.name == "header" && element.android("fragment").is_some();
        let is_destination = element.name == "activity" && resource.type_name == "navigation";
        if is_header || is_destination || element.name == "intent" {
            let extra = |extra: &Element| {
                let value = extra.attribute("value").or_else(|| extra.attribute("defaultValue"));
                Some((
                    self::text(self.app, extra, "name")?,
                    value.map(|value| self.app.resources().resolve(value).clone()),
                ))
            };
            let categories = element
                .children_named("category")
                .filter_map(|category| self::text(self.app, category, "name"));
            summary.intents.push(XmlIntent {
                site: Site::Resource {
                    resource: format!("{}/{}", resource.type_name, resource.name),
                    line: element.line,
                },
                component: text(if is_destination { "name" } else { "targetClass" })
                    .map(|name| qualified(package, &name).into_owned()),
                action: text("action"),
                data: text("data"),
                mime_type: text("mimeType"),
                package: text("targetPackage"),
                categories: categories.collect(),
                extras: element
                    .children()
                    .filter(|child| child.name != "category")
                    .filter_map(extra)
                    .collect(),
                is_header,
                id: id(),
            });
        }
    }
}

/// The text of a string, or the texts in an array.
fn strings<'r>(app: &'r App, resource: &'r Resource) -> impl Iterator<Item = &'r str> {
    let content =
        ["string", "array"].contains(&&*resource.type_name).then(|| resource.content()).flatten();
    let (single, items) = match content {
        Some(Content::Value(value)) => (Some(value), &[][..]),
        Some(Content::Bag { items, .. }) => (None, &items[..]),
        None => (None, &[][..]),
    };
    single
        .into_iter()
        .chain(items.iter().map(|(_, value)| value))
        .filter_map(|value| app.resources().resolve(value).as_str())
}
