-- What has happened, after some position, to the things that a command bears on.

-- The position of the last command that created, changed or deleted an entry.
CREATE FUNCTION last_change(in_category integer, with_id text, with_source text) RETURNS bigint
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN coalesce((SELECT e.since FROM entry_at(in_category, with_id, with_source) e),
                    (SELECT max(h.until) FROM (SELECT h.until FROM entry_history h WHERE h.category_key = in_category
                                               AND h.id = with_id AND h.source = with_source OFFSET 0) h));
END $$;

-- Like category_keys, but a deleted category has its key too.
CREATE FUNCTION category_keys_with_deleted(categories incoming_category[]) RETURNS integer[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT coalesce((SELECT c.key FROM category c WHERE c.path = category_path(i.registry, i.id, i.source)),
                                 missing_category_key())
                 FROM unnest(categories) i);
END $$;

-- The entries of these categories that were changed, came or went. One may be given several times.
CREATE FUNCTION changes_in_categories(after bigint, keys integer[])
RETURNS TABLE (category_key integer, id text, source text, pos bigint) LANGUAGE sql STABLE AS $$
    SELECT v.category_key, v.id, v.source, CASE WHEN v.deleted THEN v.until ELSE v.since END
    FROM unnest(keys) k, LATERAL (SELECT * FROM entry_version v WHERE v.category_key = k OFFSET 0) v
    WHERE v.since > after OR v.deleted AND v.until > after
$$;

-- Likewise for the entries that have or had these CIRIDs.
CREATE FUNCTION changes_in_groups(after bigint, cirids uuid[])
RETURNS TABLE (category_key integer, id text, source text, pos bigint) LANGUAGE sql STABLE AS $$
    SELECT v.category_key, v.id, v.source, CASE WHEN v.until < open_ended() THEN v.until ELSE v.since END
    FROM (SELECT DISTINCT unnest(cirids)) named (cirid),
         LATERAL (SELECT * FROM entry_version v WHERE v.cirid = named.cirid OFFSET 0) v
    WHERE v.since > after OR v.until > after AND v.until < open_ended()
$$;

-- The changes to the entries that a command names: by their keys, by their CIRID, by the container that it deletes, or
-- by the commands that it undoes.
CREATE FUNCTION changes_to_targets(after bigint, command command, registries incoming_registry[],
                                 categories incoming_category[], entries incoming_entry[])
RETURNS TABLE (category_key integer, id text, source text, pos bigint) LANGUAGE plpgsql STABLE AS $$
DECLARE
    keys integer[] := category_keys_with_deleted(categories);
BEGIN
    IF command.service = 'DeleteRegistry' THEN
        keys := ARRAY(SELECT c.key FROM category c WHERE c.registry = (registries[1]).id);
    END IF;
    IF command.service IN ('DeleteRegistry', 'DeleteCategory') THEN
        RETURN QUERY SELECT * FROM changes_in_categories(after, keys);
    END IF;
    RETURN QUERY SELECT u.category_key, u.id, u.source, last.pos
                 FROM entries_changed_in(command.undone::int8multirange) u, last_change(u.category_key, u.id, u.source) last (pos)
                 WHERE command.undone IS NOT NULL AND last.pos > after;
    RETURN QUERY SELECT * FROM changes_in_groups(after, command.old_cirids || command.new_cirid);
    RETURN QUERY SELECT keys[i.category], i.id, i.source, last.pos
                 FROM unnest(entries) i, last_change(keys[i.category], i.id, i.source) last (pos) WHERE last.pos > after;
END $$;
