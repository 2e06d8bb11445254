-- The services UpdateRegistry and UpdateEntryCIRID.

CREATE FUNCTION update_registry(pos bigint, command command, registries incoming_registry[],
                                categories incoming_category[], entries incoming_entry[]) RETURNS effect
LANGUAGE plpgsql AS $$
DECLARE
    keys integer[] := category_keys(categories);
    missing record := find_missing_objects(registries, categories, keys, entries);
    updated bigint;
BEGIN
    IF is_rejected(command, missing.faults, missing.refused, cardinality(entries)) THEN
        RETURN rejected_effect(missing.faults, missing.refused);
    END IF;
    PERFORM revise_containers(pos, registries, categories, keys, keeps_omitted => false);
    updated := revise_entries(pos, keys, entries, missing.is_valid, keeps_omitted => false, merges_properties => false);
    RETURN applied_effect(missing.faults, missing.refused, updated => updated,
                   unchanged => cardinality(entries) - missing.refused - updated);
END $$;

CREATE FUNCTION update_cirid(pos bigint, command command) RETURNS effect
LANGUAGE plpgsql AS $$
DECLARE
    updated bigint := replace_entries(pos, ARRAY(
        SELECT entry_with_cirid(e, command.new_cirid)
        FROM (SELECT DISTINCT unnest(command.old_cirids)) named (cirid), entries_of_cirid(named.cirid) e));
BEGIN
    RETURN applied_effect(updated => updated);
END $$;
