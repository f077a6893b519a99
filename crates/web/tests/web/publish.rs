use std::fs;
use std::os::unix::fs::MetadataExt;

use droidlink_model::LinkStatus;
use droidlink_record::FILE_NAME;
use droidlink_repository::Repository;
use droidlink_web::{Error, PublishOptions, ServeOptions, publish};
use serde_json::{Value, json};

use crate::sample::{
    BASE, HOSTILE, HOSTILE_PAGE, PRIVATE_PAGES, PUBLIC, Sample, THIN, files, gone, recipe,
};
use crate::support::{Server, client, id, link, put, record_key};

#[test]
fn nothing_of_a_link_that_is_not_verified_is_published() {
    let sample = Sample::new();
    assert_eq!(sample.publish().links, PUBLIC);
    for (file, content) in files(&sample.site()) {
        let all = format!("{file} {}", String::from_utf8_lossy(&content)).to_lowercase();
        assert!(!all.contains("secret"), "{file}");
        assert!(!PRIVATE_PAGES.iter().any(|&page| all.contains(recipe(page).hash())), "{file}");
    }
    let left = files(&sample.site().join(gone().to_string()));
    assert_eq!(left.keys().collect::<Vec<_>>(), ["index.html"]);
    assert!(sample.read(&format!("{}/index.html", gone())).contains("content=\"noindex\""));
}

#[test]
fn a_link_has_what_machines_look_for() {
    let sample = Sample::new();
    sample.publish();
    let (id, address) = (recipe(1), format!("example.org/links/{}/", recipe(1)));
    let page = sample.read(&format!("{id}/index.html"));
    for expected in [
        format!("rel=\"canonical\" href=\"https://{address}\""),
        format!("\"og:image\" content=\"https://{address}screenshot.png\""),
        format!("\"al:android:url\" content=\"org.example.cook-book.link://{address}\""),
        format!("href=\"android-app://org.example.cook_book/https/{address}\""),
    ] {
        assert!(page.contains(&expected), "{expected}");
    }
    assert!(!page.contains("noindex") && !page.contains("javascript:"));

    let app = sample.repository.app().unwrap().unwrap();
    let record = record_key().sign(&app, &sample.repository.link(&id).unwrap().unwrap());
    assert_eq!(fs::read(sample.site().join(format!("{id}/{FILE_NAME}"))).unwrap(), record);

    let sitemap = sample.read("sitemap.xml");
    assert_eq!(sitemap.matches("<loc>").count(), PUBLIC - THIN + 1);
    assert!(sitemap.contains(&format!("https://{address}</loc><lastmod>2023-11-14T22:13:20Z<")));
    assert!(sample.read("robots.txt").contains(&format!("Sitemap: {BASE}/sitemap.xml")));
    let statements: Value =
        serde_json::from_str(&sample.read(".well-known/assetlinks.json")).unwrap();
    assert_eq!(statements[0]["target"]["sha256_cert_fingerprints"], json!(["01:02", "AB:CD"]));
}

#[test]
fn a_page_stored_without_blocks_does_not_repeat_its_heading_or_its_children() {
    let sample = Sample::new();
    sample.change(&id("HomeActivity", 0), |home| {
        home.entry.summary = "Welcome".into();
        home.entry.text = "Home\nWelcome\nRecipe 1\n\nToday\nWelcome".into();
    });
    sample.publish();
    let page = sample.read(&format!("{}/index.html", id("HomeActivity", 0)));
    let paragraphs = page
        .lines()
        .filter_map(|line| line.strip_prefix("<p class=\"plain\" dir=\"auto\" lang=\"en\">"));
    assert_eq!(paragraphs.collect::<Vec<_>>(), ["Welcome</p>", "Today</p>", "Welcome</p>"]);
}

#[test]
fn feeds_keep_hostile_text_as_text() {
    let sample = Sample::new();
    sample.publish();
    let feed = sample.read("links.jsonl");
    let links: Vec<Value> = feed.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(links.len(), PUBLIC);
    let hostile = links.iter().find(|link| link["id"] == json!(recipe(HOSTILE_PAGE))).unwrap();
    assert_eq!(hostile["title"], HOSTILE);

    let csv = sample.read("links.csv");
    assert_eq!(csv.matches("\r\n").count(), 1 + PUBLIC);
    assert!(csv.contains(&format!(",\"'{}\",", HOSTILE.replace('"', "\"\""))));
    assert!(csv.contains(",\"'@=1+1"));
    assert!(!csv.contains('\u{1b}') && !feed.contains('\u{1b}'));
}

#[test]
fn feeds_and_routes_have_every_field_of_the_first_release() {
    let sample = Sample::new();
    sample.change(&recipe(1), |link| {
        (link.entry.summary, link.entry.text) = ("Stew".into(), "One\nTwo".into());
        link.entry.blocks = Some(Vec::new());
    });
    sample.configure(|app| app.site.readable_urls = true);
    sample.publish();
    let (id, url) = (recipe(1), format!("{BASE}/{}/", recipe(1)));
    let (activity, screenshot, time) =
        (id.activity(), format!("{url}screenshot.png"), "2023-11-14T22:13:20Z");
    let link = json!({
        "id": id, "url": url, "activity": activity, "title": "Recipe 1", "abstract": "Stew",
        "text": "One\nTwo", "screenshot": screenshot, "changed_at": time,
        "short_lived": false, "frozen": false,
    });
    let feed = sample.read("links.jsonl");
    assert!(feed.lines().any(|line| serde_json::from_str::<Value>(line).unwrap() == link));
    let csv = sample.read("links.csv");
    assert!(csv.starts_with("id,url,activity,title,abstract,text,screenshot,changed_at\r\n"));
    let row = [&id.to_string(), &url, activity, "Recipe 1", "Stew", "One\nTwo", &screenshot, time];
    assert!(csv.contains(&format!("\"{}\"\r\n", row.join("\",\""))));

    let server = Server::start(&sample.repository, ServeOptions::default());
    assert_eq!(server.json(&format!("api/v1/links/{id}")), link);
    let part = json!({ "total": PUBLIC, "links": [link], "next": id });
    let home = crate::support::id("HomeActivity", 0);
    assert_eq!(server.json(&format!("api/v1/links?limit=1&after={home}")), part);
    let found = json!({ "total": 1, "links": [link], "next": null });
    assert_eq!(server.json("api/v1/search?q=stew"), found);
    let app = json!({
        "package": "org.example.cook_book", "name": format!("Cook {HOSTILE}"), "version_code": 0,
        "version_name": HOSTILE, "base_url": BASE, "links": PUBLIC,
    });
    assert_eq!(server.json("api/v1/app"), app);
    for file in
        ["index.html", "link.bin", "screenshot.png", "qr.svg", "../index.html", "../page-2.html"]
    {
        assert!(sample.site().join(id.to_string()).join(file).is_file(), "{file}");
    }
}

#[test]
fn publishing_again_writes_only_what_changed() {
    let sample = Sample::new();
    let first = sample.publish();
    let second = sample.publish();
    assert_eq!((second.written, second.unchanged, second.removed), (0, first.written, 0));

    let inode = |file: String| fs::metadata(sample.site().join(file)).unwrap().ino();
    let untouched = inode(format!("{}/index.html", recipe(1)));
    sample.change(&recipe(2), |link| link.entry.text += "\nServe warm.");
    sample.change(&recipe(3), |link| link.status = LinkStatus::Gone);
    sample.change(&recipe(4), |link| link.status = LinkStatus::Unverified);
    let third = sample.publish();
    assert_eq!(third.removed, 3 + 4);
    assert!(third.written < 25, "{third:?}");
    assert_eq!(inode(format!("{}/index.html", recipe(1))), untouched);
    assert!(!sample.site().join(recipe(4).to_string()).exists());

    let updated = files(&sample.site());
    fs::remove_dir_all(sample.site()).unwrap();
    sample.publish();
    assert!(updated == files(&sample.site()), "an update differs from a fresh site");
}

#[test]
fn a_publish_that_fails_leaves_the_site_as_it_was() {
    let sample = Sample::new();
    sample.publish();
    let before = files(&sample.site());
    sample.change(&recipe(1), |link| link.entry.title = "Changed".into());
    // This activity's folder takes the place of a file, so the last stage must fail.
    let mut clash = link("Any", 99, "Clash", "");
    clash.id = format!("robots.txt/{}", clash.id.hash()).parse().unwrap();
    put(&sample.repository, [clash]);

    let error =
        publish(&sample.repository, &sample.site(), &PublishOptions::default()).unwrap_err();
    assert!(error.to_string().contains("site/robots.txt"), "{error}");
    assert!(files(&sample.site()) == before);
    assert!(!sample.folder.path().join(".site.droidlink-next").exists());
}

#[test]
fn what_a_killed_publish_left_does_not_get_into_the_site() {
    let sample = Sample::new();
    let draft = sample.folder.path().join(".site.droidlink-next");
    fs::create_dir(&draft).unwrap();
    fs::write(draft.join("half-written.html"), "<ht").unwrap();
    sample.publish();
    assert!(!sample.site().join("half-written.html").exists() && !draft.exists());
}

#[test]
fn the_owners_files_are_never_lost() {
    let sample = Sample::new();
    let real = sample.folder.path().join("www");
    fs::create_dir_all(real.join(".git/refs")).unwrap();
    std::os::unix::fs::symlink(&real, sample.site()).unwrap();
    fs::write(real.join("CNAME"), "example.org").unwrap();
    fs::write(real.join("index.html"), "the owner's").unwrap();
    let refused = publish(&sample.repository, &sample.site(), &PublishOptions::default());
    assert!(matches!(refused, Err(Error::Foreign(file)) if file.ends_with("index.html")));

    fs::create_dir(real.join("docs.old")).unwrap();
    fs::rename(real.join("index.html"), real.join("docs.old/index.html")).unwrap();
    sample.publish();
    sample.change(&recipe(1), |link| link.status = LinkStatus::Gone);
    sample.publish();
    assert_eq!(
        [sample.read("CNAME"), sample.read("docs.old/index.html")],
        ["example.org", "the owner's"]
    );
    assert!(real.join(".git/refs").is_dir() && real.join("index.html").is_file());
}

#[test]
fn a_repository_needs_an_app_but_no_links() {
    let folder = tempfile::tempdir().unwrap();
    let (site, options) = (folder.path().join("site"), PublishOptions::default());
    let repository = Repository::open(folder.path().join("droidlink.db")).unwrap();
    assert!(matches!(publish(&repository, &site, &options), Err(Error::NoApp)));
    let icon = Some(repository.put_blob(b"not a picture").unwrap());
    let app =
        droidlink_model::AppInfo { package: "org.example".into(), icon, ..Default::default() };
    repository.put_app(&app).unwrap();
    assert_eq!(publish(&repository, &site, &options).unwrap().links, 0);
    assert!(fs::read_to_string(site.join("index.html")).unwrap().contains("0 pages"));
}

/// Through the server, which renders the same files without writing 200,000 others.
#[test]
fn past_50000_urls_the_sitemap_is_an_index() {
    let sample = Sample::new();
    let model = link("Item", 0, "", &"-".repeat(80));
    let item = |number: u32| {
        let mut link = droidlink_model::Link { id: id("Item", number), ..model.clone() };
        link.entry.title = number.to_string();
        link
    };
    put(&sample.repository, ((PUBLIC - THIN) as u32..50_000).map(item));
    let server = Server::start(&sample.repository, ServeOptions::default());
    let urls = |file: &str| -> Vec<String> {
        let response = client().get(format!("http://{}/{file}", server.address)).call().unwrap();
        let xml = response.into_body().read_to_string().unwrap();
        xml.split("<loc>").skip(1).map(|rest| rest.split('<').next().unwrap().into()).collect()
    };
    assert_eq!(urls("sitemap.xml"), [1, 2].map(|part| format!("{BASE}/sitemap-{part}.xml")));
    let (first, second) = (urls("sitemap-1.xml"), urls("sitemap-2.xml"));
    assert_eq!((first.len(), second.len()), (50_000, 1));
    assert!(!first.contains(&second[0]) && urls("sitemap-3.xml").is_empty());
}
