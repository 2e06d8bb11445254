-- Reading and writing entries, with their history. The services are built from these.
--
-- A session keeps its plans, and may have made them when the tables were empty. So no statement joins a table
-- in a way that leaves the planner a choice: each probes an index once per row, behind an OFFSET 0.
-- A cast to jsonb stands behind one too where an inlined function would otherwise parse its argument at each use.

CREATE FUNCTION entry_at(in_category integer, with_id text, with_source text) RETURNS SETOF entry
LANGUAGE sql STABLE AS $$
    SELECT * FROM entry e WHERE e.category_key = in_category AND e.id = with_id AND e.source = with_source OFFSET 0
$$;

CREATE FUNCTION entries_of_cirid(shared uuid) RETURNS SETOF entry
LANGUAGE sql STABLE AS $$
    SELECT * FROM entry e WHERE e.cirid = shared OFFSET 0
$$;

CREATE FUNCTION entry_with_cirid(e entry, new_cirid uuid) RETURNS entry
LANGUAGE sql IMMUTABLE AS $$
    SELECT ROW(e.since, e.category_key, new_cirid, e.inactive, e.id, e.source, e.owner, e.name, e.descriptions,
               e.properties, e.attributes)::entry
$$;

-- Inserts the rows that `wanted` marks, or all. If `cirids` is given, it has each key's CIRID, by the key's first row.
CREATE FUNCTION insert_entries(pos bigint, keys integer[], entries incoming_entry[], wanted boolean[],
                               cirids uuid[]) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    inserted bigint;
BEGIN
    INSERT INTO entry
    SELECT pos, keys[i.category], CASE WHEN cirids IS NULL THEN coalesce(i.cirid, i.spare_cirid) ELSE cirids[i.first] END,
           i.inactive, i.id, i.source,
           i.owner, i.name, i.descriptions::jsonb, i.properties::jsonb, i.attributes::jsonb
    FROM (SELECT unnest(entries) AS i) listed, LATERAL (SELECT (listed.i).*) i WHERE wanted IS NULL OR wanted[i.n];
    GET DIAGNOSTICS inserted = ROW_COUNT;
    RETURN inserted;
END $$;

-- Moves the rows with these ctids to the history, and returns how many there were.
CREATE FUNCTION move_entries_to_history(pos bigint, row_ids tid[], are_deleted boolean) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    retired bigint;
BEGIN
    WITH gone AS (DELETE FROM entry e WHERE e.ctid = ANY (row_ids) RETURNING e.*)
    INSERT INTO entry_history SELECT gone.*, pos, are_deleted FROM gone;
    GET DIAGNOSTICS retired = ROW_COUNT;
    RETURN retired;
END $$;

-- Puts each version in place of the row with that ctid, and returns how many there were. Deleting and inserting
-- writes as much as an UPDATE would, and needs no join.
CREATE FUNCTION supersede_entries(pos bigint, row_ids tid[], versions entry[]) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    superseded bigint := move_entries_to_history(pos, row_ids, are_deleted => false);
BEGIN
    INSERT INTO entry
    SELECT pos, v.category_key, v.cirid, v.inactive, v.id, v.source, v.owner, v.name, v.descriptions, v.properties,
           v.attributes
    FROM unnest(versions) v;
    RETURN superseded;
END $$;

CREATE FUNCTION entries_differ(a entry, b entry) RETURNS boolean
LANGUAGE sql IMMUTABLE AS $$
    SELECT (a.cirid, a.inactive, a.owner, a.name, a.descriptions, a.properties, a.attributes) IS DISTINCT FROM
           (b.cirid, b.inactive, b.owner, b.name, b.descriptions, b.properties, b.attributes)
$$;

CREATE FUNCTION entry_with_row_id(in_category integer, with_id text, with_source text)
RETURNS TABLE (row_id tid, stored entry) LANGUAGE sql STABLE AS $$
    SELECT e.ctid, e FROM entry e
    WHERE e.category_key = in_category AND e.id = with_id AND e.source = with_source OFFSET 0
$$;

-- Replaces existing entries, each given once, and returns how many that changed. The others keep their
-- version, so that loading the same data again leaves no history.
CREATE FUNCTION replace_entries(pos bigint, versions entry[]) RETURNS bigint
LANGUAGE plpgsql AS $$
BEGIN
    RETURN (SELECT supersede_entries(pos, array_agg(p.row_id), array_agg(v))
            FROM unnest(versions) v, entry_with_row_id(v.category_key, v.id, v.source) p
            WHERE entries_differ(p.stored, v));
END $$;

-- Takes out what a patch clears.
CREATE FUNCTION cleared_entry(e entry, fields text[], properties jsonb) RETURNS entry
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    IF 'owner' = ANY (fields) THEN
        e.owner := NULL;
    END IF;
    IF 'name' = ANY (fields) THEN
        e.name := NULL;
    END IF;
    IF 'descriptions' = ANY (fields) THEN
        e.descriptions := NULL;
    END IF;
    e.attributes := nullif(e.attributes - coalesce(fields, '{}'), '{}');
    IF properties IS NOT NULL THEN
        e.properties := without_properties(e.properties, properties);
    END IF;
    RETURN e;
END $$;

-- Like replace_entries, for the rows that `wanted` marks. A field that a row omits is cleared, unless `keeps_omitted`.
-- A property is replaced whole, unless `merges_properties`. An omitted CIRID is always kept.
CREATE FUNCTION revise_entries(pos bigint, keys integer[], entries incoming_entry[], wanted boolean[],
                               keeps_omitted boolean, merges_properties boolean) RETURNS bigint
LANGUAGE plpgsql AS $$
BEGIN
    RETURN (SELECT supersede_entries(pos, array_agg(r.row_id), array_agg(r.revised)) FROM (
      SELECT row_id, stored, CASE WHEN cleared_fields IS NULL AND cleared_properties IS NULL THEN revised
                               ELSE cleared_entry(revised, cleared_fields, cleared_properties::jsonb) END AS revised FROM (
        SELECT row_id, stored, i.cleared_fields, i.cleared_properties,
               ROW(pos, (stored).category_key, coalesce(i.cirid, (stored).cirid, i.spare_cirid),
                   CASE WHEN keeps_omitted THEN coalesce(i.inactive, (stored).inactive) ELSE i.inactive END,
                   i.id, i.source,
                   CASE WHEN keeps_omitted THEN coalesce(i.owner, (stored).owner) ELSE i.owner END,
                   CASE WHEN keeps_omitted THEN coalesce(i.name, (stored).name) ELSE i.name END,
                   revised_descriptions((stored).descriptions, parsed.descriptions, keeps_omitted),
                   revised_properties((stored).properties, parsed.properties, merges_properties),
                   revised_attributes((stored).attributes, parsed.attributes, keeps_omitted))::entry AS revised
        FROM unnest(entries) i, entry_with_row_id(keys[i.category], i.id, i.source),
             LATERAL (SELECT i.descriptions::jsonb, i.properties::jsonb, i.attributes::jsonb OFFSET 0) parsed
        WHERE wanted[i.n] OFFSET 0) overlaid OFFSET 0) r
        WHERE entries_differ(r.stored, r.revised));
END $$;

-- The faults of a request whose every object has to exist, and for each row whether it is free of them.
CREATE FUNCTION find_missing_objects(registries incoming_registry[], categories incoming_category[], keys integer[],
                             entries incoming_entry[], OUT faults jsonb[], OUT is_valid boolean[], OUT refused bigint)
LANGUAGE plpgsql AS $$
DECLARE
    missing_row record;
    property text;
BEGIN
    faults := missing_containers(registries, categories, keys);
    is_valid := array_fill(true, ARRAY[cardinality(entries)]);
    refused := 0;
    FOR missing_row IN
        SELECT i.n, i.category, i.id, i.source, e.id IS NOT NULL AS present, absent.properties
        FROM unnest(entries) i LEFT JOIN entry_at(keys[i.category], i.id, i.source) e ON true,
             LATERAL (SELECT CASE WHEN e.id IS NOT NULL THEN absent_properties(e.properties, named.properties) END
                      FROM (SELECT i.properties::jsonb OFFSET 0) named OFFSET 0) absent (properties)
        WHERE e.id IS NULL OR absent.properties <> '{}'
    LOOP
        is_valid[missing_row.n] := false;
        refused := refused + 1;
        IF missing_row.present THEN
            FOREACH property IN ARRAY missing_row.properties LOOP
                faults := array_append(faults, make_fault('PropertyNotFoundFault', categories[missing_row.category],
                                                          missing_row.id, missing_row.source, property));
            END LOOP;
        ELSIF category_is_found(keys[missing_row.category]) THEN
            faults := array_append(faults, make_fault('EntryNotFoundFault', categories[missing_row.category],
                                                      missing_row.id, missing_row.source));
        END IF;
    END LOOP;
END $$;
