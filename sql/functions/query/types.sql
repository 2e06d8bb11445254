-- What the functions of the hierarchy pass among themselves.

CREATE TYPE hierarchy_scope AS (
    keys   integer[], -- of the registry's categories
    source text COLLATE "C",
    pos    bigint
);

CREATE TYPE hierarchy_row AS (
    n            bigint, -- counts the nodes of this page
    depth        integer,
    node         text COLLATE "C",
    parent       text COLLATE "C",
    has_children boolean,
    anomalies    jsonb,  -- [[kind, other node]]
    walk_path    text    -- on a page's last node: the way down to it, joined by tabs
);
