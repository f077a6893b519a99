//! What only PostgreSQL does: many apps, many machines, outages and poolers.

use std::sync::Arc;
use std::time::Duration;

use droidlink_repository::{
    Address, Changes, Connecting, Error, Holdings, Outage, Repository, SharedRepository,
};
use droidlink_test_postgres::{PASSWORD, Postgres};
use parking_lot::Mutex;

use crate::store::{app, connect};
use crate::{id, link, put, titles};

fn add(shared: &SharedRepository, package: &str) -> Repository {
    let repository = shared.claim(package).unwrap();
    repository.put_app(&app(package)).unwrap();
    repository
}

#[test]
fn apps_are_kept_apart_and_searched_together() {
    let shared = connect(&Postgres::common().database());
    let [shop, news, _draft] = ["org.shop", "org.news", "org.draft"].map(|it| add(&shared, it));
    put(&shop, [link(1, "Green tea", ""), link(2, "Mug", "")]);
    put(&news, [link(1, "Prices", "tea is dearer")]);
    news.put_records(&[(id(1), vec![7])]).unwrap();

    assert_eq!(titles(news.links().unwrap()), ["Prices"]);
    assert_eq!(titles(shop.search("tea", 0, 9).unwrap().links), ["Green tea"]);
    assert_eq!((news.record(&id(1)).unwrap(), shop.record(&id(1)).unwrap()), (Some(vec![7]), None));
    let hits = shared.search("tea", 0, 9).unwrap();
    let found = hits.links.iter().map(|(app, link)| (&*app.package, &*link.entry.title));
    assert_eq!(Vec::from_iter(found), [("org.shop", "Green tea"), ("org.news", "Prices")]);
    assert_eq!(shared.packages().unwrap(), ["org.draft", "org.news", "org.shop"]);
    assert_eq!(shared.published_after("", 9).unwrap(), [app("org.news"), app("org.shop")]);
    assert_eq!(shared.published_after("org.news", 9).unwrap(), [app("org.shop")]);

    news.commit(&Changes { removed_links: vec![id(1)], ..Changes::default() }).unwrap();
    assert_eq!(shared.search("tea", 0, 9).unwrap().total, 1);
    assert_eq!(shop.links().unwrap().len(), 2);
}

#[test]
fn a_match_in_a_title_is_found_among_more_matches_than_are_ranked() {
    let database = Postgres::common().database();
    let repository = add(&connect(&database), "org.shop");
    database
        .sql("INSERT INTO link_terms SELECT -n, 0, '@1 tea:1' FROM generate_series(1, 10500) AS n");
    put(&repository, [link(1, "Tea", "")]);
    let found = repository.search("tea", 0, 1).unwrap();
    assert_eq!((found.total, titles(found.links)), (10_000, vec!["Tea".to_owned()]));
}

#[test]
fn machines_that_find_an_empty_database_together_set_it_up_once() {
    let database = Postgres::common().database();
    std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(|| connect(&database)))));
    assert_eq!(database.sql("SELECT COUNT(*) = MAX(version) FROM droidlink_format"), "t");
}

#[test]
fn an_older_format_is_upgraded_with_its_links() {
    let database = Postgres::common().database();
    database.sql(&format!(
        "SET ROLE tester; CREATE SCHEMA droidlink; {}
         CREATE TABLE droidlink_format (version BIGINT PRIMARY KEY);
         INSERT INTO droidlink_format VALUES (1);
         INSERT INTO apps (package, body) VALUES ('org.old', '{{}}');
         INSERT INTO links VALUES (DEFAULT, 1, 'id', 'A', NULL, TRUE, 0, 0, '{}')",
        include_str!("../../migrations/postgres/1.sql"),
        serde_json::to_string(&link(1, "Old", "")).unwrap(),
    ));
    let repository = connect(&database).app("org.old").unwrap().unwrap();
    assert_eq!(titles(repository.links().unwrap()), ["Old"]);
    assert_eq!(database.sql("SELECT COUNT(*) FROM runs"), "0");
}

#[test]
fn an_app_has_one_writer_at_a_time() {
    let database = Postgres::common().database();
    let first = add(&connect(&database), "org.shop");
    let other = connect(&database);
    assert!(matches!(other.claim("org.shop"), Err(Error::Busy { .. })));
    drop(first);

    // As if another had got in while this one was cut off.
    let second = other.claim("org.shop").unwrap();
    database.sql("UPDATE apps SET writer = writer + 1");
    let changes = Changes { links: vec![link(1, "Late", "")], ..Changes::default() };
    assert!(matches!(second.commit(&changes), Err(Error::TakenOver(_))));
    assert_eq!(second.links().unwrap(), []);
}

#[test]
fn a_call_outlasts_a_restart_as_long_as_its_patience_does() {
    let server = Postgres::start();
    let database = server.database();
    let (address, news) = (database.url().parse().unwrap(), Arc::new(Mutex::new(Vec::new())));
    let heard = news.clone();
    let on_outage = Arc::new(move |news: Outage| heard.lock().push(matches!(news, Outage::Ended)));
    let patient = Connecting { on_outage, ..Connecting::default() };
    let repository = add(&SharedRepository::connect(&address, patient).unwrap(), "org.shop");
    let hasty = Connecting { patience: Duration::ZERO, ..Connecting::default() };
    let hasty = SharedRepository::connect(&address, hasty).unwrap();
    assert_eq!(hasty.packages().unwrap(), ["org.shop"]);

    server.stop();
    std::thread::scope(|scope| {
        scope.spawn(|| put(&repository, [link(1, "Patient", "")]));
        assert!(matches!(hasty.packages(), Err(Error::Unreachable { .. })));
        server.resume();
    });
    assert_eq!(titles(repository.links().unwrap()), ["Patient"]);
    assert_eq!(*news.lock(), [false, true]);
    let locks = || database.sql("SELECT COUNT(*) FROM pg_locks WHERE locktype = 'advisory'");
    let is_claimed_again = (0..100).any(|_| {
        std::thread::sleep(Duration::from_millis(200));
        locks() == "1"
    });
    assert!(is_claimed_again);
}

#[test]
fn a_pooler_must_leave_each_client_its_session() {
    let database = Postgres::common().database();
    let open = |url: String| SharedRepository::connect(&url.parse()?, Connecting::default());
    for settings in [
        "pool_mode = transaction",
        "pool_mode = statement",
        "pool_mode = transaction\nserver_round_robin = 1\nmin_pool_size = 2",
    ] {
        let refusal = open(database.behind_pooler(settings).url()).unwrap_err().to_string();
        assert!(refusal.contains("pool_mode to session"), "{settings}: {refusal}");
    }

    let pooler = database.behind_pooler("pool_mode = session");
    let (one, other) = (open(pooler.url()).unwrap(), open(pooler.url()).unwrap());
    let repository = add(&one, "org.shop");
    put(&repository, [link(1, "Tea", "")]);
    assert!(matches!(other.claim("org.shop"), Err(Error::Busy { .. })));
    drop(repository);
    assert_eq!(
        titles(other.claim("org.shop").unwrap().search("tea", 0, 9).unwrap().links),
        ["Tea"]
    );
}

#[test]
fn an_app_is_removed_whole_and_alone_once_nobody_writes_it() {
    let database = Postgres::common().database();
    let shared = connect(&database);
    let [shop, news] = ["org.shop", "org.news"].map(|it| add(&shared, it));
    for repository in [&shop, &news] {
        put(repository, [link(1, "Tea", ""), link(2, "Mug", "")]);
        repository.put_records(&[(id(1), vec![7])]).unwrap();
        repository.put_blob(b"picture").unwrap();
        let documents = vec![("note".into(), true.into())];
        repository.commit(&Changes { documents, ..Changes::default() }).unwrap();
    }
    database.sql(
        "INSERT INTO runs (package, version, body, alive_until)
         SELECT package, '', '', now() FROM apps",
    );
    assert!(shared.prepare_removal("org.unknown").unwrap().is_none());
    assert!(matches!(shared.prepare_removal("org.shop"), Err(Error::Busy { .. })));

    // Its writer is cut off, and so loses its lock.
    let reader = shared.app("org.shop").unwrap().unwrap();
    let revision = reader.revision().unwrap();
    let cut_off = "SELECT pg_terminate_backend(pid) FROM pg_locks, pg_database
        WHERE locktype = 'advisory' AND objid = 1
            AND database = oid AND datname = current_database()";
    // Now and then it is quick enough to take the lock again.
    let mut attempts = (0..20).map(|_| (database.sql(cut_off), shared.prepare_removal("org.shop")));
    let removal = attempts.find_map(|(_, removal)| removal.ok()).unwrap().unwrap();
    assert_eq!(removal.holdings, Holdings { links: 2, images: 1, ..Holdings::default() });
    removal.carry_out().unwrap();

    assert!(matches!(shop.put_app(&app("org.shop")), Err(Error::TakenOver(_))));
    assert!(reader.revision().unwrap() > revision && reader.app().unwrap().is_none());
    assert_eq!(shared.packages().unwrap(), ["org.news"]);
    let left = ["links", "link_terms", "records", "blobs", "documents", "runs"]
        .map(|table| database.sql(&format!("SELECT COUNT(*) FROM {table}")));
    assert_eq!(left, ["2", "2", "1", "1", "1", "1"]);
    assert_eq!(titles(news.links().unwrap()), ["Tea", "Mug"]);
    assert_eq!(add(&shared, "org.shop").links().unwrap(), []);
}

#[test]
fn no_message_holds_a_password() {
    let database = Postgres::common().database();
    let (url, shared) = (database.url(), connect(&database));
    let mut messages = vec![format!("{shared:?} {:?}", shared.claim("org.shop").unwrap())];
    for wrong in [url.replace("tester", "nobody"), format!("{url}x")] {
        let error =
            SharedRepository::connect(&wrong.parse().unwrap(), Connecting::default()).unwrap_err();
        messages.push(format!("{error} {error:?}"));
    }
    let in_query: Address = format!("postgres://me@db/links?password={PASSWORD}").parse().unwrap();
    assert_eq!(format!("{in_query:?}"), "postgres://me@db:5432/links");
    for malformed in [
        "mysql://me:SECRET@db/links",
        "postgres://me:SECRET/x@db/links",
        "postgres://me:12/SECRET@db/links",
        "postgres://me:12?SECRET@db/links",
        "postgres://me:12#SECRET@db/links",
        "postgres://me:SECRET@db/links?sslmod=require",
        "postgres://me@db/links?sslmode=SECRET",
    ] {
        let error = malformed.replace("SECRET", PASSWORD).parse::<Address>().unwrap_err();
        messages.push(format!("{error} {error:?}"));
    }
    assert!(!messages.iter().any(|message| message.contains(PASSWORD)), "{messages:#?}");
}
