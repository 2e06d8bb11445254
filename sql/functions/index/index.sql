-- Finding entries by their terms, which src/registry/terms.h describes.
--
-- The index holds every entry that has stood unchanged since its cursor. So a query takes its candidates from the index
-- and from the versions that are not such, and tests each against the registry. It is exact however far the index lags,
-- and at any position `pos`.

-- U+10FFFF, which sorts after every other.
CREATE FUNCTION last_character() RETURNS text LANGUAGE sql IMMUTABLE AS $$ SELECT chr(1114111) $$;

-- A term ends in U+0001, and the upper bound is longer than any term, so none equals a bound.
CREATE FUNCTION terms_between(clause integer, first_prefix text, last_prefix text) RETURNS term_range
LANGUAGE sql IMMUTABLE AS $$
    SELECT ROW(clause, left(first_prefix, max_term_length()),
               rpad(left(last_prefix, max_term_length()), max_term_length() + 2, last_character()))::term_range
$$;

CREATE FUNCTION terms_starting(clause integer, prefix text) RETURNS term_range
LANGUAGE sql IMMUTABLE AS $$
    SELECT terms_between(clause, prefix, prefix)
$$;

CREATE FUNCTION term_ranges(clauses integer[], first_prefixes text[], last_prefixes text[]) RETURNS term_range[]
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN ARRAY(SELECT terms_between(r.clause, r.first, r.last)
                 FROM unnest(clauses, first_prefixes, last_prefixes) r (clause, first, last));
END $$;

CREATE FUNCTION segments_of(span index_span) RETURNS SETOF bigint
LANGUAGE sql IMMUTABLE AS $$
    SELECT generate_series(first_segment(span.after), first_segment(span.after) + span.segments - 1)
$$;

-- Oldest first: those that may have an entry of these categories at the position.
CREATE FUNCTION index_segments(keys integer[], pos bigint) RETURNS bigint[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT segments_of(s) FROM index_span s WHERE s.after < pos AND s.category_keys && keys ORDER BY 1);
END $$;

-- The rows that a range reaches into, each with the bounds of its part of `numbers`.
CREATE FUNCTION term_blocks(in_segment bigint, low text, high text)
RETURNS TABLE (last_term text, terms text[], starts integer[], numbers smallint[], first integer, last integer)
LANGUAGE sql STABLE AS $$
    SELECT t.last_term, t.terms, t.starts, t.numbers, t.starts[width_bucket(low COLLATE "C", t.terms) + 1] + 1,
           t.starts[width_bucket(high COLLATE "C", t.terms) + 1]
    FROM index_term t
    WHERE t.segment = in_segment AND t.last_term > low
      AND t.last_term <= coalesce((SELECT u.last_term FROM index_term u WHERE u.segment = in_segment AND u.last_term > high
                                   ORDER BY u.last_term LIMIT 1), high)
$$;

-- Those of the segments that have a term for every clause. It costs one probe to pass over most.
CREATE FUNCTION matching_segments(segments bigint[], ranges term_range[]) RETURNS SETOF bigint
LANGUAGE sql STABLE AS $$
    SELECT s FROM unnest(segments) s WHERE NOT EXISTS (
        SELECT FROM generate_series(1, (SELECT max(r.clause) FROM unnest(ranges) r)) wanted WHERE NOT EXISTS (
            SELECT FROM unnest(ranges) r WHERE r.clause = wanted AND (
                SELECT t.terms[width_bucket(r.low, t.terms) + 1] < r.high FROM index_term t
                WHERE t.segment = s AND t.last_term > r.low ORDER BY t.last_term LIMIT 1) OFFSET 0) OFFSET 0)
$$;

CREATE FUNCTION clause_sizes(in_segment bigint, ranges term_range[]) RETURNS TABLE (clause integer, size bigint)
LANGUAGE sql STABLE AS $$
    SELECT r.clause, sum((SELECT coalesce(sum(b.last - b.first + 1), 0) FROM term_blocks(in_segment, r.low, r.high) b))::bigint
    FROM unnest(ranges) r GROUP BY 1
$$;

CREATE FUNCTION postings_of_clause(in_segment bigint, ranges term_range[], wanted integer) RETURNS SETOF smallint
LANGUAGE sql STABLE AS $$
    SELECT unnest(b.numbers[b.first:b.last])
    FROM unnest(ranges) r, LATERAL (SELECT * FROM term_blocks(in_segment, r.low, r.high) OFFSET 0) b WHERE r.clause = wanted
$$;

-- The numbers of a segment's entries that meet the clauses, in order.
-- A clause that very many meet is left to the test of the few that meet the others.
CREATE FUNCTION matching_postings(in_segment bigint, ranges term_range[]) RETURNS smallint[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    numbers smallint[];
    common_factor CONSTANT integer := 100;
    next record;
BEGIN
    FOR next IN SELECT * FROM clause_sizes(in_segment, ranges) n ORDER BY n.size LOOP
        EXIT WHEN next.size > common_factor * cardinality(numbers);
        IF numbers IS NULL THEN
            numbers := ARRAY(SELECT n FROM postings_of_clause(in_segment, ranges, next.clause) n ORDER BY 1);
        ELSE
            numbers := ARRAY(SELECT * FROM postings_of_clause(in_segment, ranges, next.clause) INTERSECT SELECT unnest(numbers)
                             ORDER BY 1);
        END IF;
    END LOOP;
    RETURN numbers;
END $$;

-- Oldest first, and read only as far as they are asked for.
CREATE FUNCTION indexed_candidates(segments bigint[], ranges term_range[]) RETURNS SETOF candidate
LANGUAGE sql STABLE AS $$
    SELECT k.* FROM (SELECT * FROM matching_segments(segments, ranges) OFFSET 0) s (segment),
    LATERAL (SELECT matching_postings(s.segment, ranges) OFFSET 0) found (numbers),
    LATERAL (SELECT generate_subscripts(found.numbers, 1) OFFSET 0) place (i),
    LATERAL (SELECT found.numbers[place.i] WHERE found.numbers[place.i] IS DISTINCT FROM found.numbers[place.i - 1]
             OFFSET 0) one (n),
    LATERAL (SELECT k.category_keys[key_slot(n)], k.ids[key_slot(n)], k.sources[key_slot(n)], k.sinces[key_slot(n)]
             FROM index_key k WHERE k.segment = s.segment AND k.block = n / keys_per_row() OFFSET 0) k
$$;

-- What stood at the position, and may be missing from the index.
CREATE FUNCTION unindexed_entries(pos bigint) RETURNS SETOF entry
LANGUAGE sql STABLE AS $$
    SELECT * FROM entry e WHERE e.since > (SELECT terms FROM index_cursor) AND e.since <= pos
    UNION ALL
    SELECT h.since, h.category_key, h.cirid, h.inactive, h.id, h.source, h.owner, h.name, h.descriptions, h.properties,
           h.attributes
    FROM entry_history h WHERE h.until > pos AND h.since + 0 <= pos
$$;

-- Each once: what the index has for the ranges, what it may lack, and the entries whose properties have no terms.
CREATE FUNCTION all_candidates(segments bigint[], ranges term_range[], pos bigint)
RETURNS TABLE (category_key integer, id text, source text, since bigint, is_indexed boolean)
LANGUAGE sql STABLE AS $$
    SELECT k.category_key, k.id, k.source, k.since, bool_or(k.is_indexed) FROM (
        SELECT *, true AS is_indexed FROM indexed_candidates(segments, ranges)
        UNION ALL SELECT e.category_key, e.id, e.source, e.since, false FROM unindexed_entries(pos) e
        UNION ALL SELECT *, false FROM indexed_candidates(segments, ARRAY[terms_starting(1, 'x')])) k
    GROUP BY 1, 2, 3, 4
$$;

-- Whether the index is the quicker way to a page of so many rows, or with NULL to all. It reads every candidate for each
-- page, while a scan in key order fills a page the sooner the more there are.
CREATE FUNCTION has_few_candidates(segments bigint[], ranges term_range[], pos bigint, page_size bigint) RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
DECLARE
    always_few CONSTANT integer := 100;
    largest_share CONSTANT float := 0.25;
    total float := (SELECT coalesce(sum(s.entries), 0) FROM index_span s
                    WHERE first_segment(s.after) = ANY (has_few_candidates.segments));
    budget bigint := always_few + least(total * largest_share, sqrt(total * page_size));
    segment bigint;
BEGIN
    budget := budget - (SELECT count(*) FROM (SELECT FROM unindexed_entries(pos) LIMIT budget + 1) u);
    FOR segment IN SELECT * FROM matching_segments(segments, ranges) LOOP
        EXIT WHEN budget < 0;
        budget := budget - (SELECT min(n.size) FROM clause_sizes(segment, ranges) n);
    END LOOP;
    RETURN budget >= 0;
END $$;

-- How many rows of index_term to read for so many entries. The rows at both ends of a range may be only partly in it.
CREATE FUNCTION term_rows_holding(entries bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE AS $$
    SELECT entries / terms_per_row() + 2
$$;

-- Narrows the terms that start with `prefix` to the highest or the lowest, so that `wanted` entries have them if so many
-- have any.
CREATE FUNCTION top_value_ranges(segments bigint[], prefix text, highest boolean, wanted bigint) RETURNS term_range[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    whole term_range := terms_starting(1, prefix);
    bound text;
BEGIN
    SELECT left(term, -1) INTO bound FROM (
        SELECT term, sum(b.starts[i + 1] - b.starts[i])
                     OVER (ORDER BY CASE WHEN highest THEN term END DESC, term ROWS UNBOUNDED PRECEDING) AS reached
        FROM unnest(segments) s, LATERAL (
            (SELECT * FROM term_blocks(s, whole.low, whole.high) WHERE highest ORDER BY last_term DESC
             LIMIT term_rows_holding(wanted))
            UNION ALL
            (SELECT * FROM term_blocks(s, whole.low, whole.high) WHERE NOT highest ORDER BY last_term
             LIMIT term_rows_holding(wanted))) b,
            unnest(b.terms) WITH ORDINALITY t (term, i)
        WHERE term > whole.low AND term < whole.high) running
    WHERE reached >= wanted ORDER BY reached LIMIT 1;
    IF bound IS NULL THEN
        RETURN ARRAY[whole];
    ELSIF highest THEN
        RETURN ARRAY[terms_between(1, bound, prefix)];
    END IF;
    RETURN ARRAY[terms_between(1, prefix, bound)];
END $$;
