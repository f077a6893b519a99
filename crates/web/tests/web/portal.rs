//! Servers on a PostgreSQL repository of many apps.

use std::time::Duration;

use droidlink_model::AppInfo;
use droidlink_repository::{Connecting, Repository, SharedRepository};
use droidlink_test_postgres::Postgres;
use droidlink_web::{PublishOptions, ServeOptions, publish};
use serde_json::{Value, json};

use crate::support::{Server, client, id, link, put, record_key};

fn connect(url: &str) -> SharedRepository {
    SharedRepository::connect(&url.parse().unwrap(), Connecting::default()).unwrap()
}

fn add(shared: &SharedRepository, package: &str, label: &str) -> Repository {
    let repository = shared.claim(package).unwrap();
    let app = AppInfo { package: package.into(), label: label.into(), ..AppInfo::default() };
    repository.put_app(&app).unwrap();
    repository
}

fn get(server: &Server, path: &str) -> (u16, Vec<u8>) {
    let response = client().get(format!("http://{}/{path}", server.address)).call().unwrap();
    (response.status().as_u16(), response.into_body().read_to_vec().unwrap())
}

fn text(server: &Server, path: &str) -> String {
    let (status, body) = get(server, path);
    assert_eq!(status, 200, "{path}");
    String::from_utf8(body).unwrap()
}

fn call(server: &Server, path: &str) -> Value {
    serde_json::from_str(&text(server, &format!("api/v1/{path}"))).unwrap()
}

#[test]
fn any_number_of_servers_list_search_and_show_every_app() {
    let url = Postgres::common().database().url();
    let shared = connect(&url);
    let (shop, news) = (add(&shared, "org.shop", "<Shop>"), add(&shared, "org.news", "News"));
    add(&shared, "org.draft", "Draft");
    let tea = link("Item", 1, "Green tea", "");
    put(&shop, [tea.clone()]);
    put(&news, [link("Story", 1, "Prices", "tea is dearer")]);
    let (site, key) = (tempfile::tempdir().unwrap(), record_key());
    let options = PublishOptions { record_key: Some(&key), ..PublishOptions::default() };
    publish(&shop, &site.path().join("site"), &options).unwrap();

    let servers = [(), ()].map(|()| Server::start(&connect(&url), ServeOptions::default()));
    let page = format!("apps/org.shop/{}/", tea.id);
    for server in &servers {
        let found = call(server, "search?q=tea&limit=1");
        assert_eq!((&found["total"], &found["next"]), (&json!(2), &json!(1)));
        assert_eq!(found["links"][0]["url"], format!("https://shop.org/{}/", tea.id));
        assert_eq!(call(server, "search?q=tea&offset=1")["links"][0]["package"], "org.news");
        assert_eq!(call(server, "apps?limit=1")["next"], "org.news");
        assert_eq!(call(server, "apps?after=org.news")["apps"][0]["name"], "<Shop>");

        let (home, results) = (text(server, ""), text(server, "search.html?q=tea"));
        assert!(home.contains("apps/org.news/") && !home.contains("Draft"), "{home}");
        assert!(results.contains(&page) && results.contains("Prices"), "{results}");
        assert!(!home.contains("<Shop>") && !results.contains("<Shop>"));
        assert!(text(server, &page).contains("Green tea"));
        assert!(!text(server, "apps/org.shop/search.html?q=tea").contains("Prices"));
        let record = get(server, &format!("{page}{}", droidlink_record::FILE_NAME));
        assert_eq!(record, (200, key.sign(&shop.app().unwrap().unwrap(), &tea)));
        for (path, status) in [
            ("health", 200),
            ("site-assets/site.css", 200),
            ("apps/org.shop", 301),
            ("apps/org.draft/", 404),
            ("apps/%00/", 404),
            ("api/v1/search", 400),
            ("api/v1/apps?limit=0", 400),
        ] {
            assert_eq!(get(server, path).0, status, "{path}");
        }
    }

    put(&shop, [link("Item", 1, "Black tea", "")]);
    for server in &servers {
        let has_followed = (0..200).any(|_| {
            std::thread::sleep(Duration::from_millis(50));
            text(server, &format!("apps/org.shop/{}/", id("Item", 1))).contains("Black tea")
        });
        assert!(has_followed);
    }
}

#[test]
fn servers_follow_an_app_that_is_removed_and_comes_back() {
    let shared = connect(&Postgres::common().database().url());
    let build = || put(&add(&shared, "org.shop", "Shop"), [link("Item", 1, "Tea", "")]);
    build();
    let own = Server::start(&shared.app("org.shop").unwrap().unwrap(), ServeOptions::default());
    let all = Server::start(&shared, ServeOptions::default());
    let come_to = |status| {
        [(&own, ""), (&all, "apps/org.shop/")].iter().all(|(server, site)| {
            (0..400).any(|_| {
                std::thread::sleep(Duration::from_millis(50));
                get(server, &format!("{site}{}/", id("Item", 1))).0 == status
            })
        })
    };
    assert!(come_to(200));
    shared.prepare_removal("org.shop").unwrap().unwrap().carry_out().unwrap();
    assert!(come_to(404));
    build();
    assert!(come_to(200));
}
