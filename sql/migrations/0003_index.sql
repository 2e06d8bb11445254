-- The index: what a follower derives from the registry, apart from the commands. It is in no journal record, and
-- emptying it changes no answer. functions/index.sql says how it is read.

-- The journal positions up to which the terms, and the standings, are kept.
CREATE TABLE index_cursor (
    terms     bigint NOT NULL,
    standings bigint NOT NULL
);
ALTER TABLE index_cursor REPLICA IDENTITY FULL;
INSERT INTO index_cursor VALUES (0, 0);

-- The entries that some commands wrote, and that still stood when the span was built. They are numbered from 0 within
-- each of its segments, in the order of position and key. A span is never changed, but built anew.
CREATE TABLE index_span (
    after         bigint PRIMARY KEY, -- its segments are numbered from after * 65536
    up_to         bigint NOT NULL,
    segments      integer NOT NULL,
    entries       integer NOT NULL,
    outdated      integer NOT NULL,   -- how many have been changed or deleted since, or more
    category_keys integer[] NOT NULL
);

-- Entry n of a segment is element n % 64 + 1 of block n / 64.
CREATE TABLE index_key (
    segment       bigint,
    block         integer,
    category_keys integer[] NOT NULL,
    ids           text[] COLLATE "C" NOT NULL,
    sources       text[] COLLATE "C" NOT NULL,
    sinces        bigint[] NOT NULL,
    PRIMARY KEY (segment, block)
) WITH (toast_tuple_target = 8160);

-- A segment's terms in order, some to a row. Term i belongs to the entries numbers[starts[i] + 1 : starts[i + 1]].
CREATE TABLE index_term (
    segment   bigint,
    last_term text COLLATE "C",
    terms     text[] COLLATE "C" NOT NULL,
    starts    integer[] NOT NULL,
    numbers   smallint[] NOT NULL,
    PRIMARY KEY (segment, last_term)
) WITH (toast_tuple_target = 8160);
ALTER TABLE index_term ALTER numbers SET STORAGE EXTERNAL;

-- An entry's standing is its own registry and source, and those of all that share its CIRID: see
-- functions/standings.sql. There are few different ones.
CREATE TABLE index_standing (
    key      bigint PRIMARY KEY,
    standing text COLLATE "C" NOT NULL,
    entries  bigint NOT NULL
);

CREATE TABLE index_member (
    standing_key bigint NOT NULL,
    category_key integer,
    id           text COLLATE "C",
    source       text COLLATE "C",
    PRIMARY KEY (category_key, id, source)
);

-- Most entries that have a link have one parent. Indexing that by a plain expression costs a command far less than
-- hierarchy_links and a GIN index do, so those are kept for the rest.

CREATE FUNCTION declared_parent(properties jsonb) RETURNS text LANGUAGE sql IMMUTABLE
RETURN jsonb_path_query_first(properties, '$[*] ? (@.id == "ParentEntityID").values[0].value') #>> '{}';

-- The same for all the ways to write a node's ID, and for a few other IDs.
CREATE FUNCTION node_gist(node text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN left(translate(node, E' \t\r\n', ''), 200);

CREATE FUNCTION has_other_links(properties jsonb) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN properties @? '$[*] ? (@.id == "ChildEntityID" || @.id == "ParentEntityID" && exists(@.values[1]))';

DROP INDEX entry_by_link, entry_history_by_link;
CREATE INDEX entry_by_parent ON entry (node_gist(declared_parent(properties)) COLLATE "C")
    WHERE properties @> '[{"id": "ParentEntityID"}]';
CREATE INDEX entry_history_by_parent ON entry_history (node_gist(declared_parent(properties)) COLLATE "C")
    WHERE properties @> '[{"id": "ParentEntityID"}]';
CREATE INDEX entry_by_link ON entry USING gin (hierarchy_links(properties) COLLATE "C") WITH (fastupdate = off)
    WHERE has_other_links(properties);
CREATE INDEX entry_history_by_link ON entry_history USING gin (hierarchy_links(properties) COLLATE "C") WITH (fastupdate = off)
    WHERE has_other_links(properties);
