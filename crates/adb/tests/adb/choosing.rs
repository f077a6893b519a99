//! Finding devices, and asking them about App Links.

use droidlink_adb::{Adb, Options};
use droidlink_adb_stand_in::StandIn;

use crate::support::{APP, Bench, PACKAGE, assert_says};

#[test]
fn any_is_the_preferred_device_or_the_only_usable_one() {
    let bench = Bench::new();
    let serials = |names: &[&str], preferred| {
        let handsets = bench.choose(names, preferred).unwrap();
        handsets.iter().map(|handset| handset.serial()).collect::<Vec<_>>().join(" ")
    };
    let second = bench.server.plug_in("192.0.2.1:5555");
    assert_says(bench.choose(&["any"], None), "several devices are connected: one, 192.0.2.1:5555");
    assert_eq!(serials(&["any"], Some("192.0.2.1:5555")), "192.0.2.1:5555");
    assert_eq!(serials(&["one", "all"], Some("other")), "one 192.0.2.1:5555");
    assert_says(bench.choose(&["any"], Some("other")), "other is not connected (adb sees one, ");
    second.traits().hardware = "one".to_owned();
    assert_eq!(serials(&["all"], None), "one", "USB and Wi-Fi lead to one phone");
    second.set_state(Some("offline"));
    assert_eq!((serials(&["any"], None), serials(&["all"], None)), ("one".into(), "one".into()));
}

#[test]
fn each_state_of_a_device_has_its_remedy() {
    let bench = Bench::new();
    for (state, remedy) in [
        (Some("unauthorized"), "allow USB debugging"),
        (Some("offline"), "adb reconnect offline"),
        (Some("no permissions (missing udev rules?); see [a page]"), "group plugdev"),
        (Some("recovery"), "is in the state `recovery`"),
        (None, "no device is connected"),
    ] {
        bench.phone.set_state(state);
        assert_says(bench.choose(&["any"], None), remedy);
    }
    bench.phone.set_state(Some("device"));
    let refusal = || bench.choose(&["one"], None);
    bench.phone.traits().is_decrypted = false;
    assert_says(refusal(), "is locked");
    bench.phone.traits().api = 25;
    assert_says(refusal(), "has API level 25, and DroidLink needs 26");
    bench.phone.traits().has_booted = false;
    assert_says(refusal(), "is still starting");
}

#[test]
fn a_server_that_does_not_answer_is_named() {
    let server = StandIn::start();
    server.plug_in("one");
    let adb = Adb::at(&server.address()).unwrap();
    assert_eq!(adb.attached().unwrap().len(), 1);
    let expected = format!("the adb server at {} does not answer", server.address());
    drop(server);
    assert_says(adb.attached(), &expected);
}

#[test]
fn a_device_serves_one_run_at_a_time() {
    let bench = Bench::new();
    let first = bench.rack(Options::default()).unwrap();
    assert_says(bench.rack(Options::default()), "is in use by another run");
    drop(first);
    assert!(bench.rack(Options::default()).is_ok());
}

#[test]
fn app_links_are_read_by_host_from_android_12_and_as_a_whole_before() {
    let bench = Bench::new();
    let links = || bench.choose(&["one"], None).unwrap()[0].app_links(PACKAGE);
    let verdicts = || -> Vec<_> {
        links().unwrap().hosts.into_iter().map(|it| (it.opens_app(), it.host)).collect()
    };
    assert_says(links(), "is not installed on the device one");
    bench.phone.install(APP.source());
    bench.phone.traits().verified_hosts.push("towns.example".to_owned());
    let host = |name: &str| Some(name.to_owned());
    assert_eq!(verdicts(), [(true, host("towns.example")), (false, host("www.towns.example"))]);
    assert_eq!(links().unwrap().fingerprints[0].split(':').count(), 32);

    bench.phone.traits().api = 30;
    assert_eq!(verdicts(), [(false, None)]);
    bench.phone.traits().verified_hosts.push("www.towns.example".to_owned());
    assert_eq!(verdicts(), [(true, None)]);
}
