-- What the crate `queue` keeps beside pgmq's messages. A crash empties the unlogged tables, and
-- the processes that are running fill them again.

-- A command that is handing out an app's tasks.
CREATE TABLE runs (
    run BIGINT PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    package TEXT NOT NULL UNIQUE,
    version TEXT NOT NULL,
    -- How its app is to be run, as JSON.
    body TEXT NOT NULL,
    -- Whether it had tasks out when it last reported.
    busy BOOLEAN NOT NULL DEFAULT FALSE,
    alive_until TIMESTAMPTZ NOT NULL
);

-- The APKs of the builds that a run's tasks name, in pieces.
CREATE TABLE build_pieces (
    run BIGINT NOT NULL REFERENCES runs ON DELETE CASCADE,
    build TEXT NOT NULL,
    apk INTEGER NOT NULL,
    piece INTEGER NOT NULL,
    content BYTEA NOT NULL,
    PRIMARY KEY (run, build, apk, piece)
);
ALTER TABLE build_pieces ALTER content SET STORAGE EXTERNAL;

-- A build whose pieces are all there, with the SHA-256 of each APK.
CREATE TABLE builds (
    run BIGINT NOT NULL REFERENCES runs ON DELETE CASCADE,
    build TEXT NOT NULL,
    digests TEXT[] NOT NULL,
    PRIMARY KEY (run, build)
);

-- The hosts that a run's app asked for, on any worker.
CREATE TABLE requested_hosts (
    run BIGINT NOT NULL REFERENCES runs ON DELETE CASCADE,
    host TEXT COLLATE "C" NOT NULL,
    allowed BOOLEAN NOT NULL,
    PRIMARY KEY (run, host)
);

-- Why a worker takes none of a run's tasks.
CREATE TABLE refusals (
    run BIGINT NOT NULL REFERENCES runs ON DELETE CASCADE,
    worker TEXT NOT NULL,
    reason TEXT NOT NULL,
    PRIMARY KEY (run, worker)
);

CREATE UNLOGGED TABLE workers (
    worker TEXT PRIMARY KEY,
    version TEXT NOT NULL,
    jobs INTEGER NOT NULL,
    -- Set if it serves that run alone.
    run BIGINT,
    alive_until TIMESTAMPTZ NOT NULL
);

CREATE UNLOGGED TABLE answers (
    run BIGINT NOT NULL,
    ticket BIGINT NOT NULL,
    body BYTEA NOT NULL,
    PRIMARY KEY (run, ticket)
);
-- They stay for milliseconds, so compressing them would not pay.
ALTER TABLE answers ALTER body SET STORAGE EXTERNAL;

-- When each host may be sent its next request, by any worker.
CREATE UNLOGGED TABLE turns (
    host TEXT PRIMARY KEY,
    next TIMESTAMPTZ NOT NULL
);
