//! What makes large apps costly: merged classes, chains of guesses, and code that many taps and screens share.

use std::collections::BTreeSet;

use droidlink_analyze::{Analysis, analyze};
use droidlink_apk::App;
use droidlink_fixtures::Fixture;
use droidlink_model::simple_name;

use crate::from;

/// An app whose class `All` has `members`. It has the activities `First` and `Second`, and each of `screens` with
/// the given body of `onStart`.
fn app(screens: &[(impl AsRef<str>, impl AsRef<str>)], members: &str) -> Fixture {
    let screens = screens.iter().map(|(name, body)| (name.as_ref(), body.as_ref()));
    let (mut declared, mut sources) = (String::new(), Vec::new());
    for (name, body) in screens.chain([("First", ""), ("Second", "")]) {
        declared += &format!(r#"<activity android:name=".{name}" />"#);
        let class = format!(
            "public class {name} extends Activity {{ @Override protected void onStart() {{ {body} }} }}"
        );
        sources.push((name, class));
    }
    sources.push(("All", format!("public class All {{ {members} }}")));
    let manifest = format!(
        r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.droidlink.large">
        <application>{declared}</application></manifest>"#
    );
    let header = "package org.droidlink.large;
        import android.app.*; import android.content.*; import android.os.*; import android.view.*;";
    let empty = Fixture::named("minimal")
        .file("AndroidManifest.xml", manifest)
        .file("src/MainActivity.java", "");
    sources.into_iter().fold(empty, |app, (name, class)| {
        app.file(&format!("src/{name}.java"), format!("{header}\n{class}"))
    })
}

fn analysis_of(fixture: Fixture) -> Analysis {
    analyze(&App::open(fixture.apk()).unwrap())
}

fn targets<'a>(analysis: &'a Analysis, source: &str) -> Vec<&'a str> {
    let all: BTreeSet<_> = from(analysis, source).map(|it| simple_name(&it.to)).collect();
    all.into_iter().collect()
}

fn repeated(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

#[test]
fn a_merged_lambda_has_only_the_method_of_its_own_interface() {
    let screens = [
        ("Picking", "All.onPick(() -> All.open(First.class));"),
        ("Loading", "All.onLoad(code -> All.open(Second.class));"),
        ("Failing", "All.onFail(reason -> System.out.println(reason));"),
    ];
    let members = r#"
        interface OnPick { void picked(); }
        interface OnLoad { void loaded(int code); }
        interface OnFail { void failed(String reason); }
        static Context context;
        static void open(Class<?> target) { context.startActivity(new Intent(context, target)); }
        static void onPick(OnPick listener) { listener.picked(); }
        static void onLoad(OnLoad listener) { listener.loaded(Build.VERSION.SDK_INT); }
        static void onFail(OnFail listener) { listener.failed(Build.MODEL); }
        static void warmUp() { onPick(System::gc); onLoad(System::exit); onFail(System::loadLibrary); }"#;
    let rules = "-keep class **.All { static <methods>; static <fields>; }";
    let analysis =
        analysis_of(app(&screens, members).setting("shrink", true).file("rules.pro", rules));
    let found = screens.map(|(screen, _)| targets(&analysis, screen));
    assert_eq!(found, [vec!["First"], vec!["Second"], vec![]]);
}

#[test]
fn an_object_has_the_callbacks_of_the_interfaces_that_it_is_handed_over_as() {
    let members = "
        interface OnPick { void picked(Context c); }
        interface OnLoad { void loaded(Context c); }
        static OnPick picked; static OnLoad loaded; static Object anything;
        static class Both implements OnPick, OnLoad {
            static final Both ONLY = new Both();
            public void picked(Context c) { c.startActivity(new Intent(c, First.class)); }
            public void loaded(Context c) { c.startActivity(new Intent(c, Second.class)); }
        }
        static class Eager implements OnPick, OnLoad {
            public void picked(Context c) { loaded = this; }
            public void loaded(Context c) { c.startActivity(new Intent(c, Second.class)); }
        }";
    let screens = [
        ("Making", "All.picked = new All.Both();"),
        ("Reading", "All.loaded = All.Both.ONLY;"),
        ("Hiding", "All.anything = new All.Both();"),
        ("Passing", "All.picked = new All.Eager();"),
    ];
    let analysis = analysis_of(app(&screens, members));
    let found = screens.map(|(screen, _)| targets(&analysis, screen));
    assert_eq!(found, [vec!["First"], vec!["Second"], vec!["First", "Second"], vec!["Second"]]);
}

#[test]
fn a_static_table_concerns_only_those_who_read_its_field() {
    let members = r#"
        static final java.util.Map<String, Class<?>> PAGES = new java.util.HashMap<>();
        static final java.util.List<String> WORDS = new java.util.ArrayList<>();
        static {
            for (int i = 0; i < Build.VERSION.SDK_INT; i++) System.gc();
            PAGES.put("a", First.class);
            WORDS.add("a");
        }
        static Class<?> page() { return PAGES.get("a"); }
        static Object word() { return WORDS.get(0); }"#;
    let screens = [
        ("Paging", "startActivity(new Intent(this, All.page()));"),
        ("Wording", "startActivity(new Intent(this, All.word().getClass()));"),
    ];
    let analysis = analysis_of(app(&screens, members));
    assert_eq!(screens.map(|(screen, _)| targets(&analysis, screen)), [vec!["First"], vec![]]);
}

#[test]
fn calls_lead_any_distance_but_guesses_do_not() {
    const LENGTH: usize = 30;
    let calls =
        repeated(LENGTH, |n| format!("static void call{}(Context c) {{ call{n}(c); }}", n + 1));
    // A class that is named may be made by that name, or may only be a key.
    let names = repeated(LENGTH, |n| {
        format!(
            "static class Named{} extends Thread {{ public void run() {{ key = Named{n}.class; }} }}",
            n + 1
        )
    });
    let members = format!(
        "static Object key; static Context context;
        static void call0(Context c) {{ c.startActivity(new Intent(c, First.class)); }}
        static class Named0 extends Thread {{ public void run() {{ call0(context); }} }}
        {calls} {names}"
    );
    let screens = [
        ("Calling", format!("All.call{LENGTH}(this);")),
        ("Near", "All.key = All.Named1.class;".into()),
        ("Far", format!("All.key = All.Named{LENGTH}.class;")),
    ];
    let analysis = analysis_of(app(&screens, &members));
    let found = screens.map(|(screen, _)| targets(&analysis, screen));
    assert_eq!(found, [vec!["First"], vec!["First"], vec![]]);
}

#[test]
fn code_that_many_taps_share_is_followed_in_full() {
    const TAPS: usize = 100;
    let ids = repeated(TAPS, |n| format!(r#"<item type="id" name="tap{n}" />"#));
    let taps = repeated(TAPS, |n| {
        format!("a.findViewById(R.id.tap{n}).setOnClickListener(v -> open(a));")
    });
    let members = format!(
        "static void listen(Activity a) {{ {taps} }}
        static void open(Activity a) {{ {} a.startActivity(new Intent(a, First.class)); }}",
        "System.gc();".repeat(5000)
    );
    let screens: Vec<_> = (0..20).map(|n| (format!("Screen{n}"), "All.listen(this);")).collect();
    let analysis = analysis_of(
        app(&screens, &members).file("res/values/ids.xml", format!("<resources>{ids}</resources>")),
    );
    assert_eq!(analysis.warnings, [""; 0]);
    for (screen, _) in screens {
        assert_eq!(Vec::from_iter(from(&analysis, &screen).map(|it| it.triggers.len())), [TAPS]);
    }
}

#[test]
fn only_bundles_that_an_intent_takes_are_followed() {
    let events = repeated(200, |_| "log(new Bundle());".into());
    let members = format!(
        r#"static void log(Bundle event) {{ {} }}
        static void fill(Bundle bundle) {{ bundle.putInt("page", 1); }}
        static void open(Activity a) {{
            {events}
            Bundle inner = new Bundle(), outer = new Bundle();
            fill(inner);
            outer.putAll(inner);
            a.startActivity(new Intent(a, First.class).putExtras(outer));
        }}"#,
        "System.gc();".repeat(5000)
    );
    let screens: Vec<_> = (0..10).map(|n| (format!("Screen{n}"), "All.open(this);")).collect();
    let analysis = analysis_of(app(&screens, &members));
    assert_eq!(analysis.warnings, [""; 0]);
    for (screen, _) in screens {
        assert_eq!(
            Vec::from_iter(from(&analysis, &screen).flat_map(|it| it.extras.keys())),
            ["page"]
        );
    }
}

#[test]
fn a_value_that_is_stored_late_reaches_those_who_have_read_it() {
    let members = r#"
        static String key;
        static String key() { return key; }
        static void open(Activity a) { a.startActivity(new Intent(a, First.class).putExtra(key(), 1)); }"#;
    let screens = [("Late", r#"All.open(this); All.key = "page";"#)];
    let analysis = analysis_of(app(&screens, members));
    assert_eq!(Vec::from_iter(from(&analysis, "Late").flat_map(|it| it.extras.keys())), ["page"]);
}

#[test]
fn costly_screens_leave_enough_for_the_others() {
    let members = format!(
        "static void open(Activity a, int n) {{ a.startActivity(new Intent(a, First.class)); {} }}
        static void openAll(Activity a) {{ {} }}",
        "System.gc();".repeat(5000),
        repeated(250, |n| format!("open(a, {n});"))
    );
    let mut screens: Vec<_> =
        (0..8).map(|n| (format!("Costly{n}"), "All.openAll(this);")).collect();
    screens.push(("Plain".into(), "startActivity(new Intent(this, Second.class));"));
    let analysis = analysis_of(app(&screens, &members));
    assert!(!analysis.warnings.is_empty());
    assert!(analysis.warnings.iter().all(|it| it.contains("Costly")), "{:?}", analysis.warnings);
    assert_eq!(targets(&analysis, "Plain"), ["Second"]);
}
