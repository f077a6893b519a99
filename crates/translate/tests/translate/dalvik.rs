//! Code that only ART accepts, and redirects.

use droidlink_fixtures::{Fixture, apk};
use droidlink_translate::{Options, Redirects};

use crate::{assert_same_lines, java, translated};

#[test]
fn what_only_art_accepts_runs_and_an_invalid_method_throws_when_called() {
    let (jar, report) = translated(&apk("dalvik"), &Options::default());
    let failures: Vec<_> = report.failures.iter().map(ToString::to_string).collect();
    assert_eq!(
        failures,
        [
            "dalvik.Lenient.invalid()F: invalid code: a register is read as a type that it does not hold"
        ]
    );
    // The Java sources play the platform.
    let platform = Fixture::named("dalvik").classes();
    let expected = [
        "1\nparent\nDerived\nclass java.lang.String\nint",
        "far\n305419895\n7",
        "[2, 2]\nclass java.lang.NullPointerException",
        "(int,long)void\n1\n5 and 6",
        "@dalvik.Marker()\nplatform 3",
        "rejected when called",
    ];
    assert_same_lines(
        &java(&[platform, jar.path().to_owned()], &["dalvik.Lenient"]),
        &expected.join("\n"),
    );
}

#[test]
fn redirects_replace_calls_static_fields_and_classes() {
    let table = "
        java/lang/System.nanoTime()J dalvik/Replacements
        java/util/ArrayList.size()I dalvik/Replacements # through subclasses too
        java/lang/System.err:Ljava/io/PrintStream; dalvik/Replacements
        class java/util/Random dalvik/Replacements$Loaded
    ";
    let (jar, _) =
        translated(&apk("dalvik"), &Options { redirects: Redirects::parse(table).unwrap() });
    let source = include_str!("../../../../android/fixtures/dalvik/src/Redirected.java");
    let line = 1 + source.lines().position(|line| line.contains("getStackTrace")).unwrap();
    let expected = format!(
        "static 7\ninstance 99\ninherited 99\noverridden 1\ncreated 4\nextended 5\n\
        line dalvik.Redirected.main(Redirected.java:{line})"
    );
    assert_same_lines(&java(&[jar.path().to_owned()], &["dalvik.Redirected"]), &expected);
}
