use std::fs::File;
use std::path::PathBuf;

use droidlink_toolchain::{Component, Toolchain, controller_dex};

fn holds(classpath: &[PathBuf], prefix: &str) -> bool {
    classpath.iter().any(|jar| {
        let jar = zip::ZipArchive::new(File::open(jar).unwrap()).unwrap();
        jar.file_names().any(|name| name.starts_with(prefix))
    })
}

#[test]
fn an_exported_runtime_serves_every_component_without_maven() {
    let folder = tempfile::tempdir().unwrap();
    let runtime = folder.path().join("runtime");
    Toolchain::locate().unwrap().export_runtime(&runtime, &|_| {}).unwrap();

    let offline = Toolchain::new(&folder.path().join("cache"), vec![runtime]).unwrap();
    let progress = |message: &str| assert!(!message.contains("Maven"), "{message}");
    let classpath = |component| offline.classpath(component, &progress).unwrap();

    let simulator = classpath(Component::Simulator);
    for package in ["org/droidlink/agent/", "org/robolectric/", "androidx/test/runner/"] {
        assert!(holds(&simulator, package), "{package}");
    }
    assert!(holds(&classpath(Component::Signer), "com/android/apksig/"));
    assert!(!holds(&classpath(Component::Signer), "com/android/tools/build/bundletool/"));
    assert!(holds(&classpath(Component::Bundletool), "com/android/tools/build/bundletool/"));
    assert!(holds(&[offline.android_framework(&progress).unwrap()], "android/app/Activity.class"));
}

#[test]
fn the_controller_names_only_itself_and_the_platform() {
    let dex = controller_dex();
    assert!(dex.starts_with(b"dex\n035\0"), "Android 5 reads no later format");
    let word =
        |offset: usize| u32::from_le_bytes(dex[offset..offset + 4].try_into().unwrap()) as usize;
    let (string_ids, type_count, type_ids) = (word(0x3c), word(0x40), word(0x44));
    let types = (0..type_count).map(|index| {
        let string = &dex[word(string_ids + 4 * word(type_ids + 4 * index))..];
        let after_length = 1 + string.iter().position(|byte| byte & 0x80 == 0).unwrap();
        std::ffi::CStr::from_bytes_until_nul(&string[after_length..]).unwrap().to_str().unwrap()
    });
    let classes: Vec<_> =
        types.filter_map(|name| name.trim_start_matches('[').strip_prefix('L')).collect();

    let allowed =
        ["org/droidlink/controller/", "android/", "dalvik/", "java/", "javax/", "org/json/"];
    let foreign: Vec<_> =
        classes.iter().filter(|name| !allowed.iter().any(|ok| name.starts_with(ok))).collect();
    assert!(foreign.is_empty(), "{foreign:?}");
    assert!(classes.iter().any(|name| name.starts_with(allowed[0])));
}
