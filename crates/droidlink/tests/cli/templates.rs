//! Templates of an app whose server has stories that no list shows.

use std::sync::Arc;

use droidlink_fixtures::apk;
use parking_lot::Mutex;
use serde_json::{Value, json};

use crate::lasting::{World, serve};
use crate::user::{User, text};

#[test]
fn templates_open_unseen_items_and_publish_the_owners() {
    let (world, user) = (Arc::<Mutex<World>>::default(), User::new());
    let mapping = format!("magazine.test={}", serve(world.clone()));
    user.copy(&apk("magazine"), "APP.APK");
    let build = ["build", "APP.APK", "-o", "out", "-j1"];
    let refusal = |options: &[&str]| user.refusal(&[&build, options].concat());
    assert!(refusal(&["--templates", "StoryActivty"]).contains("did you mean StoryActivity?"));
    assert!(
        refusal(&["--templates", "all", "--items", "absent.csv"])
            .contains("cannot read absent.csv")
    );

    let settings = format!(
        "[network]\nmap_hosts = ['{mapping}']\n[verify]\nusers = []\n[templates]\n\
         activities = ['StoryActivity']\nurls = {{ StoryActivity = 'https://mag.example/s/{{id}}' }}"
    );
    user.write("droidlink.toml", settings);
    user.write(
        "stories.csv",
        "Stories of the week\r\n\r\nID;Note\r\n1001;\r\n1004;new\r\n12;lost\r\nx;\r\n",
    );
    let built = user.attempt(&[&build[..], &["--items", "stories.csv"]].concat());
    let (summary, log) = (text(&built.stdout), text(&built.stderr));
    assert!(
        summary.contains("1 supplied") && log.contains("left out line 7: id is \"x\""),
        "{summary}{log}"
    );
    let links = user.links();
    assert_eq!(
        links["Glacier in Ids"]["text"],
        "Glacier in Ids\nBy Ana\nAll that Ids knows of the Glacier."
    );
    assert_eq!(links["id=12"]["reason"], "it shows what an item that does not exist shows");
    assert!(user.read("out/site/links.csv").contains("Glacier in Ids"));
    assert!(user.read("out/hosts/mag.example/.well-known/assetlinks.json").contains("sha256"));

    let listing = user.run(&["templates", "out", "--json"]);
    let templates: Vec<Value> =
        listing.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    let types = |template: &Value| {
        let parameters = template["parameters"].as_array().unwrap().iter();
        parameters
            .map(|it| format!("{}:{}", it["name"], it["type"]).replace('"', ""))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let mut shapes: Vec<String> = templates.iter().map(types).collect();
    shapes.sort();
    assert_eq!(
        shapes,
        ["id:integer", "id:integer", "id:integer title:text body:text"],
        "{listing}"
    );
    let by_id = templates.iter().find(|it| !it["own_url"].is_null()).unwrap();
    assert_eq!(
        (&by_id["verified"], &by_id["parameters"][0]["pattern"]),
        (&json!(true), &json!("[0-9]{1,10}"))
    );

    let url = by_id["url"].as_str().unwrap();
    assert!(user.refusal(&["open", "out/linked.apk", url]).contains("--value id=VALUE"));
    let opened =
        user.run(&["open", "out/linked.apk", "https://mag.example/s/{id}", "--value", "id=1005"]);
    assert!(opened.contains("Bridge in Ids"), "{opened}");
    assert!(user.run(&["check", "out", "APP.APK", "-j1"]).contains("3 of 3 templates"));
}
