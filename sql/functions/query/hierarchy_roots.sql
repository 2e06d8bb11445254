-- The roots of a hierarchy. Nothing marks them, so they are found by scanning all its nodes.

CREATE FUNCTION roots_per_call() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 100 $$;

-- A node with no parent. A cycle that hangs from no root would never be seen, so its first node counts as one.
CREATE FUNCTION is_root(scope hierarchy_scope, node text) RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
DECLARE
    level text[] := parents_of(scope, node);
    seen text[] := level;
BEGIN
    WHILE level <> '{}' LOOP
        IF node COLLATE "C" > ANY (level) OR EXISTS (SELECT FROM unnest(level) n WHERE parents_of(scope, n) = '{}') THEN
            RETURN false;
        END IF;
        level := new_parents(scope, level, seen);
        seen := seen || level;
    END LOOP;
    RETURN seen = '{}' OR node = ANY (seen);
END $$;

-- One of a node's parents, if it has any. The usual case takes one probe.
CREATE FUNCTION any_parent(scope hierarchy_scope, node text, declared text) RETURNS TABLE (parent text, properties jsonb)
LANGUAGE sql STABLE AS $$
    SELECT e.id, e.properties FROM entries_of_node(scope, declared) e
    UNION ALL SELECT e.id, e.properties FROM unnest(parents_of(scope, node)) other, entries_of_node(scope, other) e
    LIMIT 1
$$;

-- The nodes from which these links lead up to one whose parent is NULL.
CREATE FUNCTION nodes_reaching_root(nodes text[], parents text[]) RETURNS text[]
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    children jsonb := (SELECT jsonb_object_agg(parent, family) FROM (
        SELECT coalesce(l.parent, '') AS parent, jsonb_agg(l.node) AS family
        FROM unnest(nodes, parents) l (node, parent) GROUP BY 1) families);
BEGIN
    RETURN ARRAY(WITH RECURSIVE down (node) AS (
                     SELECT '' UNION SELECT child FROM down, jsonb_array_elements_text(children -> down.node) child)
                 SELECT node FROM down WHERE node <> '');
END $$;

-- Of the `count` nodes after an ID: the last, and those that may be roots. A node is none if a parent comes before it,
-- or if some way up from it ends in a node with no parent. The ways share most of their steps, and each is taken once.
CREATE FUNCTION find_root_candidates(scope hierarchy_scope, after text, count integer, OUT last text, OUT candidates text[])
LANGUAGE plpgsql STABLE AS $$
BEGIN
    WITH RECURSIVE next AS MATERIALIZED (
        SELECT v.* FROM unnest(scope.keys) k, LATERAL (
            SELECT v.id, declared_parent(v.properties) COLLATE "C" AS declared FROM entry_version v
            WHERE v.category_key = k AND v.id > after AND v.source = scope.source
              AND v.since + 0 <= scope.pos AND v.until + 0 > scope.pos ORDER BY v.id LIMIT count) v
        ORDER BY v.id LIMIT count),
    parents AS MATERIALIZED (
        SELECT e.id, n.comes_first, CASE WHEN NOT n.comes_first THEN declared_parent(e.properties) END COLLATE "C" AS declared
        FROM (SELECT n.declared, n.declared < min(n.id) AS comes_first FROM next n GROUP BY 1) n,
             entries_of_node(scope, n.declared) e),
    above (node, declared) AS (
        SELECT p.id, p.declared FROM parents p WHERE NOT p.comes_first
        UNION
        SELECT p.parent COLLATE "C", declared_parent(p.properties) COLLATE "C"
        FROM above a, any_parent(scope, a.node, a.declared) p
        WHERE (a.declared IN (SELECT id FROM parents WHERE NOT comes_first)) IS NOT TRUE),
    links AS (
        SELECT a.node, CASE WHEN a.declared IN (SELECT node FROM above) THEN a.declared
                            ELSE (SELECT p.parent FROM any_parent(scope, a.node, a.declared) p) END AS parent FROM above a),
    non_root_parents (node) AS (
        SELECT p.id FROM parents p WHERE p.comes_first
        UNION ALL SELECT unnest(nodes_reaching_root(array_agg(l.node), array_agg(l.parent))) FROM links l)
    SELECT max(n.id), array_agg(DISTINCT n.id) FILTER (WHERE (n.declared IN (SELECT node FROM non_root_parents)) IS NOT TRUE)
    INTO last, candidates FROM next n;
END $$;

-- The next few roots; none only at the end. `after` and `count` are for the next call: where roots are rare, it scans
-- ever more nodes at once.
CREATE FUNCTION next_roots(scope hierarchy_scope, INOUT after text, INOUT count integer, OUT roots text[])
LANGUAGE plpgsql STABLE AS $$
DECLARE
    growth CONSTANT integer := 8;
    largest_scan CONSTANT integer := 400000;
    scanned record;
BEGIN
    roots := '{}';
    WHILE roots = '{}' AND after IS NOT NULL LOOP
        scanned := find_root_candidates(scope, after, count);
        roots := ARRAY(SELECT node FROM unnest(scanned.candidates) node WHERE is_root(scope, node) LIMIT roots_per_call());
        IF cardinality(roots) = roots_per_call() THEN
            after := roots[roots_per_call()];
            count := greatest(count / growth, roots_per_call());
        ELSE
            after := scanned.last;
            count := least(count * growth, largest_scan);
        END IF;
    END LOOP;
END $$;
