//! Analyses the `transitions` fixture, as D8 compiles it and as R8 merges and obfuscates it, and a real app.

mod details;
mod kinds;
mod large;

use std::collections::BTreeSet;
use std::sync::LazyLock;

use droidlink_analyze::{Analysis, Transition, analyze};
use droidlink_apk::App;
use droidlink_fixtures::{Fixture, apidemos};
use droidlink_model::simple_name;

static BUILDS: LazyLock<[(&str, Analysis); 2]> = LazyLock::new(|| {
    let build = |fixture: Fixture| analyze(&App::open(fixture.apk()).unwrap());
    [
        ("D8", build(Fixture::named("transitions"))),
        ("R8", build(Fixture::named("transitions").setting("shrink", true))),
    ]
});

fn from<'a>(analysis: &'a Analysis, source: &str) -> impl Iterator<Item = &'a Transition> {
    analysis.transitions.iter().filter(move |transition| simple_name(&transition.from) == source)
}

#[test]
fn apidemos_lists_its_samples_through_the_package_manager() {
    let app = App::open(apidemos()).unwrap();
    let analysis = analyze(&app);
    let is_sample = |filter: &droidlink_apk::IntentFilter| {
        !filter.actions.is_empty()
            && filter.categories.iter().any(|category| category.ends_with("SAMPLE_CODE"))
    };
    let samples = app
        .manifest()
        .components
        .iter()
        .filter(|component| component.filters.iter().any(is_sample));
    let mut expected: BTreeSet<_> = samples.map(|component| component.class()).collect();
    assert!(expected.len() > 300);
    expected.insert("io.appium.android.apis.ApiDemos");
    assert_eq!(
        from(&analysis, "ApiDemos").map(|transition| &*transition.to).collect::<BTreeSet<_>>(),
        expected
    );
    assert_eq!(analysis.warnings, [""; 0]);
    assert!(analysis == analyze(&app), "a second run differs");
}
