-- The steps of an Undo that deal with registries and categories. One that the commands created is removed only if it is
-- then empty: what others have put into it stays, and so it does too.

-- `before` is NULL for one that the commands created.
CREATE FUNCTION registries_changed_in(undone int8multirange)
RETURNS TABLE (id text, before registry_history, conflict bigint) LANGUAGE sql STABLE AS $$
    SELECT r.id, (SELECT h FROM registry_history h WHERE h.id = r.id AND h.until + 0 = r.first),
           conflicting_change(undone, r.first,
                              ARRAY(SELECT (v.since, v.until, (v.descriptions, v.attributes)::text)::undo_version
                                    FROM registry_version v WHERE v.id = r.id))
    FROM (SELECT v.id, min(p) AS first FROM registry_version v, unnest(ARRAY[v.since, v.until]) p
          WHERE p <@ undone GROUP BY 1) r ORDER BY 1
$$;

CREATE FUNCTION categories_changed_in(undone int8multirange)
RETURNS TABLE (stored category, before category_history, conflict bigint) LANGUAGE sql STABLE AS $$
    SELECT (SELECT k FROM category k WHERE k.key = c.key),
           (SELECT h FROM category_history h WHERE h.key = c.key AND h.until + 0 = c.first),
           conflicting_change(undone, c.first, ARRAY(
               SELECT (v.since, v.until, (v.reference_uri, v.descriptions, v.attributes)::text)::undo_version
               FROM category_version v WHERE v.key = c.key AND v.live))
    FROM (SELECT v.key, min(p) AS first FROM category_version v, unnest(ARRAY[v.since, v.until]) p
          WHERE v.live AND p <@ undone GROUP BY 1) c ORDER BY c.key
$$;

CREATE FUNCTION restore_registries(pos bigint, command command, undone int8multirange, INOUT progress undo_progress)
LANGUAGE plpgsql AS $$
DECLARE
    r record;
BEGIN
    FOR r IN SELECT c.conflict, (c.before).* FROM registries_changed_in(undone) c WHERE (c.before).id IS NOT NULL LOOP
        progress.denial := coalesce(progress.denial, missing_right(command.rights, 'write', r.id, r.id));
        IF r.conflict IS NOT NULL THEN
            progress := progress_with_conflict(progress, r.conflict, r.id);
            CONTINUE;
        END IF;
        PERFORM revise_registry(pos, ROW(r.id, r.descriptions::text, r.attributes::text), keeps_omitted => false);
        INSERT INTO registry VALUES (r.id, r.descriptions, r.attributes, pos) ON CONFLICT DO NOTHING;
        progress.has_acted := true;
    END LOOP;
END $$;

CREATE FUNCTION restore_categories(pos bigint, command command, undone int8multirange, INOUT progress undo_progress)
LANGUAGE plpgsql AS $$
DECLARE
    c record;
BEGIN
    FOR c IN SELECT k.conflict, (k.stored).live AS is_live, (k.before).* FROM categories_changed_in(undone) k
             WHERE (k.before).key IS NOT NULL
    LOOP
        progress.denial := coalesce(progress.denial, missing_right(command.rights, 'write', c.registry, c.registry));
        IF c.conflict IS NOT NULL THEN
            progress := progress_with_conflict(progress, c.conflict, c.registry, c.id, c.source);
        ELSIF NOT registry_exists(c.registry) THEN
            progress := progress_with_conflict(progress, (SELECT max(h.until) FROM registry_history h WHERE h.id = c.registry),
                                               c.registry);
        ELSIF c.is_live THEN
            PERFORM revise_category(pos, c.key, ROW(0, c.registry, c.id, c.source, coalesce(c.reference_uri, ''),
                                                    c.descriptions::text, c.attributes::text), keeps_omitted => false);
            progress.has_acted := true;
        ELSE
            UPDATE category k SET live = true, reference_uri = c.reference_uri, descriptions = c.descriptions,
                                  attributes = c.attributes, since = pos
            WHERE k.key = c.key;
            progress.has_acted := true;
        END IF;
    END LOOP;
END $$;

CREATE FUNCTION remove_new_categories(pos bigint, command command, undone int8multirange, INOUT progress undo_progress)
LANGUAGE plpgsql AS $$
DECLARE
    c record;
BEGIN
    FOR c IN SELECT k.conflict, (k.stored).* FROM categories_changed_in(undone) k
             WHERE (k.before).key IS NULL AND (k.stored).live
               AND (SELECT true FROM entry e WHERE e.category_key = (k.stored).key LIMIT 1) IS NULL
    LOOP
        progress.denial := coalesce(progress.denial, missing_right(command.rights, 'delete', c.registry, c.registry));
        IF c.conflict IS NOT NULL THEN
            progress := progress_with_conflict(progress, c.conflict, c.registry, c.id, c.source);
        ELSE
            PERFORM remove_category(pos, c.key);
            progress.has_acted := true;
        END IF;
    END LOOP;
END $$;

CREATE FUNCTION remove_new_registries(pos bigint, command command, undone int8multirange, INOUT progress undo_progress)
LANGUAGE plpgsql AS $$
DECLARE
    r record;
BEGIN
    FOR r IN SELECT k.conflict, k.id FROM registries_changed_in(undone) k
             WHERE (k.before).id IS NULL AND registry_exists(k.id)
               AND (SELECT true FROM category c WHERE c.registry = k.id AND c.live LIMIT 1) IS NULL
    LOOP
        progress.denial := coalesce(progress.denial, missing_right(command.rights, 'delete', r.id, r.id));
        IF r.conflict IS NOT NULL THEN
            progress := progress_with_conflict(progress, r.conflict, r.id);
        ELSE
            PERFORM delete_registry(pos, ARRAY[ROW(r.id, NULL, NULL)::incoming_registry]);
            progress.has_acted := true;
        END IF;
    END LOOP;
END $$;
