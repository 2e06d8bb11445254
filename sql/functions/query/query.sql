-- What the queries that src/store builds have in common. Their own SQLSTATEs are in src/store/session/failure.c.

-- The JSON columns of a row as one text, for the program to parse once. One that is NULL comes as 0.
CREATE FUNCTION details_json(descriptions jsonb, attributes jsonb, properties jsonb) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT '[' || coalesce(descriptions::text, '0') || ',' || coalesce(attributes::text, '0') || ','
               || coalesce(properties::text, '0') || ']'
$$;

CREATE FUNCTION refuse_oversized_result() RETURNS boolean
LANGUAGE plpgsql AS $$
BEGIN
    RAISE 'the result is over its budget' USING ERRCODE = 'CB001';
END $$;

-- The last position at or before a time. Times never decrease along the journal, so no index is needed.
CREATE FUNCTION position_at(moment timestamptz) RETURNS bigint
LANGUAGE plpgsql STABLE AS $$
DECLARE
    low bigint := 0;
    high bigint := journal_head();
    middle bigint;
BEGIN
    WHILE low < high LOOP
        middle := (low + high + 1) / 2;
        IF (SELECT j.at FROM journal_record j WHERE j.position = middle) <= moment THEN
            low := middle;
        ELSE
            high := middle - 1;
        END IF;
    END LOOP;
    RETURN low;
END $$;

CREATE FUNCTION reached_position(wanted bigint) RETURNS bigint
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF wanted > journal_head() THEN
        RAISE 'position % is past the end of the journal, which is at %', wanted, journal_head()
        USING ERRCODE = 'CB002';
    END IF;
    RETURN wanted;
END $$;

CREATE FUNCTION max_number_bytes() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 100 $$;

-- A value as a number or a time, or NULL if it is none. The reader takes the same forms in a Test.
CREATE FUNCTION as_number(value text) RETURNS numeric
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN octet_length(value) <= max_number_bytes()
                 AND value COLLATE "C" ~ '^[ \t\r\n]*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?[ \t\r\n]*$'
                THEN value::numeric END
$$;

CREATE FUNCTION as_time(value text) RETURNS timestamptz
LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    IF value COLLATE "C" !~ '^\s*\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?(\.\d{0,30})?)?(Z|[+-]\d\d:\d\d)?\s*$' THEN
        RETURN NULL;
    END IF;
    BEGIN
        RETURN regexp_replace(value, '^\s*(\d{4}-\d\d-\d\d)(?=[Z+-])', '\1T00:00')::timestamptz;
    EXCEPTION WHEN data_exception THEN
        RETURN NULL;
    END;
END $$;

CREATE FUNCTION select_properties(properties jsonb, ids text[]) RETURNS jsonb
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
BEGIN
    RETURN (SELECT jsonb_agg(p) FROM jsonb_array_elements(properties) p WHERE p ->> 'id' = ANY (ids));
END $$;
