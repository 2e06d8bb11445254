-- Commands that have been executed before.

-- A user and a sender are the key of stale_repeat, so both are cut to a length that an index takes.
CREATE FUNCTION repeat_key_length() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 255 $$;

-- A sender that repeats a command whose entries have changed since probably means it anew, and is not obeyed. Notes
-- that, and returns the position of the last such change; or NULL if there is none.
CREATE FUNCTION note_stale_repeat(pos bigint, submission submission, command command, registries incoming_registry[],
                                  categories incoming_category[], entries incoming_entry[]) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    changed_at bigint := (SELECT max(c.pos) FROM changes_to_targets(pos, command, registries, categories, entries) c);
BEGIN
    IF changed_at IS NOT NULL THEN
        DELETE FROM stale_repeat s WHERE s.latest < now() - interval '1 day';
        INSERT INTO stale_repeat AS s
        VALUES (left(submission.amqp_user, repeat_key_length()), left(submission.sender, repeat_key_length()), 1, now(), pos)
        ON CONFLICT (amqp_user, sender) DO UPDATE SET count = s.count + 1, latest = now(), position = pos;
    END IF;
    RETURN changed_at;
END $$;

-- The receipt of the same command's execution, or one whose `duplicate` is NULL. A replay has only commands that were
-- executed, so it does not go by the key.
CREATE FUNCTION earlier_receipt(submission submission) RETURNS receipt
LANGUAGE plpgsql AS $$
DECLARE
    receipt receipt;
BEGIN
    -- A sender who has since lost the right to a command is still told the truth about it.
    SELECT true, j.position, j.at, j.seed, j.rules, j.outcome, j.result, NULL, NULL, NULL,
           j.amqp_user <> submission.amqp_user INTO receipt
    FROM journal_record j WHERE j.digest = submission.digest AND j.outcome <> 'denied'
                            AND (submission.denial IS NULL OR j.amqp_user = submission.amqp_user);
    IF NOT FOUND AND submission.retry_key IS NOT NULL AND submission.position IS NULL THEN
        SELECT true, j.position, j.at, j.seed, j.rules, j.outcome, j.result, NULL, j.body INTO receipt
        FROM journal_record j WHERE j.retry_key = submission.retry_key;
    END IF;
    RETURN receipt;
END $$;
