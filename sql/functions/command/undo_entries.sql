-- The step of an Undo that deals with entries.

-- Each once, with the first of these commands that changed it.
CREATE FUNCTION entries_changed_in(undone int8multirange)
RETURNS TABLE (category_key integer, id text, source text, first bigint) LANGUAGE sql STABLE AS $$
    SELECT v.category_key, v.id, v.source, min(v.pos) FROM unnest(undone) r, LATERAL (
        SELECT v.category_key, v.id, v.source, v.since AS pos FROM entry_version v
        WHERE v.since >= lower(r) AND v.since < upper(r)
        UNION ALL
        SELECT h.category_key, h.id, h.source, h.until FROM entry_history h
        WHERE h.until >= lower(r) AND h.until < upper(r) AND h.deleted OFFSET 0) v
    GROUP BY 1, 2, 3
$$;

CREATE FUNCTION conflicting_change_of_entry(undone int8multirange, first bigint, in_category integer, with_id text,
                                         with_source text) RETURNS bigint
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN conflicting_change(undone, first, ARRAY(
        SELECT (v.since, v.until,
                (v.cirid, v.inactive, v.owner, v.name, v.descriptions, v.properties, v.attributes)::text)::undo_version
        FROM entry_version v WHERE v.category_key = in_category AND v.id = with_id AND v.source = with_source));
END $$;

-- For each entry: where its present row is, if it has one; where in the history the row is that it goes back to, if it had
-- one; what that comes to; and the change that stands in the way, if one does.
CREATE FUNCTION undo_steps(undone int8multirange)
RETURNS TABLE (category_key integer, id text, source text, row_id tid, past_row_id tid, action text, conflict bigint)
LANGUAGE sql STABLE AS $$
    SELECT u.category_key, u.id, u.source, p.row_id, past.row_id,
           CASE WHEN p.row_id IS NULL AND past.row_id IS NULL THEN 'none'
                WHEN p.row_id IS NULL THEN 'create'
                WHEN past.row_id IS NULL THEN 'delete'
                ELSE (SELECT CASE WHEN ((p.stored).inactive, (p.stored).owner, (p.stored).name, (p.stored).descriptions,
                                        (p.stored).properties, (p.stored).attributes) IS DISTINCT FROM
                                       (h.inactive, h.owner, h.name, h.descriptions, h.properties, h.attributes) THEN 'update'
                                  WHEN (p.stored).cirid IS NOT DISTINCT FROM h.cirid THEN 'none'
                                  WHEN (p.stored).cirid <> h.cirid THEN 'regroup'
                                  ELSE 'update' END
                      FROM entry_history h WHERE h.ctid = past.row_id) END,
           CASE WHEN NOT (p.stored).since <@ undone OR past.has_others
                THEN conflicting_change_of_entry(undone, u.first, u.category_key, u.id, u.source) END
    FROM entries_changed_in(undone) u
    LEFT JOIN entry_with_row_id(u.category_key, u.id, u.source) p ON true,
    LATERAL (SELECT max(h.ctid) FILTER (WHERE h.until = u.first) AS row_id,
                    bool_or(h.until > u.first AND NOT (h.until <@ undone AND h.since <@ undone)) AS has_others
             FROM entry_history h WHERE h.category_key = u.category_key AND h.id = u.id AND h.source = u.source) past
    OFFSET 0
$$;

-- Whoever may merge may move entries between groups, and whoever may delete a category may delete what is in it.
CREATE FUNCTION missing_right_to_entries(rights text[], undone int8multirange, in_category integer, source text,
                                         action text) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    own_category category := (SELECT c FROM category c WHERE c.key = in_category);
BEGIN
    IF action = 'regroup' AND has_right(rights, 'merge', '') THEN
        RETURN NULL;
    ELSIF action = 'delete' AND own_category.since <@ undone AND has_right(rights, 'delete', own_category.registry) THEN
        RETURN NULL;
    END IF;
    RETURN coalesce(missing_right(rights, 'write', own_category.registry, own_category.registry),
                    missing_right(rights, 'source', source, own_category.registry));
END $$;

-- One statement, so that the steps are worked out once, and spill to disk if they are many. An entry cannot come back to a
-- category that is gone.
CREATE FUNCTION restore_entries(pos bigint, command command, undone int8multirange, INOUT progress undo_progress)
LANGUAGE plpgsql AS $$
DECLARE
    may_go_on boolean := progress.denial IS NULL AND (command.partial OR cardinality(progress.faults) = 0);
    done record;
BEGIN
    WITH step AS MATERIALIZED (
        SELECT s.category_key, s.id, s.source, s.row_id, s.past_row_id, s.action,
               coalesce(s.conflict, CASE WHEN s.action = 'create'
                                         THEN (SELECT c.since FROM category c WHERE c.key = s.category_key AND NOT c.live) END) AS conflict
        FROM undo_steps(undone) s
    ), kind AS MATERIALIZED (
        SELECT s.category_key, s.source, s.action, s.conflict IS NULL AS is_free, count(*) FROM step s GROUP BY 1, 2, 3, 4
    ), totals AS MATERIALIZED (
        SELECT min(missing_right_to_entries(command.rights, undone, k.category_key, k.source, k.action)) AS denial,
               coalesce(sum(k.count) FILTER (WHERE NOT k.is_free), 0) AS refused,
               coalesce(sum(k.count) FILTER (WHERE k.is_free AND k.action = 'create'), 0) AS created,
               coalesce(sum(k.count) FILTER (WHERE k.is_free AND k.action IN ('update', 'regroup')), 0) AS updated,
               coalesce(sum(k.count) FILTER (WHERE k.is_free AND k.action = 'none'), 0) AS unchanged,
               coalesce(sum(k.count) FILTER (WHERE k.is_free AND k.action = 'delete'), 0) AS deleted
        FROM kind k
    ), taken AS NOT MATERIALIZED (
        SELECT s.* FROM step s WHERE s.conflict IS NULL AND s.action <> 'none'
           AND (SELECT may_go_on AND v.denial IS NULL AND (command.partial OR v.refused = 0) FROM totals v)
    ), gone AS (
        DELETE FROM entry e
        USING (SELECT t.row_id, t.action FROM taken t WHERE t.row_id IS NOT NULL ORDER BY t.row_id OFFSET 0) t
        WHERE e.ctid = t.row_id RETURNING e.*, pos, t.action = 'delete'
    ), retired AS (
        INSERT INTO entry_history SELECT * FROM gone RETURNING true
    ), restored AS (
        INSERT INTO entry
        SELECT pos, h.category_key, h.cirid, h.inactive, h.id, h.source, h.owner, h.name, h.descriptions, h.properties,
               h.attributes
        FROM (SELECT t.past_row_id FROM taken t WHERE t.past_row_id IS NOT NULL ORDER BY 1 OFFSET 0) t,
             LATERAL (SELECT * FROM entry_history h WHERE h.ctid = t.past_row_id OFFSET 0) h
        WHERE (SELECT count(*) FROM retired) >= 0 -- so that the old rows are out of the way first
    )
    SELECT v.*, ARRAY(SELECT changed_entry_fault(s.conflict, s.category_key, s.id, s.source)
                      FROM (SELECT * FROM step s WHERE s.conflict IS NOT NULL AND v.refused > 0
                            ORDER BY s.category_key, s.id COLLATE "C", s.source COLLATE "C"
                            LIMIT max_listed_faults()) s) AS faults
    INTO done FROM totals v;

    progress := ROW(progress.faults || done.faults, done.refused, done.created, done.updated, done.unchanged, done.deleted,
                    progress.has_acted OR done.created + done.updated + done.deleted > 0, coalesce(progress.denial, done.denial));
END $$;
