-- The changes that the relay publishes. src/store/command/events.c reads the cursor.

-- The history row just before a version, if it is of the same entry and ended where that began. Comparing whole
-- rows leaves the planner only the primary key, read backwards.
CREATE FUNCTION replaced_entry(in_category integer, with_id text, with_source text, pos bigint)
RETURNS SETOF entry_history LANGUAGE sql STABLE AS $$
    SELECT * FROM (SELECT * FROM entry_history h
                   WHERE (h.category_key, h.id, h.source, h.since) < (in_category, with_id, with_source, pos)
                   ORDER BY h.category_key DESC, h.id DESC, h.source DESC, h.since DESC LIMIT 1) h
    WHERE (h.category_key, h.id, h.source, h.until) = (in_category, with_id, with_source, pos)
$$;

-- The stages order the changes of one command so that they can be applied one by one: containers come before what
-- they hold, and go after it.
CREATE FUNCTION stage_registry_written() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 1 $$;
CREATE FUNCTION stage_category_written() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 2 $$;
CREATE FUNCTION stage_entry_created() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 3 $$;
CREATE FUNCTION stage_entry_updated() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 4 $$;
CREATE FUNCTION stage_entry_deleted() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 5 $$;
CREATE FUNCTION stage_category_deleted() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 6 $$;
CREATE FUNCTION stage_registry_deleted() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 7 $$;

-- Each registry, category and entry that the commands after one position, and up to another, changed.
CREATE FUNCTION changes_between(after bigint, up_to bigint)
RETURNS TABLE (pos bigint, stage integer, registry text, category text, category_source text, id text, source text,
               existed boolean, old_cirid uuid, reference_uri text, cirid uuid, owner text, name text,
               inactive boolean, details text)
LANGUAGE sql STABLE AS $$
    SELECT v.since, CASE WHEN h.id IS NULL THEN stage_entry_created() ELSE stage_entry_updated() END,
           c.registry, c.id, c.source, v.id, v.source,
           h.id IS NOT NULL, h.cirid, NULL, v.cirid, v.owner, v.name, v.inactive,
           details_json(v.descriptions, v.attributes, v.properties)
    FROM (SELECT * FROM entry_version v WHERE v.since > after AND v.since <= up_to OFFSET 0) v
    LEFT JOIN replaced_entry(v.category_key, v.id, v.source, v.since) h ON true,
    LATERAL (SELECT * FROM category c WHERE c.key = v.category_key OFFSET 0) c
    UNION ALL
    SELECT h.until, stage_entry_deleted(), c.registry, c.id, c.source, h.id, h.source,
           true, h.cirid, NULL, NULL, NULL, NULL, NULL, NULL
    FROM (SELECT * FROM entry_history h WHERE h.until > after AND h.until <= up_to AND h.deleted OFFSET 0) h,
    LATERAL (SELECT * FROM category c WHERE c.key = h.category_key OFFSET 0) c
    UNION ALL
    SELECT v.since, stage_category_written(), v.registry, v.id, v.source, '', '',
           (SELECT true FROM category_history h WHERE h.key = v.key AND h.until + 0 = v.since) IS NOT NULL,
           NULL, v.reference_uri, NULL, NULL, NULL, NULL, details_json(v.descriptions, v.attributes, NULL)
    FROM category_version v WHERE v.since > after AND v.since <= up_to AND v.live
    UNION ALL
    SELECT h.until, stage_category_deleted(), h.registry, h.id, h.source, '', '',
           true, NULL, NULL, NULL, NULL, NULL, NULL, NULL
    FROM category_history h WHERE h.until > after AND h.until <= up_to
     AND (SELECT true FROM category_version v WHERE v.key = h.key AND v.since + 0 = h.until AND v.live) IS NULL
    UNION ALL
    SELECT v.since, stage_registry_written(), v.id, '', '', '', '',
           (SELECT true FROM registry_history h WHERE h.id = v.id AND h.until + 0 = v.since) IS NOT NULL,
           NULL, NULL, NULL, NULL, NULL, NULL, details_json(v.descriptions, v.attributes, NULL)
    FROM registry_version v WHERE v.since > after AND v.since <= up_to
    UNION ALL
    SELECT h.until, stage_registry_deleted(), h.id, '', '', '', '', true, NULL, NULL, NULL, NULL, NULL, NULL, NULL
    FROM registry_history h WHERE h.until > after AND h.until <= up_to
     AND (SELECT true FROM registry_version v WHERE v.id = h.id AND v.since + 0 = h.until) IS NULL
$$;

-- A round has enough small commands to share its cost, and few large ones, since a crash repeats the round. It ends
-- after so many commands, or once their messages have used up an allowance of so many bytes for each.
CREATE FUNCTION commands_per_round() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 1000 $$;
CREATE FUNCTION round_bytes_per_command() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 2000 $$;

-- Opens the cursor "events" on the next few durable commands, and returns the last one's position. An object of
-- more than `largest` bytes comes without its content. 
CREATE FUNCTION open_events(largest integer) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    events refcursor := 'events';
    after bigint := (SELECT position FROM event_cursor);
    durable bigint := durable_head();
    up_to bigint := (SELECT coalesce(max(j.position), after) FROM (
        SELECT j.position, sum(length(j.body) - round_bytes_per_command()) OVER (ORDER BY j.position) - length(j.body) AS before
        FROM journal_record j WHERE j.position > after AND j.position <= least(durable, after + commands_per_round())) j
        WHERE j.before < 0);
BEGIN
    OPEN events NO SCROLL FOR
    SELECT j.position, j.at, j.amqp_user, j.sender, j.bod, j.bod_id, j.seed, c.registry, c.category,
           c.category_source, c.id, c.source, c.existed, c.old_cirid::text, c.stage < stage_entry_deleted(), NOT c.fits,
           CASE WHEN c.fits THEN c.reference_uri END, c.cirid::text, c.owner, CASE WHEN c.fits THEN c.name END,
           c.inactive::text, CASE WHEN c.fits THEN c.details END
    FROM (SELECT *, coalesce(octet_length(c.details), 0) + coalesce(octet_length(c.name), 0)
                    + coalesce(octet_length(c.reference_uri), 0) <= largest AS fits
          FROM (SELECT * FROM changes_between(after, up_to) OFFSET 0) c
          ORDER BY c.pos, c.stage, c.registry COLLATE "C", c.category COLLATE "C", c.category_source COLLATE "C",
                   c.source COLLATE "C", c.id COLLATE "C" OFFSET 0) c
    LEFT JOIN LATERAL (SELECT * FROM record_at(c.pos) OFFSET 0) j ON true;
    RETURN up_to;
END $$;
