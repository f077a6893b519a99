//! The stand-in, as the `adb` program sees it.

use crate::support::{APP, Bench, PACKAGE, path};

#[test]
fn a_shell_has_quotes_two_outputs_and_an_exit_code() {
    let bench = Bench::new();
    let none = String::new;
    assert_eq!(bench.adb(&["shell", "echo 'a  & b' > /file"]), (0, none(), none()));
    assert_eq!(bench.adb(&["shell", "cat", "/file"]), (0, "a  & b\n".to_owned(), none()));
    assert_eq!(bench.adb(&["exec-out", "cat", "/file"]).1, "a  & b\n");
    let (code, out, errors) = bench.adb(&["shell", "nothing"]);
    assert!(code == 127 && out.is_empty() && errors.contains("not found"), "{errors}");
}

#[test]
fn devices_are_listed_and_only_usable_ones_answer() {
    let bench = Bench::new();
    bench.server.plug_in("two");
    bench.phone.set_state(Some("unauthorized"));
    let listed = bench.adb(&["devices"]).1;
    assert_eq!(listed, "List of devices attached\none\tunauthorized\ntwo\tdevice\n\n");
    let (code, _, errors) = bench.adb(&["shell", "getprop"]);
    assert!(code == 1 && errors.contains("device unauthorized"), "{errors}");
}

#[test]
fn apps_are_installed_and_uninstalled() {
    let bench = Bench::new();
    assert_eq!(bench.adb(&["install-multiple", path(APP.source())]).1, "Success\n");
    assert_eq!(bench.phone.packages(), [PACKAGE]);
    assert_eq!(bench.adb(&["uninstall", PACKAGE]).1, "Success\n");
    assert!(bench.phone.is_empty());
}
