-- Numbers that several groups of functions use.
--
-- Here and in the other files, a number in a statement is an IMMUTABLE function with no arguments. The planner folds it
-- to a constant, so the plan is that of the literal. A PL/pgSQL CONSTANT would be a parameter, whose value a generic
-- plan does not know.

-- The `until` of a version that still holds, as the views *_version give it.
CREATE FUNCTION open_ended() RETURNS bigint LANGUAGE sql IMMUTABLE AS $$ SELECT 9223372036854775807 $$;

-- How many characters of a name the index entry_by_name holds.
CREATE FUNCTION indexed_name_length() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 100 $$;

-- The high half of each of our advisory locks: "cirb" in ASCII.
CREATE FUNCTION lock_prefix() RETURNS bigint LANGUAGE sql IMMUTABLE AS $$ SELECT x'63697262'::bigint << 32 $$;
