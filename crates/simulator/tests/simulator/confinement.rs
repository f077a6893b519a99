//! What the operating system keeps from the app.

use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::net::TcpListener;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs, io, thread};

use droidlink_device::{Device, Start};
use droidlink_fixtures::apk;
use droidlink_fixtures::processes::{descendants, name_if_alive};
use droidlink_simulator::Options;
use droidlink_toolchain::Toolchain;

use crate::{open, phone, prepare, probe, said};

#[test]
fn the_app_cannot_read_or_write_the_users_files() {
    let folder = tempfile::tempdir().unwrap();
    let (secret, planted) = (folder.path().join("key"), folder.path().join("planted"));
    fs::write(&secret, "secret").unwrap();
    assert_eq!(probe(&format!("read?path={}", secret.display())), ["NoSuchFileException"]);
    assert_eq!(probe(&format!("write?path={}", planted.display())), ["IOException"]);
    assert!(!planted.exists());
    assert_eq!(probe("write?path=/sdcard/own"), ["true"]);
}

#[test]
fn the_app_sees_neither_our_environment_nor_our_process() {
    assert!(env::var_os("CARGO_MANIFEST_DIR").is_some());
    assert_eq!(probe("variable?name=CARGO_MANIFEST_DIR"), ["null"]);
    let own = probe(&format!("read?path=/proc/{}/comm", std::process::id()));
    assert_ne!(own, [format!("[{}]", fs::read_to_string("/proc/self/comm").unwrap().trim())]);
}

#[test]
fn the_apps_memory_is_capped() {
    let limits = probe("read?path=/proc/self/limits").remove(0);
    let data = limits.split("Max data size").nth(1).unwrap().split_whitespace().next();
    assert_eq!(data, Some("3221225472"));
}

#[test]
fn a_socket_that_avoids_the_proxy_reaches_nothing() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let port = server.local_addr().unwrap().port();
    assert_eq!(probe(&format!("connectDirectly?port={port}")), ["ExecutionException"]);
    assert_eq!(server.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[test]
fn no_jvm_outlives_a_killed_droidlink() {
    let mut child = child_process("run_until_killed")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().ends_with("running")));
    let started = descendants(child.id());
    assert!(started.iter().any(|&pid| name_if_alive(pid).as_deref() == Some("java")));

    child.kill().unwrap();
    child.wait().unwrap();
    let all_gone = (0..600).any(|_| {
        thread::sleep(Duration::from_millis(50));
        started.iter().all(|&pid| name_if_alive(pid).is_none())
    });
    assert!(all_gone, "{started:?}");
}

#[test]
#[ignore = "the child process of the test above"]
fn run_until_killed() {
    let mut phone = phone();
    phone.start(Start::Fresh, None).unwrap();
    println!("running");
    io::stdin().read_to_end(&mut Vec::new()).unwrap();
}

#[test]
fn without_confinement_only_a_trusted_app_runs() {
    apk("platform");
    let toolchain = Toolchain::locate().unwrap();
    let mut child = child_process("run_without_bubblewrap");
    let output = child.env("PATH", "").env("JAVA_HOME", toolchain.java_home()).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(printed.contains("1 passed"), "{printed}{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
#[ignore = "the child process of the test above"]
fn run_without_bubblewrap() {
    let refusal = prepare(&apk("platform"), Options::default()).err().unwrap().to_string();
    assert!(refusal.contains("bubblewrap is not installed") && refusal.contains("--trust-app"));

    let trusted = prepare(&apk("platform"), Options { trust_app: true, ..Options::default() });
    let visit = open(&mut trusted.unwrap().boot().unwrap(), Start::Fresh, "visits");
    assert_eq!(said(visit)[0], "static 1 stored 1");
}

fn child_process(test: &str) -> Command {
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["--ignored", "--nocapture", "--exact", &format!("confinement::{test}")]);
    command
}
