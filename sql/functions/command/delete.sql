-- The services DeleteRegistry, DeleteCategory, DeleteEntries and DeleteProperties.

CREATE FUNCTION delete_registry(pos bigint, registries incoming_registry[]) RETURNS effect
LANGUAGE plpgsql AS $$
DECLARE
    registry_id text := (registries[1]).id;
    faults jsonb[] := missing_containers(registries, '{}', '{}');
    deleted bigint;
BEGIN
    IF cardinality(faults) > 0 THEN
        RETURN rejected_effect(faults, 0);
    END IF;
    SELECT coalesce(sum(remove_category(pos, c.key)), 0) INTO deleted
    FROM category c WHERE c.registry = registry_id AND c.live;
    WITH gone AS (DELETE FROM registry r WHERE r.id = registry_id RETURNING r.*)
    INSERT INTO registry_history SELECT gone.*, pos FROM gone;
    RETURN applied_effect(deleted => deleted);
END $$;

CREATE FUNCTION delete_category(pos bigint, registries incoming_registry[], categories incoming_category[])
RETURNS effect LANGUAGE plpgsql AS $$
DECLARE
    keys integer[] := category_keys(categories);
    faults jsonb[] := missing_containers(registries, categories, keys);
BEGIN
    IF cardinality(faults) > 0 THEN
        RETURN rejected_effect(faults, 0);
    END IF;
    RETURN applied_effect(deleted => remove_category(pos, keys[1]));
END $$;

CREATE FUNCTION delete_entries(pos bigint, command command, registries incoming_registry[],
                               categories incoming_category[], entries incoming_entry[]) RETURNS effect
LANGUAGE plpgsql AS $$
DECLARE
    keys integer[] := category_keys(categories);
    missing record := find_missing_objects(registries, categories, keys, entries);
    row_ids tid[];
BEGIN
    IF is_rejected(command, missing.faults, missing.refused, cardinality(entries)) THEN
        RETURN rejected_effect(missing.faults, missing.refused);
    END IF;
    row_ids := ARRAY(SELECT p.row_id FROM unnest(entries) i, entry_with_row_id(keys[i.category], i.id, i.source) p);
    PERFORM move_entries_to_history(pos, row_ids, are_deleted => true);
    RETURN applied_effect(missing.faults, missing.refused, deleted => cardinality(entries) - missing.refused);
END $$;

CREATE FUNCTION delete_properties(pos bigint, command command, registries incoming_registry[],
                                  categories incoming_category[], entries incoming_entry[]) RETURNS effect
LANGUAGE plpgsql AS $$
DECLARE
    keys integer[] := category_keys(categories);
    missing record := find_missing_objects(registries, categories, keys, entries);
    is_valid boolean[] := missing.is_valid;
    updated bigint;
BEGIN
    IF is_rejected(command, missing.faults, missing.refused, cardinality(entries)) THEN
        RETURN rejected_effect(missing.faults, missing.refused);
    END IF;
    updated := replace_entries(pos, ARRAY(
        SELECT ROW(pos, e.category_key, e.cirid, e.inactive, e.id, e.source, e.owner, e.name, e.descriptions,
                   without_properties(e.properties, i.properties::jsonb), e.attributes)::entry
        FROM unnest(entries) i, entry_at(keys[i.category], i.id, i.source) e WHERE is_valid[i.n]));
    RETURN applied_effect(missing.faults, missing.refused, updated => updated);
END $$;
