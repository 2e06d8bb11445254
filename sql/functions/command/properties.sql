-- An entry's array of properties, as a value. Each takes linear time, however many properties there are.
-- The sql functions are inlined, and decide the usual cases without running a query for every entry.

CREATE FUNCTION property_ids(properties jsonb) RETURNS jsonb
LANGUAGE sql IMMUTABLE AS $$
    SELECT jsonb_path_query_array(properties, '$[*].id')
$$;

-- The properties of both arrays by ID, in the order of their first appearance.
CREATE FUNCTION paired_properties(stored jsonb, named jsonb)
RETURNS TABLE (place bigint, id text, stored_property jsonb, named_property jsonb)
LANGUAGE sql IMMUTABLE AS $$
    SELECT min(p.n), p.property ->> 'id' COLLATE "C",
           (array_agg(p.property) FILTER (WHERE p.n <= coalesce(jsonb_array_length(stored), 0)))[1],
           (array_agg(p.property) FILTER (WHERE p.n > coalesce(jsonb_array_length(stored), 0)))[1]
    FROM jsonb_array_elements(coalesce(stored, '[]') || named) WITH ORDINALITY p (property, n)
    GROUP BY 2
$$;

CREATE FUNCTION named_property_ids(stored jsonb, named jsonb, if_stored boolean) RETURNS text[]
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN ARRAY(SELECT p.id FROM paired_properties(stored, named) p
                 WHERE p.named_property IS NOT NULL AND (p.stored_property IS NOT NULL) = if_stored ORDER BY p.place);
END $$;

CREATE FUNCTION absent_properties(stored jsonb, named jsonb) RETURNS text[]
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN named IS NULL OR property_ids(stored) = property_ids(named) THEN '{}'
                ELSE named_property_ids(stored, named, false) END
$$;

CREATE FUNCTION shared_properties(stored jsonb, named jsonb) RETURNS text[]
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN stored IS NULL OR named IS NULL THEN '{}' ELSE named_property_ids(stored, named, true) END
$$;

CREATE FUNCTION merge_properties(stored jsonb, named jsonb, keeps_omitted boolean) RETURNS jsonb
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN (SELECT jsonb_agg(coalesce(CASE WHEN keeps_omitted THEN p.stored_property || p.named_property END,
                                      p.named_property, p.stored_property) ORDER BY p.place)
            FROM paired_properties(stored, named) p);
END $$;

-- Properties that are not named stay, and all keep their places.
CREATE FUNCTION revised_properties(stored jsonb, named jsonb, keeps_omitted boolean) RETURNS jsonb
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN named IS NULL THEN stored
                WHEN stored IS NULL OR stored = named THEN named
                WHEN NOT keeps_omitted AND property_ids(stored) = property_ids(named) THEN named
                ELSE merge_properties(stored, named, keeps_omitted) END
$$;

CREATE FUNCTION without_properties(stored jsonb, named jsonb) RETURNS jsonb
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN (SELECT jsonb_agg(p.stored_property ORDER BY p.place)
            FROM paired_properties(stored, named) p WHERE p.named_property IS NULL);
END $$;
