-- The service Undo. Each registry, category and entry that the `undone` commands changed is put back as it was before the
-- first of them changed it, unless another command has changed it since. No step holds all the entries in memory.

-- The last of another command's changes that stands in the way, from `first` on; or NULL. Changes that an Undo has taken
-- back to the letter do not, so that commands can be undone one after another, backwards.
CREATE FUNCTION conflicting_change(undone int8multirange, first bigint, versions undo_version[]) RETURNS bigint
LANGUAGE plpgsql STABLE AS $$
DECLARE
    change record;
    left_by_undone text;
    conflict_at bigint;
BEGIN
    FOR change IN
        SELECT c.pos, max(c.content) AS content
        FROM unnest(versions) v, LATERAL (VALUES (v.since, v.content), (v.until, NULL)) c (pos, content)
        WHERE c.pos >= first AND c.pos < open_ended() GROUP BY 1 ORDER BY 1
    LOOP
        IF change.pos <@ undone THEN
            EXIT WHEN conflict_at IS NOT NULL;
            left_by_undone := change.content;
        ELSIF change.content IS NOT DISTINCT FROM left_by_undone AND (SELECT j.bod FROM record_at(change.pos) j) = 'ProcessUndo' THEN
            conflict_at := NULL;
        ELSE
            conflict_at := change.pos;
        END IF;
    END LOOP;
    RETURN conflict_at;
END $$;

CREATE FUNCTION progress_with_conflict(progress undo_progress, pos bigint, VARIADIC subject text[]) RETURNS undo_progress
LANGUAGE plpgsql STABLE AS $$
BEGIN
    progress.faults := progress.faults || changed_fault(pos, VARIADIC subject);
    RETURN progress;
END $$;

-- Rights come before every other fault.
CREATE FUNCTION effect_unless_denied(otherwise effect, denial text) RETURNS effect
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN denial IS NULL THEN otherwise ELSE ROW('denied', ARRAY[to_jsonb(denial)], 0, 0, 0, 0, 0)::effect END
$$;

CREATE FUNCTION undo_result(command command, progress undo_progress) RETURNS effect
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    IF progress.denial IS NOT NULL OR (cardinality(progress.faults) > 0 AND NOT (command.partial AND progress.has_acted)) THEN
        RETURN effect_unless_denied(rejected_effect(progress.faults, progress.refused), progress.denial);
    END IF;
    RETURN applied_effect(progress.faults, progress.refused, progress.created,
                          progress.updated, progress.unchanged, progress.deleted);
END $$;

-- Containers come back before what they hold, and go after it. A refusal can be found at any step, so the caller must be
-- able to roll all of them back. It does that by raising, and catching, the SQLSTATE CB004.
CREATE FUNCTION run_undo_steps(pos bigint, command command, undone int8multirange) RETURNS undo_progress
LANGUAGE plpgsql AS $$
DECLARE
    progress undo_progress := ROW('{}', 0, 0, 0, 0, 0, false, NULL);
BEGIN
    progress := restore_registries(pos, command, undone, progress);
    progress := restore_categories(pos, command, undone, progress);
    progress := restore_entries(pos, command, undone, progress);
    progress := remove_new_categories(pos, command, undone, progress);
    RETURN remove_new_registries(pos, command, undone, progress);
END $$;

-- For an undo that will not be executed: the right that its user lacks to those of its commands that exist, or NULL. What a
-- step needs depends on what the steps before it did, so they are run, and rolled back.
CREATE FUNCTION undo_denial(pos bigint, command command) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    existing int8multirange := command.undone::int8multirange * int8multirange(int8range(1, pos));
    progress undo_progress;
BEGIN
    IF command.rights IS NULL THEN
        RETURN NULL;
    END IF;
    BEGIN
        progress := run_undo_steps(pos, command, existing);
        RAISE USING ERRCODE = 'CB004';
    EXCEPTION WHEN SQLSTATE 'CB004' THEN
        RETURN progress.denial;
    END;
END $$;

CREATE FUNCTION undo_commands(pos bigint, command command) RETURNS effect
LANGUAGE plpgsql AS $$
DECLARE
    undone int8multirange := command.undone::int8multirange;
    effect effect;
BEGIN
    IF upper(undone) > pos THEN
        RETURN effect_unless_denied(rejected_effect(ARRAY[position_fault(upper(undone) - 1)], 0), undo_denial(pos, command));
    END IF;
    BEGIN
        effect := undo_result(command, run_undo_steps(pos, command, undone));
        IF effect.outcome IN ('rejected', 'denied') THEN
            RAISE USING ERRCODE = 'CB004';
        END IF;
    EXCEPTION WHEN SQLSTATE 'CB004' THEN
        NULL;
    END;
    RETURN effect;
END $$;
