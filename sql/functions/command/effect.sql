-- How a service says what it did. An SQL function is inlined only if it selects one value, such as a ROW; any
-- other is parsed and planned again in every transaction.

-- How many faults a journal record lists. A record's hash depends on it.
CREATE FUNCTION max_listed_faults() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 10000 $$;

-- Whether the faults stop the whole command. With the option `partial` they do only if no entry is left.
CREATE FUNCTION is_rejected(command command, faults jsonb[], refused bigint, entry_count bigint) RETURNS boolean
LANGUAGE sql IMMUTABLE AS $$
    SELECT cardinality(faults) > 0 AND (NOT command.partial OR refused >= entry_count)
$$;

CREATE FUNCTION rejected_effect(faults jsonb[], refused bigint) RETURNS effect
LANGUAGE sql IMMUTABLE AS $$
    SELECT ROW('rejected', faults, 0, 0, 0, 0, refused)::effect
$$;

CREATE FUNCTION applied_effect(faults jsonb[] DEFAULT '{}', refused bigint DEFAULT 0, created bigint DEFAULT 0,
                        updated bigint DEFAULT 0, unchanged bigint DEFAULT 0, deleted bigint DEFAULT 0)
RETURNS effect LANGUAGE sql IMMUTABLE AS $$
    SELECT ROW(CASE WHEN cardinality(faults) = 0 THEN 'accepted' ELSE 'partial' END, faults, created, updated,
               unchanged, deleted, refused)::effect
$$;
