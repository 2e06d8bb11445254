-- An entry's array of properties, as a value. Each takes linear time, however many properties there are.
-- The sql functions are inlined, and decide the usual cases without running a query for every entry.

CREATE FUNCTION property_ids(properties jsonb) RETURNS jsonb
LANGUAGE sql IMMUTABLE AS $$
    SELECT jsonb_path_query_array(properties, '$[*].id')
$$;

-- The properties of both arrays by ID, in the order of their first appearance.
CREATE FUNCTION paired_properties(held jsonb, named jsonb)
RETURNS TABLE (place bigint, id text, held_property jsonb, named_property jsonb)
LANGUAGE sql IMMUTABLE AS $$
    SELECT min(p.n), p.property ->> 'id' COLLATE "C",
           (array_agg(p.property) FILTER (WHERE p.n <= coalesce(jsonb_array_length(held), 0)))[1],
           (array_agg(p.property) FILTER (WHERE p.n > coalesce(jsonb_array_length(held), 0)))[1]
    FROM jsonb_array_elements(coalesce(held, '[]') || named) WITH ORDINALITY p (property, n)
    GROUP BY 2
$$;

CREATE FUNCTION named_property_ids(held jsonb, named jsonb, if_held boolean) RETURNS text[]
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN ARRAY(SELECT p.id FROM paired_properties(held, named) p
                 WHERE p.named_property IS NOT NULL AND (p.held_property IS NOT NULL) = if_held ORDER BY p.place);
END $$;

CREATE FUNCTION absent_properties(held jsonb, named jsonb) RETURNS text[]
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN named IS NULL OR property_ids(held) = property_ids(named) THEN '{}'
                ELSE named_property_ids(held, named, false) END
$$;

CREATE FUNCTION shared_properties(held jsonb, named jsonb) RETURNS text[]
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN held IS NULL OR named IS NULL THEN '{}' ELSE named_property_ids(held, named, true) END
$$;

CREATE FUNCTION merge_properties(held jsonb, named jsonb, keeps_rest boolean) RETURNS jsonb
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN (SELECT jsonb_agg(coalesce(CASE WHEN keeps_rest THEN p.held_property || p.named_property END,
                                      p.named_property, p.held_property) ORDER BY p.place)
            FROM paired_properties(held, named) p);
END $$;

-- Properties that are not named stay, and all keep their places.
CREATE FUNCTION revised_properties(held jsonb, named jsonb, keeps_rest boolean) RETURNS jsonb
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN named IS NULL THEN held
                WHEN held IS NULL OR held = named THEN named
                WHEN NOT keeps_rest AND property_ids(held) = property_ids(named) THEN named
                ELSE merge_properties(held, named, keeps_rest) END
$$;

CREATE FUNCTION without_properties(held jsonb, named jsonb) RETURNS jsonb
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN (SELECT jsonb_agg(p.held_property ORDER BY p.place)
            FROM paired_properties(held, named) p WHERE p.named_property IS NULL);
END $$;
