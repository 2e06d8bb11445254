-- The two services of ProcessLinks.

CREATE FUNCTION link_conflict(category incoming_category, member incoming_entry) RETURNS jsonb
LANGUAGE sql STABLE AS $$
    SELECT make_fault('LinkConflictFault', category, member.id, member.source, NULL, member.item::text)
$$;

-- Works the Links out in memory, as a union-find. A group is known by the number of a row: the first that has
-- its CIRID, or the first of the Link that founds it. `groups` gives each key's group, by the key's first row, and
-- `leaders` says which group another was merged into.
--
-- Returns for each key that a valid Link names whether it does, and the CIRID it ends with; and for each group that
-- was merged away its CIRID and the one it ends with.
CREATE FUNCTION resolve_links(command command, categories incoming_category[], keys integer[], entries incoming_entry[],
                           present boolean[], groups integer[], group_cirids uuid[], OUT faults jsonb[], OUT refused bigint,
                           OUT named boolean[], OUT cirids uuid[], OUT merged uuid[], OUT merged_into uuid[])
LANGUAGE plpgsql AS $$
DECLARE
    leaders integer[] := ARRAY(SELECT generate_series(1, cardinality(entries)));
    link record;
    n integer;
    found_group integer;
    target integer;
    is_valid boolean;
BEGIN
    faults := '{}';
    refused := 0;
    named := array_fill(false, ARRAY[cardinality(entries)]);
    FOR link IN SELECT min(i.n) AS start, array_agg(i.first ORDER BY i.n) AS members,
                       NOT category_is_forbidden(min(keys[i.category]))
                           AND (bool_and(present[i.n]) OR NOT command.existing_only) AS is_allowed,
                       min(i.first) < max(i.first) AS has_several
                FROM unnest(entries) i GROUP BY i.item ORDER BY i.item
    LOOP
        target := NULL;
        is_valid := link.is_allowed;
        FOR member_number IN 1 .. cardinality(link.members) LOOP
            n := link.members[member_number];
            found_group := groups[n];
            WHILE leaders[found_group] <> found_group LOOP
                leaders[found_group] := leaders[leaders[found_group]];
                found_group := leaders[found_group];
            END LOOP;
            groups[n] := found_group;
            target := coalesce(target, found_group);
            IF found_group <> target AND NOT command.merges THEN
                is_valid := false;
                faults := array_append(faults, link_conflict(categories[(entries[n]).category],
                                                             entries[link.start + member_number - 1]));
            END IF;
        END LOOP;
        IF NOT is_valid THEN
            refused := refused + 1;
            CONTINUE;
        END IF;
        IF target IS NULL AND link.has_several THEN
            target := link.start;
            group_cirids[target] := (entries[target]).spare_cirid;
        END IF;
        FOREACH n IN ARRAY link.members LOOP
            IF groups[n] <> target THEN
                leaders[groups[n]] := target;
            END IF;
            groups[n] := target;
            named[n] := true;
        END LOOP;
    END LOOP;

    merged := '{}';
    merged_into := '{}';
    FOR g IN 1 .. cardinality(entries) LOOP
        CONTINUE WHEN leaders[g] = g;
        found_group := g;
        WHILE leaders[found_group] <> found_group LOOP
            leaders[found_group] := leaders[leaders[found_group]];
            found_group := leaders[found_group];
        END LOOP;
        leaders[g] := found_group;
        merged := array_append(merged, group_cirids[g]);
        merged_into := array_append(merged_into, group_cirids[found_group]);
    END LOOP;
    cirids := ARRAY(SELECT group_cirids[leaders[g]] FROM unnest(groups) g);
END $$;

CREATE FUNCTION create_links(pos bigint, command command, registries incoming_registry[],
                             categories incoming_category[], entries incoming_entry[]) RETURNS effect
LANGUAGE plpgsql AS $$
DECLARE
    keys integer[] := category_keys(categories);
    faults jsonb[];
    present boolean[];
    stored uuid[];
    groups integer[];
    resolved record;
    named boolean[];
    cirids uuid[];
    created bigint;
    updated bigint;
BEGIN
    IF command.existing_only THEN
        faults := absent_entry_faults(categories, keys, entries);
    ELSE
        SELECT * INTO keys, faults FROM check_container_creation(command, registries, categories, keys);
    END IF;
    SELECT array_agg(s.is_present ORDER BY s.n), array_agg(s.cirid ORDER BY s.n), array_agg(s.first_of_cirid ORDER BY s.n)
    INTO present, stored, groups
    FROM (SELECT i.n, e.id IS NOT NULL AS is_present, e.cirid,
                 CASE WHEN e.cirid IS NOT NULL THEN min(i.n) OVER (PARTITION BY e.cirid) END AS first_of_cirid
          FROM unnest(entries) i LEFT JOIN entry_at(keys[i.category], i.id, i.source) e ON true) s;
    resolved := resolve_links(command, categories, keys, entries, present, groups, stored);
    faults := faults || resolved.faults;
    IF is_rejected(command, faults, resolved.refused, (entries[cardinality(entries)]).item) THEN
        RETURN rejected_effect(faults, resolved.refused);
    END IF;

    named := resolved.named;
    cirids := resolved.cirids;
    updated := replace_entries(pos, ARRAY(
        SELECT entry_with_cirid(e, m.successor)
        FROM unnest(resolved.merged, resolved.merged_into) m (cirid, successor), entries_of_cirid(m.cirid) e
        UNION ALL
        SELECT entry_with_cirid(e, cirids[i.n]) FROM unnest(entries) i, entry_at(keys[i.category], i.id, i.source) e
        WHERE named[i.n] AND present[i.n] AND stored[i.n] IS NULL));
    IF NOT command.existing_only THEN
        keys := create_containers(pos, command, registries, categories, keys);
    END IF;
    created := insert_entries(pos, keys, entries,
                              ARRAY(SELECT is_named AND NOT was_present FROM unnest(named, present) flags (is_named, was_present)),
                              cirids);
    RETURN applied_effect(faults, resolved.refused, created, updated,
                   (SELECT count(*) FROM unnest(named, present, stored, cirids) r (is_named, was_present, before, after)
                    WHERE is_named AND was_present AND before IS NOT DISTINCT FROM after));
END $$;

CREATE FUNCTION delete_links(pos bigint, command command, registries incoming_registry[],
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
    updated := replace_entries(pos, ARRAY(
        SELECT entry_with_cirid(e, NULL) FROM unnest(entries) i, entry_at(keys[i.category], i.id, i.source) e));
    RETURN applied_effect(missing.faults, missing.refused, updated => updated,
                   unchanged => cardinality(entries) - missing.refused - updated);
END $$;
