-- What the program sends to the services, and what they pass among themselves. Every file named types.sql is
-- installed before any function. The rest may refer to each other in any order.
-- src/store/command/command.c writes the first five in binary: their fields must stay in step with it.

CREATE TYPE submission AS (
    digest    bytea,
    seed      uuid,
    "position" bigint,     -- these three are given only on replay; the hash is the one it must come to
    at        timestamptz,
    hash      bytea,
    queue     text,
    amqp_user text,
    sender    text,
    bod_id    text,
    bod       text,
    rules     text,
    denial    text,        -- if given, the message is journalled and not executed
    body      bytea,
    retry_key bytea,       -- by the option retryKey, or under duplicates=bodid
    is_redelivery boolean  -- if it is a duplicate, that may be our doing and not its sender's
);

CREATE TYPE command AS (
    service        text,
    partial        boolean,
    on_duplicate   text,
    return_cirids  boolean,
    merges         boolean,
    new_registries boolean,
    new_categories boolean,
    old_cirids     uuid[],
    new_cirid      uuid,
    existing_only  boolean,
    supplies_cirids boolean,
    may_be_all_new boolean, -- if its entries are new and its categories are not, there is nothing else to judge or do
    unchanged_since bigint,
    undone         text,    -- the rest is for Undo: its positions, as an int8multirange
    lists_changes  boolean,
    rights         text[]   -- its user's lines of the policy, such as write=Plant*; NULL if all is allowed
);

-- The rows of a Plan; src/registry/plan.h says what each service gets. Descriptions, properties and attributes
-- are JSON, cast to jsonb where a row is used. A jsonb parameter would keep its parser's scratch memory, some 5 kB a
-- value, until the statement ends.
CREATE TYPE incoming_registry AS (
    id           text COLLATE "C",
    descriptions text,
    attributes   text
);

CREATE TYPE incoming_category AS (
    n             integer,
    registry      text COLLATE "C",
    id            text COLLATE "C",
    source        text COLLATE "C",
    reference_uri text COLLATE "C",
    descriptions  text,
    attributes    text
);

CREATE TYPE incoming_entry AS (
    n                   integer,
    category            integer,
    first               integer,
    item                integer,
    id                  text COLLATE "C",
    source              text COLLATE "C",
    cirid               uuid,
    spare_cirid         uuid, -- to use if the entry needs a CIRID and has none
    owner               text COLLATE "C",
    name                text COLLATE "C",
    inactive            boolean,
    descriptions        text,
    properties          text,
    attributes          text,
    repeated_properties text[],
    cleared_fields      text[], -- these two with onDuplicate="patch"; the fields by their columns' names
    cleared_properties  text
);

-- A fault is an array: its name, then as much of registry, category, category source, ID, source and
-- property as names its subject; a link conflict ends in the number of its Link, and a later change in its cause.
-- The counts are of entries.
CREATE TYPE effect AS (
    outcome   text,
    faults    jsonb[],
    created   bigint,
    updated   bigint,
    unchanged bigint,
    deleted   bigint,
    refused   bigint
);

CREATE TYPE receipt AS (
    duplicate boolean,
    "position" bigint,
    at        timestamptz,
    seed      uuid,
    rules     text,
    outcome   text,
    result    json,
    changed_at bigint, -- of a sender's duplicate: a later command that changed its entries
    body      bytea,   -- of a duplicate whose bytes differ: the first one's, which the reply is made from
    stale_cirid text,  -- for the log: what it did with a CIRID that is out of date
    is_of_other_user boolean -- of a duplicate: another user sent it first
);

-- One version of something that an Undo may put back. `content` is only compared.
CREATE TYPE undo_version AS (
    since   bigint,
    until   bigint,
    content text
);

-- What the steps have done so far. `denial` says which right is lacking.
CREATE TYPE undo_progress AS (
    faults    jsonb[],
    refused   bigint,
    created   bigint,
    updated   bigint,
    unchanged bigint,
    deleted   bigint,
    has_acted boolean,
    denial    text
);
