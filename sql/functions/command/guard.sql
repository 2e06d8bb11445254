-- The option unchangedSince, and the faults that name a later change.

-- `subject` has as many as apply of: registry, category, category source, identifier and source.
CREATE FUNCTION changed_fault(pos bigint, VARIADIC subject text[]) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT jsonb_build_array('ChangedSinceFault', subject[1], subject[2], subject[3], subject[4], subject[5], NULL,
                                     j.position::text, nullif(j.amqp_user, ''), nullif(j.sender, ''), j.bod,
                                     to_char(j.at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'))
            FROM record_at(pos) j);
END $$;

CREATE FUNCTION changed_entry_fault(pos bigint, in_category integer, id text, source text) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT changed_fault(pos, c.registry, c.id, c.source, changed_entry_fault.id, changed_entry_fault.source)
            FROM category c WHERE c.key = in_category);
END $$;

CREATE FUNCTION position_fault(pos bigint) RETURNS jsonb
LANGUAGE sql STABLE AS $$
    SELECT jsonb_build_array('PositionNotFoundFault', NULL, NULL, NULL, NULL, NULL, NULL, pos::text)
$$;

-- Those that its entries would come to have: a link's members' own, and any that it supplies and the entry lacks.
CREATE FUNCTION cirids_to_join(command command, categories incoming_category[], entries incoming_entry[]) RETURNS uuid[]
LANGUAGE plpgsql AS $$
DECLARE
    keys integer[] := category_keys(categories);
    links boolean := command.service IN ('CreateLinks', 'CreateEquivalentEntries');
BEGIN
    RETURN ARRAY(SELECT joined FROM unnest(entries) i LEFT JOIN entry_at(keys[i.category], i.id, i.source) e ON true,
                        unnest(ARRAY[CASE WHEN links THEN e.cirid END, nullif(i.cirid, e.cirid)]) joined
                 WHERE joined IS NOT NULL);
END $$;

-- A change in a registry that the command reaches only through a group is told by its cause alone. These faults go into
-- the journal whole; src/processor/redaction.c takes out of a reply what its user may not read.
CREATE FUNCTION guard_faults(pos bigint, command command, registries incoming_registry[], categories incoming_category[],
                             entries incoming_entry[]) RETURNS jsonb[]
LANGUAGE plpgsql AS $$
DECLARE
    after bigint := command.unchanged_since;
    named text[] := ARRAY(SELECT r.id FROM unnest(registries) r);
BEGIN
    IF after >= pos THEN
        RETURN ARRAY[position_fault(after)];
    END IF;
    RETURN ARRAY(
        SELECT CASE WHEN named = '{}' OR c.registry = ANY (named)
                    THEN changed_fault(late.pos, c.registry, c.id, c.source, late.id, late.source)
                    ELSE changed_fault(late.pos, NULL::text) END
        FROM (SELECT category_key, id COLLATE "C", source COLLATE "C", max(changes.pos) AS pos FROM (
                  SELECT * FROM changes_to_targets(after, command, registries, categories, entries)
                  UNION ALL
                  SELECT * FROM changes_in_groups(after, cirids_to_join(command, categories, entries))) changes
              GROUP BY 1, 2, 3 ORDER BY 1, 2, 3 LIMIT max_listed_faults()) late,
             LATERAL (SELECT * FROM category c WHERE c.key = late.category_key OFFSET 0) c);
END $$;

-- A sender that keeps CIRIDs may supply one that was merged away, or that the entry has since been taken out of. The
-- standard has it applied, which splits a group unnoticed. Describes the first such entry, or returns NULL.
CREATE FUNCTION stale_cirid(categories incoming_category[], entries incoming_entry[]) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    keys integer[] := category_keys(categories);
BEGIN
    RETURN (SELECT format('entry "%s" (source "%s") the CIRID %s, which %s at position %s%s', i.id, i.source, i.cirid,
                          CASE WHEN past.is_own THEN 'it lost' ELSE 'was merged away' END, past.until,
                          ', so it has left the group ' || e.cirid)
            FROM (SELECT * FROM unnest(entries) i
                  WHERE (SELECT true FROM entry_history h WHERE h.cirid = i.cirid LIMIT 1) OFFSET 0) i
            LEFT JOIN entry_at(keys[i.category], i.id, i.source) e ON true,
            LATERAL (SELECT h.until, (h.category_key, h.id, h.source) = (keys[i.category], i.id, i.source) AS is_own, h.deleted
                     FROM (SELECT * FROM entry_history h WHERE h.cirid = i.cirid AND i.cirid IS DISTINCT FROM e.cirid OFFSET 0) h
                     ORDER BY 2 DESC, 1 DESC LIMIT 1) past
            WHERE NOT past.deleted AND (past.is_own OR NOT EXISTS (SELECT FROM entries_of_cirid(i.cirid)))
            LIMIT 1);
END $$;
