//! The intent filters by which a link's URL reaches the proxy.

use std::collections::BTreeSet;

use droidlink_apk::xml::Element;
use droidlink_apk::{Manifest, Value};
use droidlink_model::{BaseUrl, UrlPattern};
use droidlink_record::Table;
use percent_encoding::percent_decode_str;

use super::{PROXY_ACTIVITY, text};

/// Those of our own URLs, then one for each URL of the owner's site that a template has.
pub(super) fn for_table(
    manifest: &Manifest,
    table: &Table,
    base_url: Option<&BaseUrl>,
) -> Vec<Element> {
    let ids = table.links.iter().map(|it| &it.id).chain(table.templates.iter().map(|it| &it.id));
    let own: Vec<Element> =
        table.templates.iter().filter_map(|it| it.own_url.as_ref()).map(for_pattern).collect();
    let is_verified = has_app_links(manifest) || !own.is_empty();
    let activities = ids.map(|id| id.activity()).collect();
    [for_links(manifest, activities, base_url, is_verified), own].concat()
}

fn for_pattern(pattern: &UrlPattern) -> Element {
    let paths = match pattern.path_prefix() {
        (path, true) => vec![data("path", &format!("{path}/")), data("path", &path)],
        (prefix, false) => vec![data("pathPrefix", &prefix)],
    };
    app_links(pattern.origin()).containing(paths)
}

/// A filter that Android verifies, as yet without paths.
fn app_links(base: &BaseUrl) -> Element {
    let port = base.authority().split_once(':').map(|(_, port)| port);
    let host = port.into_iter().fold(host(base), |host, port| host.with("port", text(port)));
    let schemes = BTreeSet::from(["http", base.scheme()]);
    filter(schemes).with("autoVerify", Value::Bool(true)).containing([host])
}

/// One filter for web URLs and one for the custom scheme, which would spoil verification if mixed in.
fn for_links(
    manifest: &Manifest,
    activities: BTreeSet<&str>,
    base_url: Option<&BaseUrl>,
    has_app_links: bool,
) -> Vec<Element> {
    if activities.is_empty() {
        return Vec::new();
    }
    let base = &base_url.cloned().unwrap_or_else(|| BaseUrl::of_package(&manifest.package));
    let web = match base_url {
        Some(_) => app_links(base).containing(paths(base, &activities)),
        // Up to Android 11, one host that fails verification fails all of an app's hosts. The
        // stand-in can never pass, so next to the app's own App Links it is not named as a host.
        None if has_app_links => filter(["https"]).containing(prefixes(base, &activities)),
        None => filter(["https"]).containing([host(base)]).containing(paths(base, &activities)),
    };
    let custom = filter([BaseUrl::custom_scheme(&manifest.package).as_str()]);
    vec![web, custom.containing([host(base)]).containing(paths(base, &activities))]
}

/// The base URL's path as Android compares it.
pub(crate) fn decoded_path(base: &BaseUrl) -> String {
    percent_decode_str(base.path()).decode_utf8_lossy().into_owned()
}

fn has_app_links(manifest: &Manifest) -> bool {
    let own = manifest.components.iter().filter(|component| component.name != PROXY_ACTIVITY);
    own.flat_map(|component| &component.filters).any(|filter| filter.auto_verify)
}

fn filter<'a>(schemes: impl IntoIterator<Item = &'a str>) -> Element {
    let named = |tag, name| Element::new(tag).with("name", text(name));
    Element::new("intent-filter")
        .containing([
            named("action", "android.intent.action.VIEW"),
            named("category", "android.intent.category.DEFAULT"),
            named("category", "android.intent.category.BROWSABLE"),
        ])
        .containing(schemes.into_iter().map(|scheme| data("scheme", scheme)))
}

fn host(base: &BaseUrl) -> Element {
    data("host", base.host())
}

/// `/ACTIVITY?HASH` and `/ACTIVITY/HASH/`, but no activity whose name only starts the same.
fn paths(base: &BaseUrl, activities: &BTreeSet<&str>) -> Vec<Element> {
    let base = decoded_path(base);
    let both = |activity| {
        [
            data("path", &format!("{base}/{activity}")),
            data("pathPrefix", &format!("{base}/{activity}/")),
        ]
    };
    activities.iter().flat_map(both).collect()
}

/// The same URLs as [`paths`], matched as all that follows the scheme.
fn prefixes(base: &BaseUrl, activities: &BTreeSet<&str>) -> Vec<Element> {
    let host = base.host();
    let both =
        |activity| ['?', '/'].map(|end| data("sspPrefix", &format!("//{host}/{activity}{end}")));
    activities.iter().flat_map(both).collect()
}

fn data(attribute: &str, value: &str) -> Element {
    Element::new("data").with(attribute, text(value))
}
