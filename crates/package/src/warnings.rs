//! What would keep a linked app, or its links, from working on a phone.

use std::collections::BTreeSet;

use droidlink_apk::{App, Archive, IntentFilter, Manifest};
use droidlink_model::{BaseUrl, Link, UrlPattern};

use crate::link::CODE_TRANSPARENCY;
use crate::manifest::{decoded_path, optional_activities};
use crate::{INTERNET, Options, PROXY_ACTIVITY};

/// The first version of Android that loads more than one DEX file.
const MULTIDEX_SDK: u32 = 21;
/// Android versions, and the least target that each installs.
const LEAST_TARGETS: [(u32, u32); 2] = [(14, 23), (15, 24)];

pub(crate) fn about(app: &App, links: &[Link], options: &Options) -> Vec<String> {
    let manifest = app.manifest();
    let Manifest { min_sdk, target_sdk, .. } = *manifest;
    let mut warnings = Vec::new();
    if min_sdk < MULTIDEX_SDK {
        warnings.push(format!(
            "The app's minSdk is {min_sdk}, but links need Android 5 (API 21). On older phones the app \
             starts as before, but opening a link may crash it."
        ));
    }
    if let Some((android, _)) = LEAST_TARGETS.iter().find(|(_, least)| target_sdk < *least) {
        warnings.push(format!(
            "Android {android} and later refuse to install an app whose targetSdk is {target_sdk}. To try \
             it, use `adb install --bypass-low-target-sdk-block`."
        ));
    }
    if let Some(base_url) = &options.base_url {
        warnings.extend(about_site(manifest, links, base_url));
    }
    for pattern in options.templates.iter().filter_map(|it| it.own_url.as_ref()) {
        warnings.extend(about_pattern(manifest, pattern));
    }
    warnings
}

pub(crate) fn about_bundle(bundle: &Archive, package: &str, links: &[Link]) -> Vec<String> {
    let transparency = bundle.entry(CODE_TRANSPARENCY).map(|_| {
        "The bundle's code transparency file no longer fits and was removed. Add it again with \
         `bundletool add-transparency`."
            .to_owned()
    });
    let modules = bundle.entries().iter().filter_map(|entry| {
        let module = entry.name.strip_suffix("/manifest/AndroidManifest.xml")?;
        // bundletool has read every manifest by now.
        let activities = optional_activities(&bundle.read(&entry.name).ok()?).ok()??;
        Some(about_module(module, &activities, package, links))
    });
    transparency.into_iter().chain(modules).collect()
}

fn about_module(module: &str, activities: &[String], package: &str, links: &[Link]) -> String {
    let is_inside = |class: &str| {
        let relative = class.strip_prefix(package);
        activities.iter().any(|name| name == class || Some(name.as_str()) == relative)
    };
    let enters = |link: &&Link| {
        is_inside(link.id.activity()) || link.steps.iter().any(|step| is_inside(&step.on.activity))
    };
    let links = match links.iter().filter(enters).count() {
        0 => "Links to its pages".to_owned(),
        count => format!("Links to its pages ({count} of them)"),
    };
    format!(
        "The module {module} is not installed with the app on every phone. {links} open only \
         where it is. Deliver it at install time to avoid that."
    )
}

fn about_site(manifest: &Manifest, links: &[Link], base_url: &BaseUrl) -> Vec<String> {
    let mut warnings = Vec::new();
    if !manifest.uses_permission(INTERNET) {
        warnings.push(
            "The app has no INTERNET permission and none was added, so it opens only the links embedded \
             in it."
                .to_owned(),
        );
    }
    if base_url.scheme() != "https" {
        warnings.push(format!(
            "{base_url} is not https. Android verifies App Links only over https, and most apps may not \
             fetch records without it."
        ));
    }
    let hosts = other_web_hosts(manifest, base_url);
    if !hosts.is_empty() {
        warnings.push(format!(
            "Android 11 and earlier open links without asking only if every host in the app's web \
             filters passes verification. These must list the app in their assetlinks.json too, or \
             leave the manifest: {}.",
            hosts.join(", ")
        ));
    }
    let base = decoded_path(base_url);
    let paths: BTreeSet<_> =
        links.iter().map(|it| format!("{base}/{}/", it.id.activity())).collect();
    for own in manifest.components.iter().filter(|it| it.is_activity() && it.name != PROXY_ACTIVITY)
    {
        if own.filters.iter().any(|filter| may_claim(filter, base_url, &paths)) {
            warnings.push(format!(
                "{} also handles URLs under {base_url}, so Android 11 and earlier may ask the user \
                 to choose. Narrow its filter, or publish under another path or host.",
                own.name
            ));
        }
    }
    warnings
}

fn about_pattern(manifest: &Manifest, pattern: &UrlPattern) -> Vec<String> {
    let (origin, (prefix, is_whole)) = (pattern.origin(), pattern.path_prefix());
    let everything = (prefix == "/" && !is_whole).then(|| {
        format!(
            "{pattern} has no fixed start, so Android gives the app every URL of {origin}. Those \
             that are no item's start it normally."
        )
    });
    let paths = BTreeSet::from([prefix]);
    let own = manifest.components.iter().filter(|it| it.is_activity() && it.name != PROXY_ACTIVITY);
    let rivals = own.filter(|it| it.filters.iter().any(|filter| may_claim(filter, origin, &paths)));
    let rivals = rivals.map(|rival| {
        format!(
            "{} also handles {pattern}, so Android 11 and earlier may ask the user to choose.",
            rival.name
        )
    });
    everything.into_iter().chain(rivals).collect()
}

/// The hosts that Android verifies along with ours, whether or not their filters ask for it.
fn other_web_hosts<'a>(manifest: &'a Manifest, base_url: &BaseUrl) -> Vec<&'a str> {
    let is_web = |filter: &&IntentFilter| {
        filter.actions.iter().any(|it| it == "android.intent.action.VIEW")
            && filter.categories.iter().any(|it| it == "android.intent.category.BROWSABLE")
            && filter.data.iter().any(|it| matches!(it.scheme.as_deref(), Some("http" | "https")))
    };
    let own = manifest.components.iter().filter(|it| it.is_activity() && it.name != PROXY_ACTIVITY);
    let hosts: BTreeSet<_> = own
        .flat_map(|activity| activity.filters.iter().filter(is_web))
        .flat_map(|filter| filter.data.iter().filter_map(|it| it.host.as_deref()))
        .filter(|host| !host.trim_start_matches("*.").eq_ignore_ascii_case(base_url.host()))
        .collect();
    hosts.into_iter().collect()
}

/// Whether one of the app's own filters takes URLs that start with any of `paths`.
fn may_claim(filter: &IntentFilter, base_url: &BaseUrl, paths: &BTreeSet<String>) -> bool {
    let data = || filter.data.iter();
    let is_host = |host: &str| match host.strip_prefix('*') {
        Some(suffix) => base_url.host().ends_with(suffix),
        None => host.eq_ignore_ascii_case(base_url.host()),
    };
    let any_path =
        data().all(|it| (&it.path, &it.path_prefix, &it.path_pattern) == (&None, &None, &None));
    let mut prefixes = data().flat_map(|it| {
        let pattern = it.path_pattern.as_deref().and_then(|pattern| pattern.strip_suffix(".*"));
        it.path_prefix.as_deref().into_iter().chain(pattern)
    });
    let any_host = data().all(|it| it.host.is_none());
    let takes_host = data().filter_map(|it| it.host.as_deref()).any(is_host);
    let takes_path =
        any_path || prefixes.any(|prefix| paths.iter().any(|path| path.starts_with(prefix)));
    data().any(|it| it.scheme.as_deref() == Some(base_url.scheme()))
        && data().all(|it| it.mime_type.is_none())
        && (any_host || takes_host && takes_path)
}
