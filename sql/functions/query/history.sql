-- The past of an entry, a CIRID or a command.

CREATE FUNCTION record_at(pos bigint) RETURNS SETOF journal_record
LANGUAGE sql STABLE AS $$
    SELECT * FROM journal_record j WHERE j.position = pos OFFSET 0
$$;

CREATE FUNCTION property_named(properties jsonb, id text) RETURNS jsonb
LANGUAGE sql STABLE AS $$
    SELECT jsonb_path_query_first(properties, '$[*] ? (@.id == $id)', jsonb_build_object('id', id))
$$;

-- `before` is NULL where the entry was created, and `after` where it was deleted.
CREATE FUNCTION changes_of_entry(in_category integer, with_id text, with_source text)
RETURNS TABLE (pos bigint, before entry_version, after entry_version)
LANGUAGE sql STABLE AS $$
    WITH version AS MATERIALIZED (
        SELECT v FROM entry_version v WHERE v.category_key = in_category AND v.id = with_id AND v.source = with_source
    )
    SELECT (v).since, CASE WHEN lag((v).until) OVER w = (v).since THEN lag(v) OVER w END, v
    FROM version WINDOW w AS (ORDER BY (v).since)
    UNION ALL
    SELECT (v).until, v, NULL FROM version WHERE (v).deleted
$$;

-- What one command changed. A category has '' for `id` and `source`, and a registry also for `category`.
CREATE FUNCTION objects_changed_at(pos bigint)
RETURNS TABLE (key integer, path text, registry text, category text, category_source text, id text, source text)
LANGUAGE sql STABLE AS $$
    SELECT c.key, c.path, c.registry, c.id, c.source, e.id, e.source
    FROM (SELECT v.category_key, v.id, v.source FROM entry_version v WHERE v.since = pos
          UNION ALL
          SELECT h.category_key, h.id, h.source FROM entry_history h WHERE h.until = pos AND h.deleted OFFSET 0) e,
         LATERAL (SELECT * FROM category c WHERE c.key = e.category_key OFFSET 0) c
    UNION ALL
    (SELECT v.key, v.path, v.registry, v.id, v.source, '', '' FROM category_version v WHERE v.since = pos AND v.live
     UNION
     SELECT h.key, h.path, h.registry, h.id, h.source, '', '' FROM category_history h WHERE h.until = pos)
    UNION ALL
    SELECT NULL, r.id, r.id, '', '', '', ''
    FROM (SELECT v.id FROM registry_version v WHERE v.since = pos
          UNION
          SELECT h.id FROM registry_history h WHERE h.until = pos) r
$$;

-- One of those objects, before the command and after it. A container is given as an entry that has only descriptions.
CREATE FUNCTION versions_around_change(pos bigint, in_category integer, in_registry text, with_id text, with_source text,
                                OUT before entry_version, OUT after entry_version)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    side entry_version;
BEGIN
    FOR side IN
        SELECT * FROM (SELECT * FROM entry_version v WHERE with_id <> '' AND v.category_key = in_category
                                                       AND v.id = with_id AND v.source = with_source OFFSET 0) v
        WHERE pos IN (v.since, v.until)
        UNION ALL
        SELECT v.since, v.key, NULL, NULL, '', '', NULL, NULL, v.descriptions, NULL, NULL, v.until, false
        FROM category_version v WHERE with_id = '' AND v.key = in_category AND v.live AND pos IN (v.since + 0, v.until + 0)
        UNION ALL
        SELECT v.since, NULL, NULL, NULL, '', '', NULL, NULL, v.descriptions, NULL, NULL, v.until, false
        FROM registry_version v WHERE in_category IS NULL AND v.id = in_registry AND pos IN (v.since + 0, v.until + 0)
    LOOP
        IF side.since = pos THEN
            after := side;
        ELSE
            before := side;
        END IF;
    END LOOP;
END $$;

CREATE FUNCTION cirid_is_in_use(shared uuid, pos bigint) RETURNS boolean
LANGUAGE sql STABLE AS $$
    SELECT (SELECT true FROM entry_version v WHERE v.cirid = shared AND v.since + 0 <= pos AND v.until + 0 > pos LIMIT 1) IS NOT NULL
$$;

CREATE FUNCTION entry_as_of(in_category integer, with_id text, with_source text, pos bigint) RETURNS SETOF entry_version
LANGUAGE sql STABLE AS $$
    SELECT * FROM entry_version v WHERE v.category_key = in_category AND v.id = with_id AND v.source = with_source
                                    AND v.since + 0 <= pos AND v.until + 0 > pos OFFSET 0
$$;

-- Where the last entries of a CIRID went, if it has none at `up_to`. One that has since been taken out of the group that
-- it went to leads to where it is now, since that merge was a mistake.
CREATE FUNCTION next_cirids(lost uuid, up_to bigint, visible integer[]) RETURNS TABLE (successor uuid, pos bigint)
LANGUAGE sql STABLE AS $$
    WITH member AS MATERIALIZED (
        SELECT h.* FROM (SELECT * FROM entry_history h WHERE h.cirid = lost OFFSET 0) h
        WHERE h.until <= up_to AND NOT cirid_is_in_use(lost, up_to)
    )
    SELECT CASE WHEN has_left THEN now.cirid ELSE next.cirid END, min(CASE WHEN has_left THEN now.since ELSE m.until END)
    FROM member m
    CROSS JOIN entry_as_of(m.category_key, m.id, m.source, m.until) next
    LEFT JOIN entry_as_of(m.category_key, m.id, m.source, up_to) now ON true,
    LATERAL (SELECT now.id IS NOT NULL AND now.cirid IS DISTINCT FROM next.cirid AND cirid_is_in_use(next.cirid, up_to)) s (has_left)
    WHERE m.until = (SELECT max(until) FROM member) AND m.category_key = ANY (visible)
    GROUP BY 1
$$;

-- And so on from there, as a JSON array of [CIRID, successor, position]. Only entries of the `visible` categories lead the
-- way.
CREATE FUNCTION cirid_successors(start uuid, up_to bigint, visible integer[]) RETURNS text
LANGUAGE sql STABLE STRICT AS $$
    WITH RECURSIVE step (cirid, successor, pos) AS (
        SELECT NULL::uuid, start, 0::bigint
        UNION
        SELECT step.successor, next.successor, next.pos FROM step, next_cirids(step.successor, up_to, visible) next
        WHERE next.successor IS NOT NULL
    )
    SELECT jsonb_agg(jsonb_build_array(cirid, successor, pos::text) ORDER BY pos, cirid, successor)::text
    FROM step WHERE cirid IS NOT NULL
$$;
