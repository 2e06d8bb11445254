-- The hierarchy that ParentEntityID and ChildEntityID describe. A node is an IDInSource within one registry and
-- source, in whichever category. Senders can declare anything, so the graph may have cycles, nodes with several
-- parents, and links to nodes that do not exist.
--
-- The migrations define four functions that indexes depend on, so their names are fixed:
--   declared_parent  the first value of an entry's ParentEntityID
--   node_gist        a normalised identifier: without white space, and cut short
--   hierarchy_links  all the parents and children that an entry names, each behind a P or a C
--   has_other_links  whether it names a child, or more than one parent

CREATE FUNCTION entries_of_node(scope hierarchy_scope, node text) RETURNS SETOF entry_version
LANGUAGE sql STABLE AS $$
    SELECT v.* FROM unnest(scope.keys) k, LATERAL (
        SELECT * FROM entry_version v WHERE v.category_key = k AND v.id = node AND v.source = scope.source
                                        AND v.since + 0 <= scope.pos AND v.until + 0 > scope.pos OFFSET 0) v
$$;

CREATE FUNCTION node_exists(scope hierarchy_scope, node text) RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM entries_of_node(scope, node));
END $$;

-- The versions, of any registry and source, that name a node as their parent ('P') or their child ('C').
CREATE FUNCTION versions_naming(node text, kind text) RETURNS SETOF entry_version
LANGUAGE sql STABLE AS $$
    SELECT * FROM (SELECT * FROM entry_version v
                   WHERE kind = 'P' AND v.properties @> '[{"id": "ParentEntityID"}]'
                     AND node_gist(declared_parent(v.properties)) COLLATE "C" = node_gist(node) OFFSET 0) v
    WHERE declared_parent(v.properties) = node OR kind || node = ANY (hierarchy_links(v.properties))
    UNION ALL
    (SELECT * FROM entry_version v
     WHERE has_other_links(v.properties) AND hierarchy_links(v.properties) COLLATE "C" @> ARRAY[kind || node] OFFSET 0)
$$;

-- A link counts whichever end declares it. `direction` is 'P' for parents and 'C' for children.
CREATE FUNCTION linked_nodes(scope hierarchy_scope, node text, direction text, OUT present text[], OUT missing text[])
LANGUAGE plpgsql STABLE AS $$
BEGIN
    SELECT coalesce(array_agg(l.id) FILTER (WHERE l.known), '{}'), coalesce(array_agg(l.id) FILTER (WHERE NOT l.known), '{}')
    INTO present, missing
    FROM (SELECT substr(link, 2) COLLATE "C" AS id, node_exists(scope, substr(link, 2)) AS known
          FROM entries_of_node(scope, node) e, unnest(hierarchy_links(e.properties)) link WHERE left(link, 1) = direction
          UNION
          SELECT v.id, true
          FROM versions_naming(node, translate(direction, 'PC', 'CP')) v
          WHERE v.category_key = ANY (scope.keys) AND v.source = scope.source
            AND v.since <= scope.pos AND v.until > scope.pos
          ORDER BY 1) l;
END $$;

CREATE FUNCTION parents_of(scope hierarchy_scope, node text) RETURNS text[]
LANGUAGE sql STABLE AS $$
    SELECT (linked_nodes(scope, node, 'P')).present
$$;

CREATE FUNCTION children_of(scope hierarchy_scope, node text) RETURNS text[]
LANGUAGE sql STABLE AS $$
    SELECT (linked_nodes(scope, node, 'C')).present
$$;

-- One step of a search upwards.
CREATE FUNCTION new_parents(scope hierarchy_scope, nodes text[], seen text[]) RETURNS text[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT unnest(parents_of(scope, node)) FROM unnest(nodes) node EXCEPT SELECT unnest(seen));
END $$;

-- The steps from a node up to `top`, or if that is NULL to a root. NULL if there is no way.
CREATE FUNCTION steps_up(scope hierarchy_scope, node text, top text) RETURNS integer
LANGUAGE plpgsql STABLE AS $$
DECLARE
    level text[] := ARRAY[node];
    seen text[] := level;
    steps integer := 0;
BEGIN
    WHILE level <> '{}' LOOP
        IF EXISTS (SELECT FROM unnest(level) n WHERE CASE WHEN top IS NULL THEN is_root(scope, n) ELSE n = top END) THEN
            RETURN steps;
        END IF;
        level := new_parents(scope, level, seen);
        seen := seen || level;
        steps := steps + 1;
    END LOOP;
    RETURN NULL;
END $$;

-- Of several parents, the one nearest to the top. These choices form a tree, which is what keeps a walk finite
-- and lets a page resume without knowing what the pages before it saw.
CREATE FUNCTION main_parent(scope hierarchy_scope, parents text[], top text) RETURNS text
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF cardinality(parents) < 2 THEN
        RETURN parents[1];
    END IF;
    RETURN (SELECT p FROM unnest(parents) p ORDER BY steps_up(scope, p, top), p COLLATE "C" LIMIT 1);
END $$;

CREATE FUNCTION inspect_node(scope hierarchy_scope, node text, closes_cycle boolean,
                             OUT parents text[], OUT children text[], OUT anomalies jsonb)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    up record := linked_nodes(scope, node, 'P');
    down record := linked_nodes(scope, node, 'C');
BEGIN
    parents := up.present;
    children := down.present;
    IF closes_cycle OR cardinality(parents) > 1 OR up.missing <> '{}' OR down.missing <> '{}' THEN
        anomalies := (SELECT jsonb_agg(jsonb_build_array(kind, other)) FROM (
            SELECT 'cycle', node WHERE closes_cycle
            UNION ALL SELECT 'severalParents', unnest(parents) WHERE cardinality(parents) > 1
            UNION ALL SELECT 'missingParent', unnest(up.missing)
            UNION ALL SELECT 'missingChild', unnest(down.missing)) found (kind, other));
    END IF;
END $$;

-- What a depth-first walk still has to visit once it has come down `walk_path`: last to be visited first, and ending
-- in the walk's own last node.
CREATE FUNCTION resumed_stack(scope hierarchy_scope, walk_path text[], OUT nodes text[], OUT depths integer[])
LANGUAGE plpgsql STABLE AS $$
BEGIN
    SELECT coalesce(array_agg(child ORDER BY depth, child COLLATE "C" DESC), '{}') || walk_path[cardinality(walk_path)],
           coalesce(array_agg(depth ORDER BY depth), '{}') || (cardinality(walk_path) - 1)
    INTO nodes, depths
    FROM generate_series(1, cardinality(walk_path) - 1) depth, unnest(children_of(scope, walk_path[depth])) child
    WHERE child COLLATE "C" > walk_path[depth + 1];
END $$;

-- Depth first from `top`, or from each root, giving the nodes from `least_depth` to `most_depth` that have an entry in
-- `shown`. A node is listed under each of its parents, and its own children only under the main one.
CREATE FUNCTION walk_hierarchy(scope hierarchy_scope, top text, least_depth integer, most_depth bigint,
                               shown hierarchy_scope, walk_path text[], page_size bigint) RETURNS SETOF hierarchy_row
LANGUAGE plpgsql STABLE AS $$
DECLARE
    nodes text[] := CASE WHEN node_exists(scope, top) THEN ARRAY[top] ELSE '{}' END;
    depths integer[] := '{0}';
    height integer;
    scanned_up_to text := coalesce(walk_path[1], '');
    scan_size integer := roots_per_call();
    is_resumed_node boolean := walk_path IS NOT NULL;
    pending text[] := '{}';
    closes_cycle boolean;
    seen record;
    r hierarchy_row := ROW(0, 0, NULL, NULL, NULL, NULL, NULL);
BEGIN
    IF is_resumed_node THEN
        SELECT * INTO nodes, depths FROM resumed_stack(scope, walk_path);
    END IF;
    height := cardinality(nodes);
    WHILE r.n <= page_size LOOP
        IF height = 0 AND pending = '{}' AND top IS NULL THEN
            SELECT * INTO scanned_up_to, scan_size, pending FROM next_roots(scope, scanned_up_to, scan_size);
            r.depth := -1;
        END IF;
        FOR i IN REVERSE cardinality(pending) .. 1 LOOP
            height := height + 1;
            nodes[height] := pending[i];
            depths[height] := r.depth + 1;
        END LOOP;
        EXIT WHEN height = 0;

        r.node := nodes[height];
        r.depth := depths[height];
        height := height - 1;
        walk_path[r.depth + 1] := r.node;
        r.parent := walk_path[r.depth];
        closes_cycle := r.node = ANY (walk_path[1:r.depth]);
        seen := inspect_node(scope, r.node,
                             closes_cycle OR (top IS NULL AND r.depth = 0 AND parents_of(scope, r.node) <> '{}'));
        IF NOT is_resumed_node AND r.depth >= least_depth AND (shown.keys = scope.keys OR node_exists(shown, r.node)) THEN
            r.n := r.n + 1;
            r.has_children := seen.children <> '{}';
            r.anomalies := seen.anomalies;
            r.walk_path := CASE WHEN r.n = page_size THEN array_to_string(walk_path[1:r.depth + 1], E'\t') END;
            RETURN NEXT r;
        END IF;
        is_resumed_node := false;
        IF r.depth < most_depth AND NOT closes_cycle AND (r.depth = 0 OR r.parent = main_parent(scope, seen.parents, top)) THEN
            pending := seen.children;
        ELSE
            pending := '{}';
        END IF;
    END LOOP;
END $$;

CREATE FUNCTION hierarchy_row_of(scope hierarchy_scope, n bigint, depth bigint, node text, parent text)
RETURNS hierarchy_row LANGUAGE sql STABLE AS $$
    SELECT n, depth::integer, node, parent, seen.children <> '{}', seen.anomalies, ''
    FROM inspect_node(scope, node, depth = 0 AND parents_of(scope, node) <> '{}') seen
$$;

-- From a root down to the node, by main parents.
CREATE FUNCTION path_of_node(scope hierarchy_scope, node text) RETURNS SETOF hierarchy_row
LANGUAGE plpgsql STABLE AS $$
DECLARE
    path text[] := '{}';
BEGIN
    WHILE node_exists(scope, node) AND node <> ALL (path) LOOP
        path := node || path;
        EXIT WHEN is_root(scope, node);
        node := main_parent(scope, parents_of(scope, node), NULL);
    END LOOP;
    RETURN QUERY SELECT l.* FROM unnest(path) WITH ORDINALITY p (id, n),
                                 hierarchy_row_of(scope, p.n, p.n - 1, p.id, path[p.n - 1]) l;
END $$;

-- The nodes reached by taking, from the roots down, those whose IDInSource or Name is each step in turn.
CREATE FUNCTION nodes_at_path(scope hierarchy_scope, steps text[]) RETURNS SETOF hierarchy_row
LANGUAGE plpgsql STABLE AS $$
DECLARE
    parents text[];
    nodes text[] := ARRAY(
        SELECT id FROM (SELECT e.id FROM entries_of_node(scope, steps[1]) e UNION
                        SELECT v.id FROM (SELECT * FROM entry_version v WHERE v.name IS NOT NULL
                                          AND left(v.name, indexed_name_length()) = left(steps[1], indexed_name_length())
                                          OFFSET 0) v
                        WHERE v.name = steps[1] AND v.category_key = ANY (scope.keys) AND v.source = scope.source
                          AND v.since <= scope.pos AND v.until > scope.pos) named
        WHERE is_root(scope, id) ORDER BY id);
BEGIN
    FOR depth IN 2 .. cardinality(steps) LOOP
        SELECT array_agg(f.child), array_agg(f.parent) INTO nodes, parents FROM (
            SELECT child COLLATE "C", min(parent COLLATE "C") AS parent
            FROM unnest(nodes) parent, unnest(children_of(scope, parent)) child, entries_of_node(scope, child) e
            WHERE steps[depth] IN (e.id, e.name) GROUP BY 1 ORDER BY 1) f;
    END LOOP;
    RETURN QUERY SELECT l.* FROM unnest(nodes) WITH ORDINALITY f (id, n),
                                 hierarchy_row_of(scope, f.n, cardinality(steps) - 1, f.id, parents[f.n]) l;
END $$;
