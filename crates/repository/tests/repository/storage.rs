use droidlink_model::{AppInfo, Fault, Graph, Incident, Link, LinkStatus, Page, PageStatus};
use droidlink_repository::{Changes, GRAPH, Repository};

use crate::{id, link, put, repository, run_sql, titles};

fn page(id: u32, status: PageStatus) -> Page {
    Page { id, status, ..Page::default() }
}

fn incident(message: &str, activity: Option<&str>, count: u32) -> Incident {
    let activity = activity.map(str::to_owned);
    let fault = Fault { message: message.to_owned(), activity, ..Fault::default() };
    Incident { fault, count, ..Incident::default() }
}

#[test]
fn the_frontier_is_the_queued_pages() {
    let (repository, _folder) = repository();
    let pages = (0..3).map(|id| page(id, PageStatus::Queued)).collect();
    repository.commit(&Changes { pages, ..Changes::default() }).unwrap();
    let pages = vec![page(1, PageStatus::Crawled)];
    repository.commit(&Changes { pages, ..Changes::default() }).unwrap();
    assert_eq!(repository.frontier().unwrap(), [0, 2]);
    assert_eq!(repository.pages().unwrap().len(), 3);
    assert_eq!(repository.page(1).unwrap(), Some(page(1, PageStatus::Crawled)));
}

#[test]
fn an_incident_replaces_the_one_with_its_message_and_activity() {
    let (repository, _folder) = repository();
    let incidents =
        vec![incident("boom", None, 1), incident("boom", Some("A"), 1), incident("boom", None, 2)];
    repository.commit(&Changes { incidents, ..Changes::default() }).unwrap();
    let expected = [incident("boom", None, 2), incident("boom", Some("A"), 1)];
    assert_eq!(repository.incidents().unwrap(), expected);
}

#[test]
fn clearing_the_crawl_keeps_links_and_documents() {
    let (repository, _folder) = repository();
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

#[test]
fn a_failed_commit_changes_nothing() {
    let (repository, folder) = repository();
    run_sql(&folder.path().join("droidlink.db"), "DROP TABLE documents");
    let changes = Changes {
        links: vec![link(1, "One", "")],
        documents: vec![("name".to_owned(), 1.into())],
        ..Changes::default()
    };
    repository.commit(&changes).unwrap_err();
    assert_eq!(repository.links().unwrap(), []);
    assert_eq!(repository.revision().unwrap(), 0);
}

#[test]
fn writers_on_several_handles_lose_nothing_and_batches_miss_nothing() {
    let (repository, folder) = repository();
    let other = Repository::open(folder.path().join("droidlink.db")).unwrap();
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
    assert_eq!(repository.revision().unwrap(), 64);
}

#[test]
fn listings_hold_only_verified_links_in_the_order_found() {
    let (repository, _folder) = repository();
    let child = |number, title, page| Link {
        page: Some(page),
        parent: Some(id(0)),
        ..link(number, title, "")
    };
    let hidden = Link { status: LinkStatus::Unverified, ..child(3, "Hidden", 3) };
    put(&repository, [link(0, "Home", ""), child(1, "Second", 2), child(2, "First", 1), hidden]);

    let children = repository.verified_children(Some(&id(0)), 9).unwrap();
    assert_eq!(titles(children), ["First", "Second"]);
    assert_eq!(titles(repository.verified_children(None, 9).unwrap()), ["Home"]);
    let listed = repository.verified_in("org.example.Detail", 1, 9).unwrap();
    assert_eq!(titles(listed), ["First", "Second"]);
    assert_eq!(titles(repository.verified_after(Some(&id(1)), 9).unwrap()), ["First"]);
    assert_eq!(repository.verified_dates(2, 9).unwrap(), [(id(2), 1_700_000_000)]);
    assert_eq!(repository.verified_counts().unwrap(), [("org.example.Detail".to_owned(), 3)]);
}

#[test]
fn only_blobs_that_nothing_refers_to_are_removed() {
    let (repository, _folder) = repository();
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
