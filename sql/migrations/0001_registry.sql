-- The registry, its history and the journal.
--
-- Names are unqualified: the session's search_path is the one schema that cirbus owns. Keys have the "C"
-- collation, so they compare and sort as bytes. There are no foreign keys, since checking one costs as much
-- as the insert, and all writing is done by the service functions, one command at a time.
--
-- A row's `since` is the journal position that wrote it. An update or delete moves the old row to the
-- history table, with `until` the position that ended it: it held from `since` up to, not including, `until`.
--
-- JSON columns are NULL when empty:
--   descriptions  [{"text", "attributes"?: {"text": {...}}}]
--   properties    [{"id", "dataType"?, "values"?: [{"key"?, "value", "unit"?, "attributes"?}], "attributes"?}]
--   attributes    the UN/CEFACT attributes of each field that has some: {"id": {"schemeID": "SAP"}}

CREATE TABLE registry (
    id           text COLLATE "C" PRIMARY KEY,
    descriptions jsonb,
    attributes   jsonb,
    since        bigint NOT NULL
);

CREATE TABLE registry_history (
    LIKE registry,
    until bigint NOT NULL,
    PRIMARY KEY (id, since)
);
CREATE INDEX registry_by_position ON registry (since);
CREATE INDEX registry_history_by_position ON registry_history (since);
CREATE INDEX registry_history_by_end ON registry_history (until);

-- A deleted category stays, not live, so that its name keeps its key and its entries' history is one story.
CREATE TABLE category (
    key           integer PRIMARY KEY,
    -- Registry, ID and source joined by tabs, which no identifier holds. Sorts as the three do.
    path          text COLLATE "C" NOT NULL,
    registry      text COLLATE "C" NOT NULL,
    id            text COLLATE "C" NOT NULL,
    source        text COLLATE "C" NOT NULL,
    live          boolean NOT NULL,
    reference_uri text COLLATE "C",
    descriptions  jsonb,
    attributes    jsonb,
    since         bigint NOT NULL,
    EXCLUDE USING hash (path WITH =) -- three identifiers can be too long for a b-tree
);
CREATE INDEX category_by_registry ON category (registry);
CREATE INDEX category_by_position ON category (since);

CREATE TABLE category_history (
    LIKE category,
    until bigint NOT NULL,
    PRIMARY KEY (key, since)
);
CREATE INDEX category_history_by_path ON category_history USING hash (path);
CREATE INDEX category_history_by_position ON category_history (since);
CREATE INDEX category_history_by_end ON category_history (until);

CREATE TABLE entry (
    since        bigint NOT NULL,
    category_key integer NOT NULL,
    cirid        uuid,
    inactive     boolean,
    id           text COLLATE "C" NOT NULL,
    source       text COLLATE "C" NOT NULL,
    owner        text COLLATE "C",
    name         text COLLATE "C",
    descriptions jsonb,
    properties   jsonb,
    attributes   jsonb,
    PRIMARY KEY (category_key, id, source)
);
CREATE INDEX entry_by_cirid ON entry (cirid) WHERE cirid IS NOT NULL;
CREATE INDEX entry_by_name ON entry (left(name, 100)) WHERE name IS NOT NULL;
CREATE INDEX entry_by_position ON entry (since);

CREATE TABLE entry_history (
    LIKE entry,
    until   bigint NOT NULL,
    deleted boolean NOT NULL, -- at `until`, rather than replaced
    PRIMARY KEY (category_key, id, source, since)
);
CREATE INDEX entry_history_by_cirid ON entry_history (cirid) WHERE cirid IS NOT NULL;
CREATE INDEX entry_history_by_name ON entry_history (left(name, 100)) WHERE name IS NOT NULL;
CREATE INDEX entry_history_by_position ON entry_history (since);
CREATE INDEX entry_history_by_end ON entry_history (until);

-- The nodes that an entry names as its parents and children, each behind a P or a C. A value that is too long to
-- be an identifier names none.
CREATE FUNCTION hierarchy_links(properties jsonb) RETURNS text[]
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
BEGIN
    RETURN ARRAY(
        SELECT left(p ->> 'id', 1) || node
        FROM jsonb_array_elements(properties) p, jsonb_array_elements(p -> 'values') v,
             btrim(regexp_replace(v ->> 'value', '[ \t\r\n]+', ' ', 'g')) node
        WHERE p ->> 'id' IN ('ParentEntityID', 'ChildEntityID') AND octet_length(node) BETWEEN 1 AND 1000);
END $$;

CREATE INDEX entry_by_link ON entry USING gin (hierarchy_links(properties) COLLATE "C") WITH (fastupdate = off)
    WHERE properties @> '[{"id": "ParentEntityID"}]' OR properties @> '[{"id": "ChildEntityID"}]';
CREATE INDEX entry_history_by_link ON entry_history USING gin (hierarchy_links(properties) COLLATE "C") WITH (fastupdate = off)
    WHERE properties @> '[{"id": "ParentEntityID"}]' OR properties @> '[{"id": "ChildEntityID"}]';

-- Every version, the present one included. Its `until` is the largest bigint.
CREATE VIEW registry_version AS
    SELECT *, 9223372036854775807 AS until FROM registry UNION ALL SELECT * FROM registry_history;
CREATE VIEW category_version AS
    SELECT *, 9223372036854775807 AS until FROM category UNION ALL SELECT * FROM category_history;
CREATE VIEW entry_version AS
    SELECT *, 9223372036854775807 AS until, false AS deleted FROM entry UNION ALL SELECT * FROM entry_history;

-- A text that the message lacked is ''. functions/journal.sql defines the hash.
CREATE TABLE journal_record (
    position  bigint PRIMARY KEY,
    at        timestamptz NOT NULL, -- never before that of the record before
    seed      uuid NOT NULL,        -- of the CIRIDs that the command made, and of its reply's BODID
    queue     text NOT NULL,
    amqp_user text NOT NULL,
    sender    text NOT NULL,
    bod_id    text NOT NULL,
    bod       text NOT NULL,
    rules     text NOT NULL,
    outcome   text NOT NULL,
    digest    bytea NOT NULL,       -- SHA-256 of the message
    hash      bytea NOT NULL,
    result    json NOT NULL,        -- not jsonb: the hash covers its exact text
    body      bytea NOT NULL        -- the message, as one Zstandard frame
);
ALTER TABLE journal_record ALTER body SET STORAGE EXTERNAL;
CREATE UNIQUE INDEX journal_record_by_digest ON journal_record (digest) WHERE outcome <> 'denied';

-- The journal is durable up to the greatest of these. One row for each session that has flushed at once.
CREATE TABLE flush_mark (
    position bigint NOT NULL
);

-- Messages that keep coming back, and how often processing one on its own was begun and not finished.
CREATE TABLE attempt (
    digest bytea PRIMARY KEY,
    count  integer NOT NULL,
    latest timestamptz NOT NULL
);

-- Events are published up to this position.
CREATE TABLE event_cursor (
    position bigint NOT NULL
);
INSERT INTO event_cursor VALUES (0);

-- The views for reporting tools, which docs/sql-views.md describes. Each is a join, so none can be
-- written through.

CREATE VIEW entries AS
SELECT c.registry, c.id AS category, c.source AS category_source, e.source, e.id, e.cirid, e.owner, e.name,
       coalesce(e.inactive, false) AS inactive, e.descriptions -> 0 ->> 'text' AS description, e.descriptions,
       e.since AS position
FROM entry e JOIN category c ON c.key = e.category_key;

CREATE VIEW properties AS
SELECT c.registry, c.id AS category, c.source AS category_source, e.source, e.id, e.cirid,
       p ->> 'id' AS property, p ->> 'dataType' AS data_type,
       v.n::integer AS value_number, v.item ->> 'key' AS key, v.item ->> 'value' AS value, v.item ->> 'unit' AS unit
FROM entry e JOIN category c ON c.key = e.category_key
CROSS JOIN jsonb_array_elements(e.properties) p
LEFT JOIN jsonb_array_elements(p -> 'values') WITH ORDINALITY v (item, n) ON true;

CREATE VIEW equivalences AS
SELECT a.cirid, a.registry, a.category, a.category_source, a.source, a.id, b.registry AS other_registry,
       b.category AS other_category, b.category_source AS other_category_source, b.source AS other_source,
       b.id AS other_id
FROM entries a JOIN entries b ON b.cirid = a.cirid
WHERE (a.registry, a.category, a.category_source, a.source, a.id) <>
      (b.registry, b.category, b.category_source, b.source, b.id);

CREATE VIEW journal AS
SELECT j.position, j.at AS time, j.queue, nullif(j.amqp_user, '') AS amqp_user, nullif(j.sender, '') AS sender,
       nullif(j.bod_id, '') AS bodid, j.bod, j.outcome,
       coalesce((j.result ->> 'created')::bigint, 0) AS created, coalesce((j.result ->> 'updated')::bigint, 0) AS updated,
       coalesce((j.result ->> 'deleted')::bigint, 0) AS deleted,
       coalesce((j.result ->> 'faultCount')::bigint, 0) AS fault_count, (j.result -> 'faults')::jsonb AS faults,
       j.result ->> 'denial' AS denial, encode(j.hash, 'hex') AS hash
FROM journal_record j, (SELECT) not_updatable;
