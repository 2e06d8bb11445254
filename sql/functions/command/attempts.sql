-- The count that tells a poison message: see src/processor/poison.h.

-- A count that has not risen for so long is of a message that has gone.
CREATE FUNCTION attempt_lifetime() RETURNS interval LANGUAGE sql IMMUTABLE AS $$ SELECT interval '7 days' $$;

-- Counts one more attempt at a message, on disk, since the attempt may bring the server down.
CREATE FUNCTION begin_attempt(message bytea, OUT attempts integer, OUT executed_at bigint)
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('synchronous_commit', 'local', true);
    DELETE FROM attempt a WHERE a.latest < now() - attempt_lifetime();
    INSERT INTO attempt AS a VALUES (message, 1, now())
    ON CONFLICT (digest) DO UPDATE SET count = a.count + 1, latest = now() RETURNING a.count INTO attempts;
    executed_at := (SELECT j.position FROM journal_record j WHERE j.digest = message AND j.outcome <> 'denied');
END $$;

CREATE FUNCTION end_attempt(message bytea) RETURNS void
LANGUAGE sql AS $$
    DELETE FROM attempt a WHERE a.digest = message
$$;
