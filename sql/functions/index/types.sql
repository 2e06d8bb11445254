-- What the functions that read the index pass among themselves.

-- The terms from `low` up to `high`. An entry meets an array of these if, for each `clause`, it has a term in one of that
-- need's ranges. Needs are numbered from 1.
CREATE TYPE term_range AS (
    clause integer,
    low  text COLLATE "C",
    high text COLLATE "C"
);

-- A version of an entry that may be wanted, and may be out of date.
CREATE TYPE candidate AS (
    category_key integer,
    id           text COLLATE "C",
    source       text COLLATE "C",
    since        bigint
);
