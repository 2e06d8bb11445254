-- What keeps several sessions, of one processor or of many, out of each other's way.

-- Its low half is something that differs between schemas.
CREATE FUNCTION journal_lock() RETURNS bigint
LANGUAGE sql IMMUTABLE AS $$
    SELECT lock_prefix() | 'journal_record'::regclass::oid::bigint
$$;

-- A processor that is frozen or cut off halfway through sending a transaction would hold the lock for ever:
-- PostgreSQL's idle timeouts do not run inside a pipeline. So a holder that is seen waiting for its client
-- twice in one transaction is disconnected. It has acknowledged nothing of that transaction.
-- An upgrade calls the old build's, so it must keep its name.
CREATE FUNCTION wait_for_journal() RETURNS void
LANGUAGE plpgsql SET lock_timeout = '2s' AS $$
DECLARE
    holder record;
    stalled_since timestamptz;
BEGIN
    LOOP
        BEGIN
            PERFORM pg_advisory_xact_lock(journal_lock());
            RETURN;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_stat_clear_snapshot();
            SELECT a.pid, a.xact_start INTO holder FROM pg_locks l JOIN pg_stat_activity a USING (pid)
            WHERE l.locktype = 'advisory' AND l.granted AND a.datname = current_database()
              AND (l.classid::bigint << 32) | l.objid::bigint = journal_lock()
              AND a.wait_event_type = 'Client' AND a.usename = session_user;
            IF holder.xact_start = stalled_since THEN
                PERFORM pg_terminate_backend(holder.pid);
            END IF;
            stalled_since := holder.xact_start;
        END;
    END LOOP;
END $$;

CREATE FUNCTION journal_head() RETURNS bigint
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN coalesce((SELECT j.position FROM journal_record j ORDER BY j.position DESC LIMIT 1), 0);
END $$;

CREATE FUNCTION durable_head() RETURNS bigint
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN coalesce((SELECT max(m.position) FROM flush_mark m), 0);
END $$;

-- Commands commit without waiting for the disk. When the transaction that calls this has committed, at the
-- synchronous_commit `level`, so has everything before it. It has to write a row for that: a commit that
-- wrote nothing flushes nothing. A mark is visible only once its commit is durable, so unless `always`, one
-- that covers the journal already is enough.
CREATE FUNCTION make_durable(level text, always boolean) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    head bigint := journal_head();
BEGIN
    IF NOT always AND (head <= durable_head() OR pg_is_in_recovery()) THEN
        RETURN;
    END IF;
    PERFORM set_config('synchronous_commit', level, true);
    UPDATE flush_mark m SET position = greatest(m.position, head)
    WHERE m.ctid = (SELECT free.ctid FROM flush_mark free LIMIT 1 FOR UPDATE SKIP LOCKED);
    IF NOT FOUND THEN
        INSERT INTO flush_mark VALUES (head);
    END IF;
END $$;

-- Nothing in an unlogged table is durable, so nothing may be answered while there is one.
CREATE FUNCTION require_logged_tables() RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    names text := (SELECT string_agg(c.relname, ', ' ORDER BY c.relname) FROM pg_depend d,
                          LATERAL (SELECT * FROM pg_class c WHERE c.oid = d.objid OFFSET 0) c
                   WHERE d.refclassid = 'pg_namespace'::regclass AND d.refobjid = 'cirbus'::regnamespace
                     AND d.classid = 'pg_class'::regclass AND c.relkind = 'r' AND c.relpersistence = 'u');
BEGIN
    IF names IS NOT NULL THEN
        RAISE 'a crash would empty the unlogged table(s) %; run "cirbus migrate"', names
        USING ERRCODE = 'object_not_in_prerequisite_state';
    END IF;
END $$;
