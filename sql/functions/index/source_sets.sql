-- Which systems have a name for the same thing as an entry.
--
-- An origin is a registry and a source, joined by a tab. An entry's source set is a text: its own origin, and then the
-- origins of all the entries with its CIRID, itself among them. They come one a line, in order, and none more than twice.
--
-- The migrations call a source set a "standing", so these names are fixed: the table index_standing and its column
-- `standing`, index_member.standing_key, and index_cursor.standings. The rows here have a column `standing` to match.

-- Up to so many changes, correcting the index's counts is quicker than counting afresh.
CREATE FUNCTION max_corrected_changes() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 100000 $$;

-- About how many changed entries one call of advance_source_sets follows.
CREATE FUNCTION source_set_step() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 20000 $$;

CREATE FUNCTION origin_registry(origin text) RETURNS text LANGUAGE sql IMMUTABLE AS $$ SELECT split_part(origin, E'\t', 1) $$;
CREATE FUNCTION origin_source(origin text) RETURNS text LANGUAGE sql IMMUTABLE AS $$ SELECT split_part(origin, E'\t', 2) $$;
CREATE FUNCTION own_origin(source_set text) RETURNS text
LANGUAGE sql IMMUTABLE AS $$ SELECT split_part(source_set, E'\n', 1) $$;

-- The first 64 bits of its SHA-256.
CREATE FUNCTION source_set_key(source_set text) RETURNS bigint
LANGUAGE sql STABLE AS $$
    SELECT ('x' || left(encode(sha256(convert_to(source_set, 'UTF8')), 'hex'), 16))::bit(64)::bigint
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

-- The entries at `pos` whose source set may differ at `other`; if that is NULL, all.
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

-- The source sets of the affected entries. An origin is listed unless the row two before has the same.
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

-- How many entries have each source set: the index's counts, corrected for what has changed, unless that is much.
CREATE FUNCTION source_set_counts(pos bigint) RETURNS TABLE (standing text, entries numeric)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    followed bigint := (SELECT standings FROM index_cursor);
BEGIN
    IF NOT has_few_changes(followed, pos, max_corrected_changes()) THEN
        RETURN QUERY SELECT s.standing, count(*)::numeric FROM source_sets(pos, NULL) s GROUP BY 1;
        RETURN;
    END IF;
    RETURN QUERY SELECT s.standing, sum(s.entries) FROM (
        SELECT s.standing, s.entries FROM index_standing s
        UNION ALL SELECT s.standing, -1 FROM source_sets(followed, pos) s
        UNION ALL SELECT s.standing, 1 FROM source_sets(pos, followed) s) s
    GROUP BY 1 HAVING sum(s.entries) > 0;
END $$;

-- The sources in a source set's group, as often as it lists them, but for those in registries that may not be read.
CREATE FUNCTION readable_sources(source_set text, readable text[]) RETURNS text[]
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN ARRAY(SELECT origin_source(origin) FROM unnest((string_to_array(source_set, E'\n'))[2:]) origin
                 WHERE origin_registry(origin) = ANY (readable));
END $$;

-- Each source's entries in the `counted` registries, how many of them are linked, and to which other sources.
CREATE FUNCTION source_counts(pos bigint, counted text[], readable text[])
RETURNS TABLE (source text, other_source text, entries bigint, linked bigint)
LANGUAGE sql STABLE AS $$
    SELECT s.source COLLATE "C", other COLLATE "C", sum(s.entries)::bigint,
           coalesce(sum(s.entries) FILTER (WHERE cardinality(s.sources) > 1), 0)::bigint
    FROM (SELECT origin_source(own_origin(standing)) AS source, entries,
                 readable_sources(standing, readable) AS sources
          FROM source_set_counts(pos) WHERE origin_registry(standing) = ANY (counted) OFFSET 0) s,
         LATERAL (SELECT DISTINCT nullif(other, s.source) FROM unnest(s.sources) other) o (other)
    GROUP BY 1, 2 ORDER BY 1, 2 NULLS FIRST
$$;

-- The keys of the source sets that have all the `required` sources and none of the `excluded_sources`. With `linked`
-- the group must have another entry, and with `alone` it must not. `own_source` may be NULL, for any.
CREATE FUNCTION matching_source_sets(own_source text, required text[], linked boolean, excluded_sources text[], alone boolean,
                                  readable text[]) RETURNS SETOF bigint
LANGUAGE sql STABLE AS $$
    SELECT s.key FROM index_standing s, readable_sources(s.standing, readable) sources
    WHERE sources @> required AND (NOT linked OR cardinality(sources) > 1)
      AND NOT sources && excluded_sources AND (NOT alone OR cardinality(sources) < 2)
      AND (own_source IS NULL OR own_source = origin_source(own_origin(s.standing)))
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

-- Brings the source sets nearer to the journal's head, and returns false if they were there. Once a fifth of the entries
-- have changed, starting afresh is less work than following.
CREATE FUNCTION advance_source_sets() RETURNS boolean
LANGUAGE plpgsql AS $$
DECLARE
    followed bigint := (SELECT standings FROM index_cursor);
    up_to bigint := journal_head();
    rebuild_divisor CONSTANT integer := 5;
BEGIN
    IF followed >= up_to THEN
        RETURN false;
    END IF;
    IF has_few_changes(followed, up_to,
                       (SELECT coalesce(sum(s.entries), 0)::bigint FROM index_standing s) / rebuild_divisor) THEN
        up_to := coalesce((SELECT e.since FROM entry e WHERE e.since > followed AND e.since <= up_to
                           ORDER BY e.since OFFSET source_set_step() LIMIT 1), up_to);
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
