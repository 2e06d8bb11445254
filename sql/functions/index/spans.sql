-- How the indexer keeps the spans of the index. src/store/index/index.c writes their segments.

-- Held for a round, so that of several processors one follows at a time.
CREATE FUNCTION index_lock() RETURNS bigint
LANGUAGE sql IMMUTABLE AS $$
    SELECT lock_prefix() | 'index_cursor'::regclass::oid::bigint
$$;

CREATE FUNCTION index_backlog() RETURNS bigint
LANGUAGE sql STABLE AS $$
    SELECT greatest(journal_head() - least(terms, standings), 0) FROM index_cursor
$$;

CREATE FUNCTION empty_index() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(index_lock());
    DELETE FROM index_span;
    DELETE FROM index_key;
    DELETE FROM index_term;
    DELETE FROM index_standing;
    DELETE FROM index_member;
    DELETE FROM index_cursor;
    INSERT INTO index_cursor VALUES (0, 0);
END $$;

CREATE FUNCTION remove_span(span index_span) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM index_key k WHERE k.segment BETWEEN first_segment(span.after) AND last_possible_segment(span.after);
    DELETE FROM index_term t WHERE t.segment BETWEEN first_segment(span.after) AND last_possible_segment(span.after);
    DELETE FROM index_span s WHERE s.after = span.after;
END $$;

CREATE FUNCTION entries_per_new_span() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 22000 $$;

-- Moves the cursor on by about one segment's worth of entries, and returns them as a span that is still to be built.
CREATE FUNCTION advance_terms(after bigint) RETURNS index_span
LANGUAGE plpgsql AS $$
DECLARE
    head bigint := journal_head();
    span index_span := ROW(after, NULL, 0, 0, 0, '{}');
BEGIN
    SELECT CASE WHEN count(*) = entries_per_new_span() THEN max(e.since) ELSE head END, count(*) INTO span.up_to, span.entries
    FROM (SELECT e.since FROM entry e WHERE e.since > after AND e.since <= head
          ORDER BY e.since LIMIT entries_per_new_span()) e;
    UPDATE index_span s SET outdated = least(s.outdated + ended.count, s.entries)
    FROM (SELECT (SELECT max(o.after) FROM index_span o WHERE o.after < h.since) AS after, sum(h.count) AS count
          FROM (SELECT h.since, count(*) FROM entry_history h
                WHERE h.until > span.after AND h.until <= span.up_to AND h.since + 0 <= span.after GROUP BY 1) h
          GROUP BY 1) ended
    WHERE s.after = ended.after;
    UPDATE index_cursor SET terms = span.up_to;
    RETURN span;
END $$;

-- Chooses the span to build next, and removes those that it replaces; `after` is NULL if there is nothing to do. A span
-- takes in the ones before it that are not much larger, so that there are few, and an entry is indexed only a few times.
CREATE FUNCTION begin_span(OUT after bigint, OUT up_to bigint)
LANGUAGE plpgsql AS $$
DECLARE
    followed bigint := (SELECT terms FROM index_cursor);
    span index_span;
    earlier index_span;
    largest_merged_span CONSTANT integer := 32000;
    largest_size_ratio CONSTANT integer := 2;
    size integer;
    earlier_size integer;
BEGIN
    IF followed < journal_head() THEN
        span := advance_terms(followed);
    ELSE
        -- A span is written afresh once over half of its entries are out of date.
        SELECT * INTO span FROM index_span s WHERE s.outdated > s.entries / 2 LIMIT 1;
        IF FOUND THEN
            PERFORM remove_span(span);
        END IF;
    END IF;
    size := span.entries - span.outdated;
    FOR earlier IN SELECT * FROM index_span s WHERE s.after < span.after ORDER BY s.after DESC LOOP
        earlier_size := earlier.entries - earlier.outdated;
        EXIT WHEN size + earlier_size > largest_merged_span;
        EXIT WHEN span.outdated = 0 AND earlier_size > largest_size_ratio * size;
        PERFORM remove_span(earlier);
        size := size + earlier_size;
        span.after := earlier.after;
    END LOOP;
    after := span.after;
    up_to := span.up_to;
END $$;

-- What src/registry/terms.c makes the terms of. Properties that are too large come as NULL, with `is_large`.
CREATE FUNCTION entries_to_index(after bigint, up_to bigint)
RETURNS TABLE (category_key integer, id text, source text, since bigint, folded_id text, folded_name text,
               folded_descriptions text, is_large boolean, properties text)
LANGUAGE sql STABLE AS $$
    SELECT e.category_key, e.id, e.source, e.since, search_fold(e.id), search_fold(e.name), search_fold(e.described),
           octet_length(e.properties) > max_indexed_properties_bytes(),
           CASE WHEN octet_length(e.properties) <= max_indexed_properties_bytes() THEN e.properties END
    FROM (SELECT e.category_key, e.id, e.source, e.since, searched_name(e.name) AS name,
                 searched_descriptions(e.descriptions) AS described, e.properties::text
          FROM (SELECT * FROM entry e WHERE e.since > after AND e.since <= up_to
                ORDER BY e.since, e.category_key, e.id, e.source OFFSET 0) e OFFSET 0) e
$$;

CREATE FUNCTION end_span(after bigint, up_to bigint, segments integer, entries integer) RETURNS void
LANGUAGE sql AS $$
    INSERT INTO index_span
    SELECT after, up_to, segments, entries, 0,
           ARRAY(SELECT DISTINCT unnest(k.category_keys) FROM index_key k
                 WHERE k.segment BETWEEN first_segment(after) AND last_possible_segment(after))
    WHERE entries > 0
$$;
