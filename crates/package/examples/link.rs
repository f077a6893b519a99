//! Packages an app with a link to each activity, for checks and benchmarks: `link APP OUT_DIR`.

use std::error::Error;
use std::path::Path;

use droidlink_model::{Action, Intent, Link, LinkId, Screen, Step};
use droidlink_package::{Options, Signing, import, package};
use droidlink_record::RecordKey;
use droidlink_toolchain::Toolchain;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [app, out_dir] = arguments.as_slice() else { return Err("give APP OUT_DIR".into()) };
    let toolchain = Toolchain::locate()?;
    let app = import(&toolchain, Path::new(app), &|line| eprintln!("{line}"))?;
    let manifest = app.manifest();
    let home = manifest.launcher().ok_or("the app has no launcher")?.class();
    let links: Vec<Link> = manifest.activities().map(|it| link(home, &it.name)).collect();
    let key_dir = Path::new(out_dir).join("keys");
    let options = Options {
        base_url: Some("https://example.com/app".parse()?),
        record_key: Some(RecordKey::load_or_create(key_dir.join("record.pem"))?),
        signing: Signing::Development { key_dir },
        ..Options::default()
    };
    println!("{}", package(&toolchain, &app, &links, &options, Path::new(out_dir))?.path.display());
    Ok(())
}

fn link(home: &str, activity: &str) -> Link {
    let intent = Intent { component: activity.to_owned(), ..Intent::default() };
    let on = Screen { activity: home.to_owned(), ..Screen::default() };
    let steps = vec![Step { action: Action::Intent { intent }, on }];
    Link {
        id: LinkId::of_path(activity, &steps),
        page: None,
        parent: None,
        entry: Default::default(),
        steps,
        found_by: Vec::new(),
        status: Default::default(),
        proof: Default::default(),
        changed_at: 0,
    }
}
