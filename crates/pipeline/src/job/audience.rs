//! What an app's own files say about the users and phones that its links must be right for.

use std::collections::BTreeSet;

use droidlink_apk::{App, Component};
use droidlink_crawl::Audience;

use crate::config::User;

/// Permissions that every app has without asking, and nearly every app lists.
const GRANTED_ON_INSTALL: [&str; 7] = [
    "INTERNET",
    "ACCESS_NETWORK_STATE",
    "ACCESS_WIFI_STATE",
    "WAKE_LOCK",
    "VIBRATE",
    "RECEIVE_BOOT_COMPLETED",
    "FOREGROUND_SERVICE",
];
/// Android 6 brought runtime permissions.
const FIRST_SDK_THAT_ASKS: u32 = 23;

/// Those of `wanted`, or of all users, to whom this app could be different. `qualifiers` are the
/// crawl's.
pub fn of(app: &App, wanted: Option<&[User]>, qualifiers: &str) -> Audience {
    let wants = |user| wanted.is_none_or(|wanted| wanted.contains(&user));
    let is_language =
        |part: &&str| part.len() == 2 && part.bytes().all(|it| it.is_ascii_lowercase());
    let crawled_in = qualifiers.split('-').find(is_language).unwrap_or("en");
    let languages = app.resources().languages();
    // An app that was crawled in one of its translations also has its default language.
    let default = (crawled_in != "en" && languages.iter().any(|it| it == crawled_in))
        .then(|| "en".to_owned());
    let language = default.or(languages.into_iter().find(|it| it != crawled_in));
    let manifest = app.manifest();
    let must_ask = |name: &String| {
        name.strip_prefix("android.permission.").is_some_and(|it| !GRANTED_ON_INSTALL.contains(&it))
    };
    Audience {
        regular: wants(User::Regular),
        language: language.filter(|_| wants(User::OtherLanguage)),
        wary: wants(User::NoPermissions)
            && manifest.target_sdk >= FIRST_SDK_THAT_ASKS
            && manifest.permissions.iter().any(must_ask),
        slow: wants(User::SlowPhone),
    }
}

/// The activities whose process is not the launcher's, which is the only one that a link watches.
pub fn other_processes(app: &App) -> BTreeSet<String> {
    let manifest = app.manifest();
    let launcher = manifest.launcher().and_then(|it| manifest.component(it.class()));
    let home = launcher.and_then(|it| it.process.as_ref());
    let is_elsewhere =
        |it: &&Component| it.is_activity() && it.class() == it.name && it.process.as_ref() != home;
    manifest.components.iter().filter(is_elsewhere).map(|it| it.name.clone()).collect()
}
