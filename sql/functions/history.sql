-- The past of an entry or a CIRID.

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

-- Where the entries of a CIRID went whenever it was left with none, and so on from there, as a JSON array of
-- [CIRID, successor, position]. Only entries of the `visible` categories lead the way.
CREATE FUNCTION successors(start uuid, up_to bigint, visible integer[]) RETURNS text
LANGUAGE sql STABLE STRICT AS $$
    WITH RECURSIVE step (cirid, successor, pos) AS (
        SELECT NULL::uuid, start, 0::bigint
        UNION
        SELECT step.successor, moved.cirid, moved.pos FROM step, LATERAL (
            SELECT DISTINCT next.cirid, h.until AS pos
            FROM (SELECT * FROM entry_history h WHERE h.cirid = step.successor OFFSET 0) h,
                 LATERAL (SELECT * FROM entry_version v WHERE v.category_key = h.category_key AND v.id = h.id
                                                          AND v.source = h.source AND v.since + 0 = h.until OFFSET 0) next
            WHERE h.until > step.pos AND h.until <= up_to AND next.cirid <> h.cirid AND h.category_key = ANY (visible)
        ) moved
        WHERE (SELECT true FROM entry_version v
               WHERE v.cirid = step.successor AND v.since + 0 <= moved.pos AND v.until + 0 > moved.pos LIMIT 1) IS NULL
    )
    SELECT jsonb_agg(jsonb_build_array(cirid, successor, pos::text) ORDER BY pos, cirid, successor)::text
    FROM step WHERE cirid IS NOT NULL
$$;
