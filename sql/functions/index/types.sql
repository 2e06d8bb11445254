-- What the functions that read the index pass among themselves.

-- The terms from `low` up to `high`. An array of these is an AND of clauses, which are numbered from 1. An entry meets a
-- clause if it has a term in any of that clause's ranges.
CREATE TYPE term_range AS (
    clause integer,
    low    text COLLATE "C",
    high   text COLLATE "C"
);

-- A version of an entry that may be wanted, and may be out of date.
CREATE TYPE candidate AS (
    category_key integer,
    id           text COLLATE "C",
    source       text COLLATE "C",
    since        bigint
);
