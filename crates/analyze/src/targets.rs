//! The activities that intents can reach, and Android's rules for choosing among them.

use droidlink_apk::{Component, IntentFilter, Manifest};
use rustc_hash::{FxHashMap, FxHashSet};

const DEFAULT_CATEGORY: &str = "android.intent.category.DEFAULT";
const MAIN: &str = "android.intent.action.MAIN";
/// How the types that content providers give their rows begin.
const PROVIDER_TYPE: &str = "vnd.android.cursor.";

/// As much as is known of a string.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Partial<'t> {
    pub start: &'t str,
    /// Whether `start` is all of it.
    pub is_whole: bool,
}

impl<'t> Partial<'t> {
    pub const UNKNOWN: Self = Self { start: "", is_whole: false };

    pub fn whole(text: &'t str) -> Self {
        Self { start: text, is_whole: true }
    }

    fn may_be(self, text: &str) -> bool {
        if self.is_whole { text == self.start } else { text.starts_with(self.start) }
    }

    fn may_start_with(self, prefix: &str) -> bool {
        self.start.starts_with(prefix) || self.may_be(prefix)
    }
}

/// The parts of an intent that decide where it goes.
#[derive(Debug, Clone, Default)]
pub(crate) struct Query<'t> {
    pub component: Option<Partial<'t>>,
    pub action: Option<&'t str>,
    pub categories: Vec<&'t str>,
    pub data: Option<Partial<'t>>,
    pub mime_type: Option<&'t str>,
    pub package: Option<&'t str>,
    /// Whether it goes to the package manager, which does not ask for the default category.
    pub is_lookup: bool,
}

pub(crate) struct Targets<'a> {
    pub manifest: &'a Manifest,
    pub launcher: Option<&'a Component>,
    by_name: FxHashMap<&'a str, &'a Component>,
    by_action: FxHashMap<&'a str, Vec<(&'a Component, &'a IntentFilter)>>,
    /// Strings that an intent needs in order to reach one of the activities.
    words: FxHashSet<&'a [u8]>,
    /// The hosts that filters accept, by scheme. An empty host stands for all.
    origins: FxHashMap<&'a [u8], Vec<&'a str>>,
}

/// Whether other apps are as likely to answer to `action` as this one.
fn is_common(action: &str) -> bool {
    action.starts_with("android.")
}

fn is_own_type(mime_type: &str) -> bool {
    mime_type.contains("vnd.") && !mime_type.contains('*')
}

impl<'a> Targets<'a> {
    pub fn new(manifest: &'a Manifest) -> Self {
        let (by_name, by_action, words, origins) = Default::default();
        let mut targets =
            Self { manifest, launcher: manifest.launcher(), by_name, by_action, words, origins };
        for component in manifest.components.iter().filter(|component| component.is_activity()) {
            targets.by_name.insert(&component.name, component);
            targets.words.insert(component.name.as_bytes());
            // Apps join a package's name and a class's.
            targets
                .words
                .extend(component.name.rfind('.').map(|dot| &component.name.as_bytes()[..=dot]));
            component.filters.iter().for_each(|filter| targets.add_filter(component, filter));
        }
        targets
    }

    fn add_filter(&mut self, component: &'a Component, filter: &'a IntentFilter) {
        let types = || filter.data.iter().filter_map(|data| data.mime_type.as_deref());
        let is_for_own_rows = types().any(|mime_type| mime_type.starts_with(PROVIDER_TYPE));
        for action in &filter.actions {
            self.by_action.entry(action).or_default().push((component, filter));
            if action != MAIN && (!is_common(action) || filter.data.is_empty() || is_for_own_rows) {
                self.words.insert(action.as_bytes());
            }
        }
        let categories =
            filter.categories.iter().map(String::as_str).filter(|category| !is_everyday(category));
        self.words.extend(
            categories.chain(types().filter(|mime_type| is_own_type(mime_type))).map(str::as_bytes),
        );
        let hosts: Vec<_> = filter.data.iter().filter_map(|data| data.host.as_deref()).collect();
        for scheme in filter.data.iter().filter_map(|data| data.scheme.as_deref()) {
            let known = self.origins.entry(scheme.as_bytes()).or_default();
            known.extend(hosts.iter().filter(|host| **host != "*"));
            if !is_common_scheme(scheme) {
                known.push("");
            }
        }
    }

    /// The activity or alias with this full name.
    pub fn named(&self, name: &str) -> Option<&'a Component> {
        self.by_name.get(name).copied()
    }

    /// Whether a name lies outside the domains of the app's package and of its launcher.
    pub fn is_from_library(&self, name: &str) -> bool {
        let is_within = |own: &str| own.split('.').take(2).eq(name.split('.').take(2));
        !is_within(&self.manifest.package)
            && !self.launcher.is_some_and(|launcher| is_within(launcher.class()))
    }

    /// Whether code that holds this string may be making an intent for one of the activities.
    pub fn is_clue(&self, text: &[u8]) -> bool {
        let is_own_uri = || {
            let scheme = text
                .split(|&byte| byte == b':')
                .next()
                .filter(|scheme| scheme.len() < text.len())?;
            let (hosts, text) = (self.origins.get(scheme)?, std::str::from_utf8(text).ok()?);
            Some(hosts.iter().any(|host| text.contains(host.trim_start_matches('*'))))
        };
        self.words.contains(text) || is_own_uri() == Some(true)
    }

    /// The activities and aliases that an intent is meant for. One that merely could open the app, like any
    /// web link in a browser, gives none.
    pub fn resolve(&self, query: &Query<'_>) -> Vec<&'a Component> {
        match query.component {
            Some(name) if name.is_whole => return self.named(name.start).into_iter().collect(),
            Some(name)
                if name.start.ends_with('.') && self.words.contains(name.start.as_bytes()) =>
            {
                let activities =
                    self.manifest.components.iter().filter(|component| component.is_activity());
                return activities.filter(|component| name.may_be(&component.name)).collect();
            }
            Some(_) => return Vec::new(),
            None if query.package.is_some_and(|package| package != self.manifest.package) => {
                return Vec::new();
            }
            None => {}
        }
        let candidates: Vec<_> = match query.action {
            Some(action) => self.by_action.get(action).into_iter().flatten().collect(),
            None if query.data.is_some() || query.mime_type.is_some() => {
                self.by_action.values().flatten().collect()
            }
            None => Vec::new(),
        };
        let mut found: Vec<_> = candidates
            .iter()
            .filter(|(_, filter)| self.matches(query, filter))
            .map(|found| found.0)
            .collect();
        found.sort_by_key(|component| &component.name);
        found.dedup_by_key(|component| &component.name);
        found
    }

    fn matches(&self, query: &Query<'_>, filter: &IntentFilter) -> bool {
        let has = |category: &str| filter.categories.iter().any(|own| own == category);
        if !query.categories.iter().all(|category| has(category))
            || !(query.is_lookup || has(DEFAULT_CATEGORY))
        {
            return false;
        }
        let is_addressed = query.package.is_some()
            || query.action.is_some_and(|action| !is_common(action))
            || query.categories.iter().any(|category| !is_everyday(category));
        let mut types = filter.data.iter().filter_map(|data| data.mime_type.as_deref()).peekable();
        let has_schemes = filter.data.iter().any(|data| data.scheme.is_some());
        match (query.data, query.mime_type) {
            (None, None) => {
                !has_schemes
                    && types.peek().is_none()
                    && (is_addressed || query.action != Some(MAIN))
            }
            (data, Some(wanted)) => {
                let accepts = |own: &str| {
                    own == wanted
                        || own
                            .strip_suffix('*')
                            .is_some_and(|own| own == "*/" || wanted.starts_with(own))
                };
                types.any(accepts)
                    && (is_addressed || is_own_type(wanted))
                    && (data.is_some() || !has_schemes)
            }
            // The type would come from a content provider.
            (Some(uri), None) if types.peek().is_some() => {
                uri.may_start_with("content://")
                    && (is_addressed || types.any(|own| self.may_provide(uri, own, query.action)))
            }
            (Some(uri), None) => matches_uri(uri, filter, is_addressed),
        }
    }

    /// Whether `uri` may name rows of `mime_type` in one of the app's own providers.
    fn may_provide(&self, uri: Partial<'_>, mime_type: &str, action: Option<&str>) -> bool {
        let mut authorities =
            self.manifest.components.iter().flat_map(|component| &component.authorities);
        // Most unknown URIs that are viewed are web pages.
        mime_type.starts_with(PROVIDER_TYPE)
            && (!uri.start.is_empty()
                || action.is_some_and(|action| action != "android.intent.action.VIEW"))
            && authorities.any(|authority| uri.may_start_with(&format!("content://{authority}")))
    }
}

fn is_everyday(category: &str) -> bool {
    let everyday =
        ["DEFAULT", "BROWSABLE", "LAUNCHER", "LEANBACK_LAUNCHER", "HOME", "OPENABLE", "INFO"];
    category.strip_prefix("android.intent.category.").is_some_and(|name| everyday.contains(&name))
}

fn is_common_scheme(scheme: &str) -> bool {
    [
        "", "http", "https", "file", "content", "mailto", "tel", "sms", "smsto", "geo", "market",
        "about",
    ]
    .contains(&scheme)
}

fn matches_uri(uri: Partial<'_>, filter: &IntentFilter, is_addressed: bool) -> bool {
    let mut schemes = filter.data.iter().filter_map(|data| data.scheme.as_deref());
    let Some((scheme, rest)) = uri.start.split_once(':') else {
        return is_addressed && schemes.next().is_some();
    };
    let is_addressed = is_addressed || !is_common_scheme(scheme);
    let hosts: Vec<_> = filter
        .data
        .iter()
        .filter_map(|data| data.host.as_deref())
        .filter(|host| *host != "*")
        .collect();
    let rest = rest.trim_start_matches('/');
    let (authority, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
    let host = authority.split(':').next().unwrap_or_default();
    let accepts_host =
        |own: &&str| own.strip_prefix('*').map_or(host == *own, |suffix| host.ends_with(suffix));
    if !schemes.any(|own| own == scheme) {
        return false;
    }
    if hosts.is_empty() || (host.is_empty() && !uri.is_whole) {
        return is_addressed;
    }
    let end = path.find(['?', '#']);
    let path = Partial {
        start: &path[..end.unwrap_or(path.len())],
        is_whole: uri.is_whole || end.is_some(),
    };
    let mut verdicts = filter.data.iter().flat_map(|data| {
        // Of a pattern, only its literal start is compared.
        let pattern =
            data.path_pattern.as_deref().and_then(|pattern| pattern.split(['.', '*', '\\']).next());
        let prefixes = [data.path_prefix.as_deref(), pattern].into_iter().flatten();
        prefixes
            .map(|prefix| path.may_start_with(prefix))
            .chain(data.path.as_deref().map(|own| path.may_be(own)))
    });
    hosts.iter().any(accepts_host)
        && (verdicts.clone().next().is_none() || verdicts.any(|accepted| accepted))
}
