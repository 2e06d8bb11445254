-- Which systems have a name for the same thing as an entry.
--
-- A home is a registry and a source, joined by a tab. An entry's standing is its own home, and then the homes of all the
-- entries with its CIRID, itself among them: one a line, in order, and none more than twice.

CREATE FUNCTION source_set_key(standing text) RETURNS bigint
LANGUAGE sql STABLE AS $$
    SELECT ('x' || left(encode(sha256(convert_to(standing, 'UTF8')), 'hex'), 16))::bit(64)::bigint
$$;

-- The versions that the commands between two positions, in either order, began or ended. Some come twice.
CREATE FUNCTION versions_between(one bigint, other bigint) RETURNS SETOF entry_version
LANGUAGE sql STABLE AS $$
    SELECT * FROM entry_version v WHERE v.since > least(one, other) AND v.since <= greatest(one, other)
    UNION ALL SELECT * FROM entry_history h WHERE h.until > least(one, other) AND h.until <= greatest(one, other)
$$;

CREATE FUNCTION has_few_changes(one bigint, other bigint, most bigint) RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN NOT EXISTS (SELECT FROM versions_between(one, other) OFFSET most);
END $$;

-- The entries at `pos` whose standing may differ at `other`; if that is NULL, all.
CREATE FUNCTION affected_entries(pos bigint, other bigint)
RETURNS TABLE (category_key integer, id text, source text, since bigint, cirid uuid)
LANGUAGE sql STABLE AS $$
    SELECT v.category_key, v.id, v.source, v.since, v.cirid FROM (
        SELECT * FROM entry_version WHERE other IS NULL
        UNION ALL
        SELECT * FROM versions_between(pos, other) v WHERE other IS NOT NULL AND v.cirid IS NULL
        UNION ALL
        SELECT v.* FROM (SELECT DISTINCT cirid FROM versions_between(pos, other) WHERE other IS NOT NULL) changed,
                        LATERAL (SELECT * FROM entry_version v WHERE v.cirid = changed.cirid OFFSET 0) v) v
    WHERE v.since + 0 <= pos AND v.until + 0 > pos
$$;

CREATE FUNCTION source_sets(pos bigint, other bigint)
RETURNS TABLE (category_key integer, id text, source text, standing text)
LANGUAGE sql STABLE AS $$
    SELECT category_key, id, source, origin || E'\n' || CASE WHEN cirid IS NULL THEN origin ELSE
               string_agg(origin, E'\n') FILTER (WHERE is_listed AND cirid IS NOT NULL)
               OVER (PARTITION BY cirid ORDER BY origin ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING) END
    FROM (SELECT *, origin IS DISTINCT FROM lag(origin, 2) OVER (PARTITION BY cirid ORDER BY origin) AS is_listed
          FROM (SELECT e.*, (((SELECT jsonb_object_agg(c.key, c.registry) FROM category c) ->> e.category_key::text)
                             || E'\t' || e.source) COLLATE "C" AS origin
                FROM affected_entries(pos, other) e OFFSET 0) with_origin) listed
$$;

-- How many entries have each standing: the index's counts, corrected for what has changed, unless that is much.
CREATE FUNCTION source_set_counts(pos bigint) RETURNS TABLE (standing text, entries numeric)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    followed bigint := (SELECT standings FROM index_cursor);
BEGIN
    IF NOT has_few_changes(followed, pos, 100000) THEN
        RETURN QUERY SELECT s.standing, count(*)::numeric FROM source_sets(pos, NULL) s GROUP BY 1;
        RETURN;
    END IF;
    RETURN QUERY SELECT s.standing, sum(s.entries) FROM (
        SELECT s.standing, s.entries FROM index_standing s
        UNION ALL SELECT s.standing, -1 FROM source_sets(followed, pos) s
        UNION ALL SELECT s.standing, 1 FROM source_sets(pos, followed) s) s
    GROUP BY 1 HAVING sum(s.entries) > 0;
END $$;

-- The sources in a standing's group, as often as it lists them, but for those in registries that may not be read.
CREATE FUNCTION readable_sources(standing text, readable text[]) RETURNS text[]
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN ARRAY(SELECT split_part(origin, E'\t', 2) FROM unnest((string_to_array(standing, E'\n'))[2:]) origin
                 WHERE split_part(origin, E'\t', 1) = ANY (readable));
END $$;

-- Each source's entries in the `counted` registries, how many of them are linked, and to which other sources.
CREATE FUNCTION source_counts(pos bigint, counted text[], readable text[])
RETURNS TABLE (source text, other_source text, entries bigint, linked bigint)
LANGUAGE sql STABLE AS $$
    SELECT s.source COLLATE "C", other COLLATE "C", sum(s.entries)::bigint,
           coalesce(sum(s.entries) FILTER (WHERE cardinality(s.sources) > 1), 0)::bigint
    FROM (SELECT split_part(split_part(standing, E'\n', 1), E'\t', 2) AS source, entries,
                 readable_sources(standing, readable) AS sources
          FROM source_set_counts(pos) WHERE split_part(standing, E'\t', 1) = ANY (counted) OFFSET 0) s,
         LATERAL (SELECT DISTINCT nullif(other, s.source) FROM unnest(s.sources) other) o (other)
    GROUP BY 1, 2 ORDER BY 1, 2 NULLS FIRST
$$;

-- The standings, of one source if it is given, that have all the sources in `required` and none in `excluded_sources`; with `linked`
-- another entry, and with `alone` none.
CREATE FUNCTION matching_source_sets(own_source text, required text[], linked boolean, excluded_sources text[], alone boolean,
                                  readable text[]) RETURNS SETOF bigint
LANGUAGE sql STABLE AS $$
    SELECT s.key FROM index_standing s, readable_sources(s.standing, readable) sources
    WHERE sources @> required AND (NOT linked OR cardinality(sources) > 1)
      AND NOT sources && excluded_sources AND (NOT alone OR cardinality(sources) < 2)
      AND (own_source IS NULL OR own_source = split_part(split_part(s.standing, E'\n', 1), E'\t', 2))
$$;

CREATE FUNCTION remove_source_sets(pos bigint, other bigint) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    WITH gone AS (
        DELETE FROM index_member m WHERE m.ctid = ANY (ARRAY(
            SELECT (SELECT m.ctid FROM index_member m
                    WHERE m.category_key = e.category_key AND m.id = e.id AND m.source = e.source)
            FROM affected_entries(pos, other) e))
        RETURNING m.standing_key)
    UPDATE index_standing s SET entries = s.entries - counted.entries
    FROM (SELECT g.standing_key, count(*) AS entries FROM gone g GROUP BY 1) counted WHERE s.key = counted.standing_key;
END $$;

CREATE FUNCTION add_source_sets(pos bigint, other bigint) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    WITH fresh AS MATERIALIZED (SELECT * FROM source_sets(pos, other)),
    counted AS (
        INSERT INTO index_standing AS s SELECT source_set_key(f.standing), f.standing, count(*) FROM fresh f GROUP BY f.standing
        ON CONFLICT (key) DO UPDATE SET entries = s.entries + excluded.entries RETURNING s.key, s.standing)
    INSERT INTO index_member
    SELECT ((SELECT jsonb_object_agg(c.standing, c.key) FROM counted c) -> f.standing)::bigint, f.category_key, f.id, f.source
    FROM fresh f ORDER BY f.category_key, f.id COLLATE "C", f.source COLLATE "C";
END $$;

-- Brings the standings nearer to the journal's head, and returns false if they were there. Once a fifth of the entries
-- have changed, starting afresh is less work than following.
CREATE FUNCTION advance_source_sets() RETURNS boolean
LANGUAGE plpgsql AS $$
DECLARE
    followed bigint := (SELECT standings FROM index_cursor);
    up_to bigint := journal_head();
BEGIN
    IF followed >= up_to THEN
        RETURN false;
    END IF;
    IF has_few_changes(followed, up_to, (SELECT coalesce(sum(s.entries), 0)::bigint / 5 FROM index_standing s)) THEN
        up_to := coalesce((SELECT e.since FROM entry e WHERE e.since > followed AND e.since <= up_to
                           ORDER BY e.since OFFSET 20000 LIMIT 1), up_to);
        PERFORM remove_source_sets(followed, up_to);
        PERFORM add_source_sets(up_to, followed);
        DELETE FROM index_standing s WHERE s.entries = 0;
    ELSE
        DELETE FROM index_member;
        DELETE FROM index_standing;
        PERFORM add_source_sets(up_to, NULL);
    END IF;
    UPDATE index_cursor SET standings = up_to;
    RETURN true;
END $$;
