//! What readers and search engines find on the pages.

use droidlink_model::{Block, Link, ListItem};
use serde_json::{Value, json};

use crate::sample::{ARABIC_PAGE, BASE, HOSTILE_PAGE, Sample, recipe};
use crate::support::{id, item, link, put};

const PROSE: &str =
    "Let the dough rest in a warm place until it has doubled, then shape it gently.";

/// The text of each element that starts with `start`, up to its first end tag.
fn texts<'a>(page: &'a str, start: &str) -> Vec<&'a str> {
    let text = |rest: &'a str| rest.split("</").next().unwrap().rsplit('>').next().unwrap();
    page.split(start).skip(1).map(text).collect()
}

fn json_ld(page: &str) -> Value {
    serde_json::from_str(texts(page, "<script type=\"application/ld+json\"")[0]).unwrap()
}

/// Gives the home page's menu a list of breads, and a page with little on it.
fn add_menu(sample: &Sample) {
    let parent = Some(id("HomeActivity", 0));
    let mut bakery = Link { parent: parent.clone(), ..link("BreadListActivity", 100, "All 3", "") };
    bakery.entry.label = "Bakery".into();
    let row =
        |name: &str| ListItem { name: name.into(), details: vec!["Easy".into()], leads: true };
    bakery.entry.blocks = Some(vec![Block::List(["Rye", "Sold out", "Recipe 5"].map(row).into())]);
    let bread = |(number, name)| Link {
        parent: Some(bakery.id.clone()),
        ..item("BreadActivity", number, name, &format!("{PROSE} {PROSE}"))
    };
    let breads = [(101, "Rye"), (102, "Spelt"), (103, "Spelt · 2")].map(bread);
    let settings = Link { parent, ..link("PrefsActivity", 99, "Settings", "Dark") };
    put(&sample.repository, breads.into_iter().chain([settings, bakery]));
}

#[test]
fn the_home_page_groups_content_as_the_menus_do_and_names_no_class() {
    let sample = Sample::new();
    add_menu(&sample);
    sample.publish();
    let home = sample.read("index.html");
    assert_eq!(texts(&home, "<h2"), ["Home", "Bakery", "All pages"]);
    let (content, rest) = home.split_once("class=\"minor\"").unwrap();
    assert!(texts(content, "<b ").ends_with(&["Recipe 24", "Rye", "Spelt", "Spelt · 2"]));
    assert_eq!(texts(rest, "<bdi"), ["Settings", "北京烤鸭", "Recipe", "Home", "Bakery"]);
    assert_eq!(texts(&sample.read("org.example.BreadActivity/index.html"), "<h1"), ["Bakery"]);
}

#[test]
fn a_row_leads_to_its_page_and_the_page_leads_back() {
    let sample = Sample::new();
    add_menu(&sample);
    sample.publish();
    let list = sample.page(&id("BreadListActivity", 100));
    let rows: Vec<_> = list.split("<li lang").skip(1).collect();
    assert_eq!(texts(&list, "<b "), ["Rye", "Sold out", "Recipe 5", "Spelt", "Spelt · 2"]);
    assert!(rows[0].contains(&id("BreadActivity", 101).url_path()) && rows[0].contains("Easy"));
    assert!(!rows[1].contains("href") && rows[2].contains(&recipe(5).url_path()));

    let rye = sample.page(&id("BreadActivity", 101));
    assert_eq!(texts(&rye, "<a rel=\"up\""), ["Bakery"]);
    assert!(rye.contains(&format!("rel=\"next\" href=\"../../{}/", id("BreadActivity", 102))));
    let crumbs = &json_ld(&rye)["breadcrumb"]["itemListElement"];
    let url = format!("{BASE}/{}/", id("BreadListActivity", 100));
    let bakery = json!({ "@type": "ListItem", "position": 2, "name": "Bakery", "item": url });
    assert_eq!((&crumbs[1], &crumbs[2]["name"]), (&bakery, &json!("Rye")));
}

#[test]
fn thin_and_duplicate_pages_are_kept_from_search_engines() {
    let sample = Sample::new();
    add_menu(&sample);
    sample.publish();
    let sitemap = sample.read("sitemap.xml");
    for (id, is_listed) in [
        (id("BreadListActivity", 100), true),
        (id("BreadActivity", 101), true),
        (id("BreadActivity", 102), true),
        (id("BreadActivity", 103), false),
        (id("PrefsActivity", 99), false),
    ] {
        let page = sample.page(&id);
        assert_eq!(
            (sitemap.contains(&id.url_path()), !page.contains("noindex")),
            (is_listed, is_listed),
            "{id}"
        );
        assert!(page.contains("og:title"));
    }
}

#[test]
fn blocks_become_elements_and_a_picture_the_preview() {
    let sample = Sample::new();
    sample.publish();
    let page = sample.page(&recipe(HOSTILE_PAGE));
    let mut rest = page.split_once("<article").unwrap().1;
    for element in ["<figure", "<h2", "<h3", "<p", "<ul", "<ul", "<thead", "<tbody", "</article"] {
        rest = rest.split_once(element).unwrap_or_else(|| panic!("{element}")).1;
    }
    let picture = format!("{}/picture-1.jpg", recipe(HOSTILE_PAGE));
    assert!(page.contains(&format!("\"og:image\" content=\"{BASE}/{picture}\"")));
    assert!(page.contains("summary_large_image") && sample.site().join(picture).is_file());
}

#[test]
fn the_site_speaks_the_apps_language_and_each_page_declares_its_own() {
    let sample = Sample::new();
    sample.publish();
    let arabic = sample.page(&recipe(ARABIC_PAGE));
    assert!(arabic.contains("<html lang=\"ar\" dir=\"rtl\">") && arabic.contains("Open in app"));
    assert!(arabic.contains("<body lang=\"en\" dir=\"ltr\">"));

    sample.configure(|app| app.language = Some("ar-EG".into()));
    sample.publish();
    let (arabic, english) = (sample.page(&recipe(ARABIC_PAGE)), sample.page(&recipe(1)));
    assert!(arabic.contains("\"og:locale\" content=\"ar_EG\""));
    assert_eq!(json_ld(&arabic)["inLanguage"], "ar-EG");
    assert!(
        english.contains("<html lang=\"en\" dir=\"ltr\">") && english.contains("افتح في التطبيق")
    );
    for file in ["index.html", "search.html", "404.html", "org.example.RecipeActivity/index.html"] {
        let page = sample.read(file);
        assert!(page.contains("<body lang=\"ar-EG\" dir=\"rtl\">"), "{file}");
        assert!(!["Search", " pages", "Next"].iter().any(|word| page.contains(word)), "{file}");
    }
}

#[test]
fn items_follow_each_other_as_their_list_has_them_not_as_they_were_found() {
    let sample = Sample::new();
    let row = |number| ListItem { name: format!("Recipe {number}"), ..ListItem::default() };
    let blocks = Some(vec![Block::List([9, 4, 7].map(row).into())]);
    sample.change(&id("HomeActivity", 0), |home| home.entry.blocks = blocks);
    sample.publish();
    let first = ["Recipe 9", "Recipe 4", "Recipe 7", "Recipe 1"];
    assert!(texts(&sample.read("index.html"), "<b ").starts_with(&first));
    let page = sample.page(&recipe(4));
    for (relation, number) in [("prev", 9), ("next", 7)] {
        assert!(page.contains(&format!("rel=\"{relation}\" href=\"../../{}/", recipe(number))));
    }
}
