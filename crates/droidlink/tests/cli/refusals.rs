//! Bad input gets one clear line, and nothing is lost.

use std::path::Path;
use std::process::{Command, Stdio};

use droidlink_fixtures::apk;
use droidlink_toolchain::Toolchain;

use crate::user::{User, files, text};

#[test]
fn what_is_no_app_is_refused_and_an_earlier_dir_stays_whole() {
    let user = User::new();
    user.build(&apk("minimal"), &[]);
    let before = files(&user.path("out"));
    let whole = std::fs::read(apk("minimal")).unwrap();
    user.write("short.apk", &whole[..whole.len() / 2]);
    user.write("text.apk", "a shopping list");
    user.write("empty.apk", "");
    for name in ["short.apk", "text.apk", "empty.apk", "absent.apk"] {
        assert!(user.refusal(&["build", name, "-o", "out"]).contains(name));
    }
    assert!(before == files(&user.path("out")));

    user.copy(&apk("shortcuts"), "other.apk");
    assert!(user.refusal(&["build", "other.apk", "-o", "out"]).contains("belongs to"));
    assert!(user.refusal(&["check", "out", "other.apk"]).contains("holds the links of"));
    let lock = std::fs::File::open(user.path("out/.droidlink")).unwrap();
    lock.lock().unwrap();
    assert!(user.refusal(&["build", "APP.APK", "-o", "out"]).contains("another droidlink"));
    assert!(!user.links().is_empty(), "reading needs no lock");
}

#[test]
fn a_folder_with_other_files_is_left_alone() {
    let user = User::new();
    user.copy(&apk("minimal"), "app.apk");
    user.write("papers/thesis.txt", "precious");
    assert!(user.refusal(&["build", "app.apk", "-o", "papers"]).contains("thesis.txt"));
    assert_eq!(files(&user.path("papers")).len(), 1);
    assert!(user.refusal(&["links", "papers"]).contains("droidlink build"));
}

#[test]
fn a_wrong_password_is_found_before_the_crawl() {
    let mut user = User::new();
    user.copy(&apk("minimal"), "app.apk");
    user.copy(&droidlink_fixtures::keystore(), "key.p12");
    let build = ["build", "app.apk", "--keystore", "key.p12", "-j1"];
    assert!(user.refusal(&build).contains("DROIDLINK_KEYSTORE_PASSWORD"));
    user.environment = vec![("DROIDLINK_KEYSTORE_PASSWORD", "a guess")];
    assert!(user.refusal(&build).contains("password"));
    assert!(user.refusal(&["graph", "out"]).contains("not been explored"));
    user.write("password.txt", format!("\u{FEFF}{}\r\n", droidlink_fixtures::KEYSTORE_PASSWORD));
    assert!(
        user.run(&[&build[..], &["--password-file", "password.txt"]].concat()).contains("your key")
    );
}

#[test]
fn init_writes_settings_once_and_a_mistake_in_them_is_named() {
    let user = User::new();
    user.run(&["init"]);
    user.write("droidlink.toml", user.read("droidlink.toml").replace("#depth", "dept"));
    assert!(user.refusal(&["init"]).contains("exists already"));
    assert!(user.refusal(&["build", "app.apk"]).contains("did you mean `depth`"));
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let user = User::new();
    let output = user.command(&["manual"]).stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), text(&output.stderr)), (Some(0), String::new()));
}

#[test]
fn a_closed_pipe_does_not_hide_a_bad_result() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let user = User::new();
    user.write("apps/bad.apk", "no app");
    let output = user.command(&["compat", "apps", "--quiet"]).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), text(&output.stderr)), (Some(3), String::new()));
}

#[test]
fn no_color_turns_a_terminals_colours_off() {
    let user = User::new();
    let is_coloured = |environment: &str| {
        let program = env!("CARGO_BIN_EXE_droidlink");
        let line = format!("{environment} '{program}' links absent");
        let mut terminal = Command::new("script");
        terminal.args(["--quiet", "--command", &line, "/dev/null"]).current_dir(user.path(""));
        let shown = text(&terminal.env_clear().env("TERM", "xterm").output().unwrap().stdout);
        assert!(shown.contains("holds no links"), "{shown}");
        shown.contains('\u{1B}')
    };
    assert!(is_coloured("") && !is_coloured("NO_COLOR=1"));
}

#[test]
fn an_offline_machine_is_told_what_it_lacks_and_no_more() {
    let (user, toolchain) = (User::new(), Toolchain::locate().unwrap());
    user.copy(&apk("minimal"), "app.apk");
    let without_maven = |cache: &Path, arguments: &[&str]| {
        let mut command = user.command(arguments);
        command.env("PATH", "").env("JAVA_HOME", toolchain.java_home()).env("HOME", user.path(""));
        command.env("DROIDLINK_CACHE", cache).env("DROIDLINK_RUNTIME", "mistyped").output().unwrap()
    };
    let open = ["open", "app.apk", "--trust-app", "--quiet"];
    let said = |cache: &str| text(&without_maven(Path::new(cache), &open).stderr);
    assert!(said("empty").contains("DROIDLINK_RUNTIME names mistyped"), "{}", said("empty"));
    assert!(said("a:b").contains("DROIDLINK_CACHE") && said("app.apk").contains("DROIDLINK_CACHE"));

    let misses_maven = |cache| text(&without_maven(cache, &["doctor"]).stdout).contains("no mvn");
    toolchain.prepare(&|_| {}).unwrap();
    assert!(misses_maven(Path::new("empty")) && !misses_maven(toolchain.cache_dir()));
}
