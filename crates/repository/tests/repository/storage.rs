use droidlink_model::{
    AppInfo, Fault, Graph, Incident, Link, LinkId, LinkStatus, Page, PageStatus,
};
use droidlink_repository::{Changes, Error, GRAPH};

use crate::store::{Store, on_both};
use crate::{id, link, put, titles};

on_both!(
    the_frontier_is_the_queued_pages,
    an_incident_replaces_the_one_with_its_message_and_activity,
    clearing_the_crawl_keeps_links_and_documents,
    a_failed_commit_changes_nothing,
    writers_on_several_handles_lose_nothing_and_batches_miss_nothing,
    listings_hold_only_verified_links,
    only_blobs_that_nothing_refers_to_are_removed,
    making_changes_again_changes_nothing,
    the_last_of_two_changes_to_a_row_wins,
    ids_are_in_the_order_of_their_bytes,
    any_text_comes_back_as_it_was,
    a_damaged_document_is_an_error_that_ends_an_iteration,
    a_newer_format_is_refused,
);

fn page(id: u32, status: PageStatus) -> Page {
    Page { id, status, ..Page::default() }
}

fn incident(message: &str, activity: Option<&str>, count: u32) -> Incident {
    let activity = activity.map(str::to_owned);
    let fault = Fault { message: message.to_owned(), activity, ..Fault::default() };
    Incident { fault, count, ..Incident::default() }
}

fn the_frontier_is_the_queued_pages(store: &Store) {
    let repository = store.open();
    let pages = (0..3).map(|id| page(id, PageStatus::Queued)).collect();
    repository.commit(&Changes { pages, ..Changes::default() }).unwrap();
    let pages = vec![page(1, PageStatus::Crawled)];
    repository.commit(&Changes { pages, ..Changes::default() }).unwrap();
    assert_eq!(repository.frontier().unwrap(), [0, 2]);
    assert_eq!(repository.pages().unwrap().len(), 3);
    assert_eq!(repository.page(1).unwrap(), Some(page(1, PageStatus::Crawled)));
}

fn an_incident_replaces_the_one_with_its_message_and_activity(store: &Store) {
    let repository = store.open();
    let incidents =
        vec![incident("boom", None, 1), incident("boom", Some("A"), 1), incident("boom", None, 2)];
    repository.commit(&Changes { incidents, ..Changes::default() }).unwrap();
    let expected = [incident("boom", None, 2), incident("boom", Some("A"), 1)];
    assert_eq!(repository.incidents().unwrap(), expected);
}

fn clearing_the_crawl_keeps_links_and_documents(store: &Store) {
    let repository = store.open();
    let graph = Graph { activities: vec!["A".to_owned()], ..Graph::default() };
    let first = Changes {
        pages: vec![page(7, PageStatus::Crawled)],
        links: vec![link(7, "Seven", "")],
        incidents: vec![incident("boom", None, 1)],
        documents: vec![(GRAPH.to_owned(), serde_json::to_value(&graph).unwrap())],
        ..Changes::default()
    };
    repository.commit(&first).unwrap();
    let pages = vec![page(0, PageStatus::Queued)];
    repository.commit(&Changes { clear_crawl: true, pages, ..Changes::default() }).unwrap();
    assert_eq!(repository.pages().unwrap(), [page(0, PageStatus::Queued)]);
    assert_eq!(repository.incidents().unwrap(), []);
    assert_eq!(repository.links().unwrap(), first.links);
    assert_eq!(repository.document(GRAPH).unwrap(), Some(graph));
    assert_eq!(repository.document::<Graph>("other").unwrap(), None);
}

fn a_failed_commit_changes_nothing(store: &Store) {
    let repository = store.open();
    let revision = repository.revision().unwrap();
    store.sql("DROP TABLE documents");
    let changes = Changes {
        links: vec![link(1, "One", "")],
        documents: vec![("name".to_owned(), 1.into())],
        ..Changes::default()
    };
    repository.commit(&changes).unwrap_err();
    assert_eq!(repository.links().unwrap(), []);
    assert_eq!(repository.revision().unwrap(), revision);
}

fn writers_on_several_handles_lose_nothing_and_batches_miss_nothing(store: &Store) {
    let repository = store.open();
    let (other, revision) = (store.open(), repository.revision().unwrap());
    std::thread::scope(|scope| {
        for (thread, handle) in (0..).zip([&repository, &other, &repository, &other]) {
            scope.spawn(move || {
                for batch in 0..16 {
                    put(handle, (0..8).map(|n| link(thread * 128 + batch * 8 + n, "Title", "")));
                }
            });
        }
    });
    let ids: Vec<_> = repository.each_link().map(|link| link.unwrap().id).collect();
    assert_eq!(ids, (0..512).map(id).collect::<Vec<_>>());
    assert_eq!(repository.revision().unwrap(), revision + 64);
}

fn listings_hold_only_verified_links(store: &Store) {
    let repository = store.open();
    let child = |number, title, page| Link {
        page: Some(page),
        parent: Some(id(0)),
        ..link(number, title, "")
    };
    let hidden = Link { status: LinkStatus::Unverified, ..child(3, "Hidden", 3) };
    put(&repository, [link(0, "Home", ""), child(1, "Second", 2), child(2, "First", 1), hidden]);

    assert_eq!(titles(repository.verified_after(Some(&id(1)), 9).unwrap()), ["First"]);
    assert_eq!(repository.verified_counts().unwrap(), [("org.example.Detail".to_owned(), 3)]);
}

fn only_blobs_that_nothing_refers_to_are_removed(store: &Store) {
    let repository = store.open_empty();
    let [icon, screenshot, orphan] =
        [b"icon", b"shot", b"none"].map(|content| repository.put_blob(content).unwrap());
    assert_eq!(repository.put_blob(b"icon").unwrap(), icon);
    assert_eq!(repository.app().unwrap(), None);
    let app = AppInfo { icon: Some(icon.clone()), ..AppInfo::default() };
    repository.put_app(&app).unwrap();
    assert_eq!(repository.app().unwrap(), Some(app));
    let mut shown = link(1, "Shown", "");
    shown.entry.screenshot = Some(screenshot.clone());
    put(&repository, [shown]);

    assert_eq!(repository.remove_unused_blobs().unwrap(), 1);
    assert_eq!(repository.blob(&icon).unwrap().unwrap(), b"icon");
    assert_eq!(repository.blob(&screenshot).unwrap().unwrap(), b"shot");
    assert_eq!(repository.blob(&orphan).unwrap(), None);
}

fn making_changes_again_changes_nothing(store: &Store) {
    let repository = store.open();
    let links = (0..200).map(|number| link(number, "Same", "")).collect();
    let changes = Changes { links, removed_links: vec![id(999)], ..Changes::default() };
    repository.commit(&changes).unwrap();
    let revision = repository.revision().unwrap();
    repository.commit(&changes).unwrap();
    repository.put_app(&repository.app().unwrap().unwrap()).unwrap();
    assert_eq!(repository.revision().unwrap(), revision);
    assert_eq!(repository.links().unwrap(), changes.links);
    assert_eq!(repository.search("same", 0, 1).unwrap().total, 200);
}

fn the_last_of_two_changes_to_a_row_wins(store: &Store) {
    let repository = store.open();
    let pages = vec![page(1, PageStatus::Queued), page(1, PageStatus::Crawled)];
    let links = vec![link(1, "First", ""), link(1, "Last", "")];
    repository.commit(&Changes { pages, links, ..Changes::default() }).unwrap();
    assert_eq!(repository.pages().unwrap(), [page(1, PageStatus::Crawled)]);
    assert_eq!(titles(repository.links().unwrap()), ["Last"]);
    assert_eq!(repository.search("first", 0, 1).unwrap().total, 0);
}

fn ids_are_in_the_order_of_their_bytes(store: &Store) {
    let repository = store.open();
    let ids = ["a.B", "a.Z", "a._", "a.a"].map(|it| format!("{it}/0000000000000000"));
    let ids = ids.map(|id| id.parse::<LinkId>().unwrap());
    put(&repository, ids.iter().rev().map(|id| Link { id: id.clone(), ..link(0, "", "") }));
    assert!(repository.links().unwrap().iter().map(|link| &link.id).eq(&ids));
}

fn any_text_comes_back_as_it_was(store: &Store) {
    let repository = store.open();
    let odd = "a\0b 'c' \\ {rows} $1 \u{10FFFF}";
    let (links, incidents) = (vec![link(1, odd, odd)], vec![incident(odd, Some(odd), 1)]);
    let changes = Changes { links, incidents, ..Changes::default() };
    repository.commit(&changes).unwrap();
    assert_eq!(repository.links().unwrap(), changes.links);
    assert_eq!(repository.incidents().unwrap(), changes.incidents);
    assert_eq!(repository.search(odd, 0, 1).unwrap().links, changes.links);
}

fn a_damaged_document_is_an_error_that_ends_an_iteration(store: &Store) {
    let repository = store.open();
    put(&repository, [link(1, "Soon damaged", "")]);
    store.sql("UPDATE links SET body = '{'");
    let read: Vec<_> = repository.each_link().collect();
    assert!(matches!(read[..], [Err(Error::Damaged { .. })]));
}

fn a_newer_format_is_refused(store: &Store) {
    drop(store.open());
    store.sql("INSERT INTO droidlink_format VALUES (99)");
    let message = store.try_open_empty().unwrap_err().to_string();
    assert!(message.contains("format 99") && message.contains("upgrade"), "{message}");
}
