-- The numbers of the index's layout. What is stored depends on them, and src/store/index and src/registry/terms.c have the
-- same. sql/migrations/0003_index.sql describes the tables.

-- A span's segments are numbered from its `after` times this.
CREATE FUNCTION segments_per_position() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 65536 $$;

CREATE FUNCTION first_segment(after bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE AS $$
    SELECT after * segments_per_position()
$$;

CREATE FUNCTION last_possible_segment(after bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE AS $$
    SELECT first_segment(after) + (segments_per_position() - 1)
$$;

-- In a row of index_key; and at most, in a row of index_term.
CREATE FUNCTION keys_per_row() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 64 $$;
CREATE FUNCTION terms_per_row() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 64 $$;

-- Where the key of a segment's entry is, in the arrays of its row of index_key.
CREATE FUNCTION key_slot(entry_number smallint) RETURNS integer
LANGUAGE sql IMMUTABLE AS $$
    SELECT entry_number % keys_per_row() + 1
$$;

-- A term has at most so many characters, and then U+0001.
CREATE FUNCTION max_term_length() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 60 $$;

-- Larger properties have no terms.
CREATE FUNCTION max_indexed_properties_bytes() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 65536 $$;
