//! A process with reset classes, against the reference: one with a class loader of its own.

use std::fmt::Write;

use droidlink_device::{Device, Start};
use droidlink_fixtures::{Fixture, apk};
use droidlink_simulator::{Options, Phone};

use crate::{open, phone, phone_with, prepare, said};

const STARTS: [Start; 4] = [Start::Fresh, Start::Fresh, Start::Cold, Start::Fresh];

fn transcript(phone: &mut Phone, probe: &str) -> Vec<Vec<String>> {
    let once = |start| {
        open(phone, start, probe);
        said(phone.wait(80_000).unwrap())
    };
    STARTS.map(once).to_vec()
}

#[test]
fn reset_classes_behave_as_newly_loaded_ones() {
    let options = Options { reload_classes: true, ..Options::default() };
    let mut reference = prepare(&apk("platform"), options).unwrap().boot().unwrap();
    let mut phone = phone();
    let loaders = |phone: &mut Phone| {
        let mut loaders = transcript(phone, "loader");
        loaders.dedup();
        loaders.len()
    };
    assert_eq!((loaders(&mut phone), loaders(&mut reference)), (1, STARTS.len()));

    for (probe, line) in
        [("initializers", "singleton 300000"), ("reflection", "uses 3 2"), ("leftovers", "ticks 2")]
    {
        let expected = transcript(&mut reference, probe);
        assert!(expected.iter().all(|it| it.iter().any(|said| said == line)), "{expected:#?}");
        assert_eq!(transcript(&mut phone, probe), expected, "{probe}");
    }
}

#[test]
fn a_class_with_thousands_of_fields_is_reset_or_else_loaded_anew() {
    // More than one method can reset, and more than a class file has room to reset.
    for (fields, is_reloaded) in [(12_000, false), (20_000, true)] {
        let mut class = ".class public LLarge;\n.super Ljava/lang/Object;\n".to_owned();
        (1..fields).for_each(|n| writeln!(class, ".field public static f{n}:I = {n}").unwrap());
        class.push_str(".field public static last:I = 42\n");
        let app = Fixture::named("platform").file("smali/Large.smali", class).apk();
        let mut phone = match is_reloaded {
            // The simulator that gives up resetting must not be the other tests'.
            true => prepare(&app, Options::default()).unwrap().boot().unwrap(),
            false => phone_with(&app),
        };
        assert_eq!(transcript(&mut phone, "large"), [["42"]; STARTS.len()]);
        let loaders = transcript(&mut phone, "loader");
        assert_eq!(loaders[0] != loaders[1], is_reloaded, "{fields} fields");
    }
}
