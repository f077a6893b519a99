-- Each `body` is a JSON document of the model. The columns beside it repeat what queries need.

CREATE TABLE apps (
    app BIGINT PRIMARY KEY,
    body TEXT,
    -- Grows whenever the app or its links change, so that readers know when a cache is stale.
    revision BIGINT NOT NULL
);
INSERT INTO apps VALUES (1, NULL, 0);

CREATE TABLE pages (
    app BIGINT NOT NULL,
    id BIGINT NOT NULL,
    queued BOOLEAN NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (app, id)
);
CREATE INDEX frontier ON pages (app, id) WHERE queued;

CREATE TABLE links (
    serial INTEGER PRIMARY KEY,
    app BIGINT NOT NULL,
    id TEXT NOT NULL,
    activity TEXT NOT NULL,
    parent TEXT,
    verified BOOLEAN NOT NULL,
    -- The order in which the crawl found the pages, which is the app's own order.
    place BIGINT NOT NULL,
    changed_at BIGINT NOT NULL,
    body TEXT NOT NULL,
    UNIQUE (app, id)
);
CREATE INDEX verified_links ON links (app, id, changed_at) WHERE verified;
CREATE INDEX links_by_activity ON links (app, activity, place, id) WHERE verified;
CREATE INDEX links_by_parent ON links (app, parent, place, id) WHERE verified;

-- The terms of verified links, by their `serial`. We split text ourselves; `ascii` keeps it so.
CREATE VIRTUAL TABLE link_terms USING fts5 (
    title, summary, text, content = '', contentless_delete = 1, tokenize = 'ascii'
);

CREATE TABLE incidents (
    app BIGINT NOT NULL,
    activity TEXT NOT NULL,
    -- A digest, because a message may be too long for an index.
    message TEXT NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (app, activity, message)
);

CREATE TABLE documents (
    app BIGINT NOT NULL,
    name TEXT NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (app, name)
);

CREATE TABLE blobs (
    app BIGINT NOT NULL,
    digest TEXT NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (app, digest)
);
