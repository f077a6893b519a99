//! What the manifest and the resources declare outright.

use std::collections::{BTreeMap, BTreeSet};

use droidlink_apk::xml::Element;
use droidlink_apk::{App, IntentData, IntentFilter, Manifest};

use crate::resources::{Summaries, documents, qualified, text};
use crate::{Activity, DeepLink, Destination, NavigationAction, NavigationGraph, Starter};

/// Android pairs every scheme with every host and path, which a hostile filter could make millions.
const MAX_LINKS_PER_FILTER: usize = 256;

/// The declared activities by name, each with the ways in that need no code.
pub(crate) fn activities(app: &App, resources: &Summaries<'_>) -> BTreeMap<String, Activity> {
    let manifest = app.manifest();
    let blank =
        |name: &String| (name.clone(), Activity { name: name.clone(), ..Activity::default() });
    let mut activities: BTreeMap<_, _> =
        manifest.activities().map(|activity| blank(&activity.name)).collect();
    let mut add = |name: &str, starter| {
        activities.get_mut(name).map(|activity| activity.starters.insert(starter));
    };
    for component in &manifest.components {
        let launches = |filter: &IntentFilter| {
            filter.categories.iter().any(|category| category.ends_with("LAUNCHER"))
        };
        if component.is_activity() && component.enabled && component.exported {
            let is_launcher = component.filters.iter().any(launches);
            add(
                component.class(),
                if is_launcher { Starter::Launcher } else { Starter::OtherApps },
            );
        }
        let file = |key| component.meta_data.get(key).and_then(|value| value.as_reference());
        for intent in
            file("android.app.shortcuts").iter().flat_map(|&id| &resources.summary(id).intents)
        {
            resources
                .targets
                .resolve(&intent.query())
                .iter()
                .for_each(|target| add(target.class(), Starter::Shortcut));
        }
        let widget = file("android.appwidget.provider").and_then(|id| app.resources().get(id));
        for document in widget.into_iter().flat_map(|widget| documents(app, widget)).flatten() {
            text(app, &document.root, "configure").inspect(|name| add(name, Starter::WidgetSetup));
        }
    }
    activities
}

pub(crate) fn deep_links(manifest: &Manifest) -> Vec<DeepLink> {
    let mut links = Vec::new();
    for component in manifest.components.iter().filter(|component| component.is_activity()) {
        let views = |filter: &&IntentFilter| {
            filter.actions.iter().any(|action| action == "android.intent.action.VIEW")
        };
        for filter in component.filters.iter().filter(views) {
            links.extend(patterns(filter).into_iter().map(|pattern| {
                DeepLink {
                    activity: component.class().to_owned(),
                    pattern,
                    browsable: filter
                        .categories
                        .iter()
                        .any(|category| category == "android.intent.category.BROWSABLE"),
                    auto_verify: filter.auto_verify,
                }
            }));
        }
    }
    links
}

fn patterns(filter: &IntentFilter) -> Vec<String> {
    let all = |part: fn(&IntentData) -> Option<String>| {
        filter.data.iter().filter_map(part).collect::<BTreeSet<_>>()
    };
    let schemes =
        all(|data| data.scheme.clone().filter(|scheme| scheme != "file" && scheme != "content"));
    let hosts = all(|data| {
        Some(
            [data.host.as_deref()?]
                .into_iter()
                .chain(data.port.as_deref())
                .collect::<Vec<_>>()
                .join(":"),
        )
    });
    let mut paths = all(|data| data.path.clone());
    paths.extend(all(|data| Some(format!("{}.*", data.path_prefix.as_ref()?))));
    paths.extend(all(|data| data.path_pattern.clone()));
    if paths.is_empty() {
        paths.insert("/.*".into());
    }
    if hosts.is_empty() {
        return schemes.iter().map(|scheme| format!("{scheme}:.*")).collect();
    }
    let origins = schemes
        .iter()
        .flat_map(|scheme| hosts.iter().map(move |host| format!("{scheme}://{host}")));
    origins
        .flat_map(|origin| paths.iter().map(move |path| format!("{origin}{path}")))
        .take(MAX_LINKS_PER_FILTER)
        .collect()
}

pub(crate) fn navigation_graphs(app: &App) -> Vec<NavigationGraph> {
    let resources = app.resources().iter().filter(|resource| resource.type_name == "navigation");
    let read = |resource: &droidlink_apk::Resource| {
        let root = documents(app, resource).flatten().next()?.root;
        let name_of = |element: &Element, attribute| {
            Some(app.resources().get(element.attribute(attribute)?.as_reference()?)?.name.clone())
        };
        let mut graph = NavigationGraph {
            name: resource.name.clone(),
            start: name_of(&root, "startDestination"),
            destinations: Vec::new(),
            actions: Vec::new(),
        };
        for element in root
            .descendants()
            .filter(|element| !["action", "argument", "deepLink"].contains(&&*element.name))
        {
            let id = name_of(element, "id").filter(|_| !std::ptr::eq(element, &root));
            let targets = element
                .children_named("action")
                .filter_map(|action| name_of(action, "destination"));
            graph.actions.extend(targets.map(|to| NavigationAction { from: id.clone(), to }));
            let argument = |argument| {
                Some((
                    text(app, argument, "name")?,
                    text(app, argument, "argType").unwrap_or_default(),
                ))
            };
            graph.destinations.extend(id.map(|id| {
                Destination {
                    id,
                    kind: element.name.clone(),
                    class: text(app, element, "name")
                        .map(|name| qualified(&app.manifest().package, &name).into_owned()),
                    arguments: element.children_named("argument").filter_map(argument).collect(),
                    deep_links: element
                        .children_named("deepLink")
                        .filter_map(|link| text(app, link, "uri"))
                        .collect(),
                }
            }));
        }
        Some(graph)
    };
    resources.filter_map(read).collect()
}
