-- Each `body` is a JSON document of the model, kept as text because `jsonb` refuses "\u0000".
-- Text that is sorted has the collation "C", which orders as SQLite does.

CREATE TABLE apps (
    app BIGINT PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    package TEXT COLLATE "C" NOT NULL UNIQUE,
    body TEXT,
    -- Grows whenever the app or its links change, so that readers know when a cache is stale.
    revision BIGINT NOT NULL DEFAULT 0,
    -- Counts the claims on the app. Only the holder of the latest may write.
    writer BIGINT NOT NULL DEFAULT 0
);

CREATE TABLE pages (
    app BIGINT NOT NULL,
    id BIGINT NOT NULL,
    queued BOOLEAN NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (app, id)
);
CREATE INDEX frontier ON pages (app, id) WHERE queued;

CREATE TABLE links (
    serial BIGINT PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    app BIGINT NOT NULL,
    id TEXT COLLATE "C" NOT NULL,
    activity TEXT COLLATE "C" NOT NULL,
    parent TEXT COLLATE "C",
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

-- The terms of verified links. We split text ourselves, so no dictionary or locale has a say.
CREATE TABLE link_terms (
    serial BIGINT PRIMARY KEY,
    place BIGINT NOT NULL,
    terms TSVECTOR NOT NULL
);
CREATE INDEX links_by_term ON link_terms USING GIN (terms);

-- Links' records as they were last published, so that a server needs no key.
CREATE TABLE records (
    serial BIGINT PRIMARY KEY REFERENCES links ON DELETE CASCADE,
    content BYTEA NOT NULL
);

CREATE TABLE incidents (
    app BIGINT NOT NULL,
    activity TEXT COLLATE "C" NOT NULL,
    -- A digest, because a message may be too long for an index.
    message TEXT COLLATE "C" NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (app, activity, message)
);

CREATE TABLE documents (
    app BIGINT NOT NULL,
    name TEXT COLLATE "C" NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (app, name)
);

CREATE TABLE blobs (
    app BIGINT NOT NULL,
    digest TEXT COLLATE "C" NOT NULL,
    content BYTEA NOT NULL,
    PRIMARY KEY (app, digest)
);
-- They are compressed already.
ALTER TABLE blobs ALTER content SET STORAGE EXTERNAL;
