//! Seeded links go through Rust's writers and come back from the controller's readers.

use std::fs;

use droidlink_model::{AppInfo, Link};
use droidlink_record::Table;
use droidlink_toolchain::Component;
use fastrand::Rng;

use crate::support::*;

const LINKS: usize = 100_000;

fn random_link(random: &mut Rng) -> Link {
    let class = random.choice(["Page", "Outer$Inner", "Über_1", "详情"]).unwrap();
    let name: String = (0..random.usize(4..12)).map(|_| random.char(..)).collect();
    link(class, &name)
}

#[test]
fn the_controller_finds_one_of_100_000_links_without_reading_the_rest() {
    let mut random = Rng::with_seed(1);
    let links: Vec<Link> = (0..LINKS + 20).map(|_| random_link(&mut random)).collect();
    let (key, base_url) = (record_key(), "https://example.com/my app".parse().unwrap());
    let (version_code, site) = (u64::from(u32::MAX) + 5, Some((&base_url, &key)));
    let table =
        Table { package: PACKAGE, version_code, site, links: &links[..LINKS], templates: &[] }
            .to_bytes();
    let base = Some(base_url.clone());
    let app =
        AppInfo { package: PACKAGE.into(), version_code, base_url: base, ..AppInfo::default() };
    let asked = LINKS - 200..links.len();
    let question =
        |it: &Link| format!("{}\t{}\n", base_url.url(&it.id), hex::encode(key.sign(&app, it)));

    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("table"), &table).unwrap();
    let questions: String = links[asked.clone()].iter().map(question).collect();
    fs::write(folder.path().join("questions"), questions).unwrap();
    let mut classpath = toolchain().classpath(Component::Simulator, &|_| {}).unwrap();
    classpath.retain(|jar| jar.to_string_lossy().contains("droidlink-controller"));
    classpath.push(folder.path().into());
    let classpath = std::env::join_paths(classpath).unwrap();
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/package/ReadBack.java");
    run(jdk("javac").current_dir(&folder).args(["-d", ".", source, "-cp"]).arg(&classpath));
    let main = ["org.droidlink.controller.ReadBack", "table", "questions"];
    let answers = run(jdk("java").current_dir(&folder).arg("-cp").arg(&classpath).args(main));

    assert_eq!(answers.lines().count(), asked.len());
    for (index, answer) in asked.zip(answers.lines()) {
        let columns: Vec<&str> = answer.split('\t').collect();
        let [path, embedded, bytes_read, recorded] = columns[..] else { panic!("{answer}") };
        let steps = serde_json::to_string(&links[index].steps).unwrap();
        assert_eq!(path, links[index].id.url_path());
        assert_eq!(embedded, if index < LINKS { &steps } else { "null" });
        assert_eq!(recorded, steps);
        assert!(bytes_read.parse::<usize>().unwrap() < table.len() / 500, "{bytes_read}");
    }
}
