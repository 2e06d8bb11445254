-- The services CreateRegistry and CreateEquivalentEntries.

CREATE FUNCTION duplicate_faults(command command, categories incoming_category[], keys integer[],
                                 entries incoming_entry[], refused boolean[]) RETURNS jsonb[]
LANGUAGE plpgsql AS $$
DECLARE
    faults jsonb[] := '{}';
    refused_row record;
    property text;
BEGIN
    FOR refused_row IN
        SELECT i.category, i.id, i.source,
               command.on_duplicate = 'fault' AND (e.id IS NOT NULL OR i.first <> i.n) AS is_duplicate,
               CASE WHEN command.on_duplicate = 'fault' THEN shared_properties(e.properties, i.properties::jsonb)
                    ELSE '{}' END || i.repeated_properties AS properties
        FROM unnest(entries) i LEFT JOIN entry_at(keys[i.category], i.id, i.source) e ON true
        WHERE refused[i.n] AND NOT category_is_forbidden(keys[i.category])
    LOOP
        IF refused_row.is_duplicate THEN
            faults := array_append(faults, make_fault('DuplicateEntryFault', categories[refused_row.category],
                                                      refused_row.id, refused_row.source));
        END IF;
        FOREACH property IN ARRAY refused_row.properties LOOP
            faults := array_append(faults, make_fault('DuplicatePropertyFault', categories[refused_row.category],
                                                      refused_row.id, refused_row.source, property));
        END LOOP;
    END LOOP;
    RETURN faults;
END $$;

-- For the option existingOnly.
CREATE FUNCTION absent_entry_faults(categories incoming_category[], keys integer[], entries incoming_entry[]) RETURNS jsonb[]
LANGUAGE plpgsql AS $$
BEGIN
    RETURN ARRAY(SELECT make_fault('EntryNotFoundFault', categories[i.category], i.id, i.source)
                 FROM unnest(entries) i LEFT JOIN entry_at(keys[i.category], i.id, i.source) e ON true WHERE e.id IS NULL);
END $$;

-- Any request: it may have faults, need new containers, or skip or update entries that exist.
CREATE FUNCTION check_and_create(pos bigint, command command, registries incoming_registry[],
                                 categories incoming_category[], keys integer[], entries incoming_entry[])
RETURNS effect LANGUAGE plpgsql AS $$
DECLARE
    needs_containers boolean := NOT command.existing_only AND NOT all_containers_found(registries, keys);
    faults jsonb[] := '{}';
    is_refused boolean[];
    is_new boolean[];
    is_stored boolean[];
    refused bigint;
    created bigint;
    updated bigint := 0;
BEGIN
    IF needs_containers THEN
        SELECT * INTO keys, faults FROM check_container_creation(command, registries, categories, keys);
    END IF;
    SELECT array_agg(s.is_bad), array_agg(NOT s.is_bad AND NOT s.is_taken), array_agg(NOT s.is_bad AND s.is_taken),
           count(*) FILTER (WHERE s.is_bad)
    INTO is_refused, is_new, is_stored, refused
    FROM (SELECT i.first <> i.n OR e.id IS NOT NULL AS is_taken,
                 category_is_forbidden(keys[i.category])
                     OR i.repeated_properties IS NOT NULL
                     OR (command.existing_only AND e.id IS NULL)
                     OR (command.on_duplicate = 'fault' AND (i.first <> i.n OR e.id IS NOT NULL)) AS is_bad
          FROM unnest(entries) i LEFT JOIN entry_at(keys[i.category], i.id, i.source) e ON true) s;
    IF refused > 0 THEN
        faults := faults || duplicate_faults(command, categories, keys, entries, is_refused);
    END IF;
    IF command.existing_only THEN
        faults := faults || absent_entry_faults(categories, keys, entries);
    END IF;
    IF is_rejected(command, faults, refused, cardinality(entries)) THEN
        RETURN rejected_effect(faults, refused);
    END IF;

    IF command.on_duplicate IN ('update', 'patch') THEN
        PERFORM revise_containers(pos, registries, categories, keys, keeps_omitted => true);
        updated := revise_entries(pos, keys, entries, is_stored, keeps_omitted => true,
                                  merges_properties => command.on_duplicate = 'update');
    END IF;
    IF needs_containers THEN
        keys := create_containers(pos, command, registries, categories, keys);
    END IF;
    created := insert_entries(pos, keys, entries, is_new, NULL);
    RETURN applied_effect(faults, refused, created, updated, cardinality(entries) - refused - created - updated);
END $$;

-- The usual request has only new entries, for categories that exist. So it is tried as that, and the primary key says
-- if it is not.
CREATE FUNCTION create_registry(pos bigint, command command, registries incoming_registry[],
                                categories incoming_category[], entries incoming_entry[]) RETURNS effect
LANGUAGE plpgsql AS $$
DECLARE
    keys integer[] := category_keys(categories);
BEGIN
    IF command.may_be_all_new AND all_containers_found(registries, keys) THEN
        BEGIN
            RETURN applied_effect(created => insert_entries(pos, keys, entries, NULL, NULL));
        EXCEPTION WHEN unique_violation THEN
            NULL;
        END;
    END IF;
    RETURN check_and_create(pos, command, registries, categories, keys, entries);
END $$;

-- Items take effect in order, and one may lean on another. So they are played through in memory, on the
-- arrays `present` and `cirids`, indexed by each key's first row; the table is read once and written once.
CREATE FUNCTION create_equivalents(pos bigint, command command, registries incoming_registry[],
                                   categories incoming_category[], entries incoming_entry[]) RETURNS effect
LANGUAGE plpgsql AS $$
DECLARE
    keys integer[] := category_keys(categories);
    faults jsonb[] := missing_containers(registries, categories, keys);
    is_new boolean[] := array_fill(false, ARRAY[cardinality(entries)]);
    gains_cirid boolean[] := is_new;
    present boolean[];
    cirids uuid[];
    existing incoming_entry;
    supplied incoming_entry;
    property text;
    refused bigint := 0;
    created bigint;
    updated bigint := 0;
BEGIN
    SELECT array_agg(e.id IS NOT NULL), array_agg(e.cirid) INTO present, cirids
    FROM unnest(entries) i LEFT JOIN entry_at(keys[i.category], i.id, i.source) e ON true;

    -- Each item is two rows: the existing entry, and then the supplied one.
    FOR n IN 2 .. cardinality(entries) BY 2 LOOP
        existing := entries[n - 1];
        supplied := entries[n];
        IF present[existing.first] AND NOT present[supplied.first] AND supplied.repeated_properties IS NULL THEN
            IF cirids[existing.first] IS NULL THEN
                cirids[existing.first] := coalesce(supplied.cirid, supplied.spare_cirid);
                gains_cirid[existing.first] := true;
            END IF;
            cirids[supplied.first] := cirids[existing.first];
            present[supplied.first] := true;
            is_new[n] := true;
            CONTINUE;
        END IF;

        refused := refused + 1;
        CONTINUE WHEN keys[supplied.category] = missing_category_key();
        IF NOT present[existing.first] THEN
            faults := array_append(faults, make_fault('EntryNotFoundFault', categories[existing.category],
                                                      existing.id, existing.source));
        END IF;
        IF present[supplied.first] THEN
            faults := array_append(faults, make_fault('DuplicateEntryFault', categories[supplied.category],
                                                      supplied.id, supplied.source));
        END IF;
        FOREACH property IN ARRAY coalesce(supplied.repeated_properties, '{}') LOOP
            faults := array_append(faults, make_fault('DuplicatePropertyFault', categories[supplied.category], supplied.id,
                                                      supplied.source, property));
        END LOOP;
    END LOOP;
    IF is_rejected(command, faults, refused, cardinality(entries) / 2) THEN
        RETURN rejected_effect(faults, refused);
    END IF;

    IF true = ANY (gains_cirid) THEN
        updated := replace_entries(pos, ARRAY(
            SELECT entry_with_cirid(e, cirids[i.n])
            FROM unnest(entries) i, entry_at(keys[i.category], i.id, i.source) e WHERE gains_cirid[i.n]));
    END IF;
    created := insert_entries(pos, keys, entries, is_new, cirids);
    RETURN applied_effect(faults, refused, created, updated);
END $$;
