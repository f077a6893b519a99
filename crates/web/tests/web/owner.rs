//! What the owner may change: titles, hidden pages, the style and the form of URLs.

use droidlink_model::{Link, LinkStatus};
use droidlink_web::ServeOptions;

use crate::sample::{BASE, PUBLIC, Sample, files, recipe};
use crate::support::{Server, id, item, put};

fn serve(sample: &Sample) -> Server {
    Server::start(&sample.repository, ServeOptions::default())
}

fn files_with(sample: &Sample, words: &str) -> Vec<String> {
    let has_them = |content: &[u8]| String::from_utf8_lossy(content).contains(words);
    files(&sample.site()).into_iter().filter(|(_, it)| has_them(it)).map(|(file, _)| file).collect()
}

#[test]
fn the_owners_title_stands_wherever_the_crawls_did() {
    let sample = Sample::new();
    sample.publish();
    let before = files_with(&sample, "Recipe 17");
    sample.configure(|app| drop(app.site.titles.insert(recipe(17), "Goulash".into())));
    sample.publish();
    assert!(before.len() > 5 && files_with(&sample, "Recipe 17").is_empty());
    assert_eq!(files_with(&sample, "Goulash"), before);
    assert_eq!(files_with(&sample, "\"goulash\"").len(), 1);
    assert_eq!(serve(&sample).json("api/v1/search?q=goulash")["links"][0]["title"], "Goulash");
}

#[test]
fn nothing_of_a_hidden_page_shows_and_its_link_still_opens_the_app() {
    let sample = Sample::new();
    let child = Link { parent: Some(recipe(17)), ..item("Note", 99, "Beneath", "") };
    put(&sample.repository, [child.clone()]);
    sample.configure(|app| app.site.hidden.extend([recipe(17)]));
    assert_eq!(sample.publish().links, PUBLIC);
    assert!(
        files_with(&sample, "Recipe 17").is_empty() && files_with(&sample, "step17x").is_empty()
    );
    let own = ["index.html", "link.bin"].map(|file| format!("{}/{file}", recipe(17)));
    assert_eq!(files_with(&sample, recipe(17).hash()), own);
    assert_eq!(files(&sample.site().join(recipe(17).to_string())).len(), own.len());
    assert!(["noindex", "intent://"].iter().all(|it| sample.page(&recipe(17)).contains(it)));
    assert!(sample.page(&id("HomeActivity", 0)).contains(&child.id.url_path()));

    let server = serve(&sample);
    assert_eq!(server.status(&format!("{}/link.bin", recipe(17))), 200);
    assert_eq!(server.status(&format!("{}/screenshot.png", recipe(17))), 404);
    assert_eq!(server.status(&format!("api/v1/links/{}", recipe(17))), 404);
    assert_eq!(server.json("api/v1/search?q=step17x1")["total"], 0);
    let part = server.json(&format!("api/v1/links?limit=1&after={}", recipe(16)));
    assert_eq!([&part["links"][0]["title"], &part["next"]], ["Recipe 18", &recipe(18).to_string()]);
}

#[test]
fn the_owners_style_sheet_comes_last_and_goes_with_its_setting() {
    let sample = Sample::new();
    let digest = sample.repository.put_blob(b"h1 { color: teal }").unwrap();
    sample.configure(|app| app.site.stylesheet = Some(digest));
    sample.repository.remove_unused_blobs().unwrap();
    sample.publish();
    assert_eq!(sample.read("site-assets/owner.css"), "h1 { color: teal }");
    assert!(sample.page(&recipe(1)).split_once("site.css").unwrap().1.contains("owner.css"));
    sample.configure(|app| app.site.stylesheet = None);
    assert_eq!((sample.publish().removed, files_with(&sample, "owner.css").len()), (1, 0));
}

#[test]
fn readable_urls_are_opt_in_and_no_published_url_stops_working() {
    let sample = Sample::new();
    sample.change(&recipe(2), |link| link.entry.title = "Recipe 1".into());
    sample.publish();
    let before = files(&sample.site());
    assert!(!sample.site().join("pages").exists());

    sample.configure(|app| app.site.readable_urls = true);
    assert_eq!(sample.publish().removed, 0);
    let record = format!("{}/link.bin", recipe(1));
    assert_eq!(files(&sample.site())[&record], before[&record]);
    let canonical = |path: &str| format!("rel=\"canonical\" href=\"{BASE}/{path}/\"");
    let page = sample.read("pages/recipe-1/index.html");
    assert!(page == sample.page(&recipe(1)) && page.contains(&canonical("pages/recipe-1")));
    assert!(page.contains(&format!("intent://example.org/links/{}/#", recipe(1))));
    assert!(sample.page(&recipe(2)).contains(&canonical("pages/recipe-1-2")));
    let sitemap = sample.read("sitemap.xml");
    assert!(sitemap.contains("/pages/recipe-1/<") && !sitemap.contains("Activity"));

    // A name outlasts its title, and is never given to another page.
    sample.change(&recipe(1), |link| link.entry.title = "Renamed".into());
    sample.change(&recipe(3), |link| link.status = LinkStatus::Gone);
    put(&sample.repository, [item("RecipeActivity", 99, "Recipe 3", "")]);
    sample.publish();
    assert!(sample.read("pages/recipe-1/index.html").contains("Renamed"));
    assert!(sample.page(&recipe(99)).contains(&canonical("pages/recipe-3-2")));
    let server = serve(&sample);
    for (path, status) in [
        ("pages/recipe-1/?fbclid=1", 200),
        ("pages/%E5%8C%97%E4%BA%AC%E7%83%A4%E9%B8%AD/", 200),
        ("pages/recipe-1", 301),
        ("pages/recipe-3/", 410),
        ("pages/secret-withheld/", 404),
    ] {
        assert_eq!(server.status(path), status, "{path}");
    }

    sample.configure(|app| app.site.readable_urls = false);
    assert_eq!(sample.publish().removed, 0);
    assert!(sample.read("pages/recipe-1/index.html").contains(&canonical(&recipe(1).to_string())));
}
