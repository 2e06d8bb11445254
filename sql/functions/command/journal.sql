-- The one way in for a command: take the journal's lock, look for a duplicate, run the service, append.

-- SHA-256 of these fields, one a line; none can hold a line feed. src/registry/journal_record.c computes the same.
CREATE FUNCTION record_hash(previous bytea, r journal_record) RETURNS bytea
LANGUAGE sql STABLE AS $$
    SELECT sha256(convert_to(concat_ws(E'\n', encode(previous, 'hex'), r.position,
                                       to_char(r.at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'),
                                       r.queue, r.amqp_user, r.sender, r.bod_id, r.bod, encode(r.digest, 'hex'),
                                       r.seed, r.rules, r.outcome, r.result), 'UTF8'))
$$;

-- Each fault once, in the order found; a record keeps the first of them and the count.
CREATE FUNCTION faults_json_members(faults jsonb[]) RETURNS text
LANGUAGE plpgsql AS $$
BEGIN
    faults := ARRAY(SELECT f.fault FROM unnest(faults) WITH ORDINALITY f (fault, n) GROUP BY 1 ORDER BY min(f.n));
    RETURN format(',"faultCount":%s,"faults":%s', cardinality(faults), to_jsonb(faults[1:max_listed_faults()]));
END $$;

CREATE FUNCTION cirids_json_member(categories incoming_category[], entries incoming_entry[]) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    keys integer[] := category_keys(categories);
BEGIN
    RETURN ',"cirids":' || to_jsonb(ARRAY(
        SELECT jsonb_build_array((categories[i.category]).registry, (categories[i.category]).id,
                                 (categories[i.category]).source, i.id, i.source, e.cirid)
        FROM unnest(entries) i, entry_at(keys[i.category], i.id, i.source) e WHERE i.first = i.n))::text;
END $$;

CREATE FUNCTION version_as_json(v entry_version) RETURNS jsonb
LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN v.id IS NOT NULL THEN jsonb_build_array(v.cirid, v.owner, v.name, v.inactive::text,
                                                             details_json(v.descriptions, v.attributes, v.properties)) END
$$;

CREATE FUNCTION max_listed_changes() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 10000 $$;
CREATE FUNCTION max_listed_changes_length() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 8000000 $$;

-- For a dry run, and so in no record: the first of the changes that the user may read.
CREATE FUNCTION changes_json_member(pos bigint, rights text[]) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    readable text[] := ARRAY(SELECT DISTINCT r.id FROM registry_version r WHERE has_right(rights, 'read', r.id));
BEGIN
    RETURN ',"changes":' || to_jsonb(ARRAY(
        SELECT change FROM (SELECT change, sum(length(change::text)) OVER (ROWS UNBOUNDED PRECEDING) AS size FROM (
            SELECT jsonb_build_array(o.registry, nullif(o.category, ''), nullif(o.category_source, ''), nullif(o.id, ''),
                                     nullif(o.source, ''), version_as_json(s.before), version_as_json(s.after)) AS change
            FROM (SELECT * FROM objects_changed_at(pos) o WHERE o.registry = ANY (readable)
                  ORDER BY o.path COLLATE "C", o.id COLLATE "C", o.source COLLATE "C" LIMIT max_listed_changes()) o,
                 versions_around_change(pos, o.key, o.registry, o.id, o.source) s OFFSET 0) listed) sized
        WHERE size < max_listed_changes_length()))::text;
END $$;

-- If the outcome is denied, the result says what the user may not do.
CREATE FUNCTION run_service(pos bigint, command command, registries incoming_registry[],
                            categories incoming_category[], entries incoming_entry[],
                            OUT outcome text, OUT result text)
LANGUAGE plpgsql AS $$
DECLARE
    effect effect;
BEGIN
    IF command.unchanged_since IS NOT NULL THEN
        effect := rejected_effect(guard_faults(pos, command, registries, categories, entries), 0);
    END IF;
    IF effect.faults <> '{}' THEN
        IF command.service = 'Undo' THEN
            effect := effect_unless_denied(effect, undo_denial(pos, command));
        END IF;
    ELSE
        -- Not one CASE expression, all of whose branches would be set up anew in each transaction.
        CASE command.service
            WHEN 'CreateRegistry' THEN effect := create_registry(pos, command, registries, categories, entries);
            WHEN 'CreateEquivalentEntries' THEN effect := create_equivalents(pos, command, registries, categories, entries);
            WHEN 'UpdateRegistry' THEN effect := update_registry(pos, command, registries, categories, entries);
            WHEN 'UpdateEntryCIRID' THEN effect := update_cirid(pos, command);
            WHEN 'DeleteRegistry' THEN effect := delete_registry(pos, registries);
            WHEN 'DeleteCategory' THEN effect := delete_category(pos, registries, categories);
            WHEN 'DeleteEntries' THEN effect := delete_entries(pos, command, registries, categories, entries);
            WHEN 'DeleteProperties' THEN effect := delete_properties(pos, command, registries, categories, entries);
            WHEN 'CreateLinks' THEN effect := create_links(pos, command, registries, categories, entries);
            WHEN 'DeleteLinks' THEN effect := delete_links(pos, command, registries, categories, entries);
            WHEN 'Undo' THEN effect := undo_commands(pos, command);
        END CASE;
    END IF;
    outcome := effect.outcome;
    IF outcome = 'denied' THEN
        result := effect.faults[1] #>> '{}';
        RETURN;
    END IF;
    result := format('{"created":%s,"updated":%s,"unchanged":%s,"deleted":%s,"refused":%s',
                     effect.created, effect.updated, effect.unchanged, effect.deleted, effect.refused);
    IF outcome <> 'accepted' THEN
        result := result || faults_json_members(effect.faults);
    END IF;
    IF command.return_cirids AND outcome <> 'rejected' THEN
        result := result || cirids_json_member(categories, entries);
    END IF;
    IF command.lists_changes AND outcome <> 'rejected' THEN
        result := result || changes_json_member(pos, command.rights);
    END IF;
    result := result || '}';
END $$;

CREATE FUNCTION hash_before_first_record() RETURNS bytea LANGUAGE sql IMMUTABLE AS $$ SELECT decode(repeat('00', 32), 'hex') $$;

-- How much of its result is shown when a replayed command comes to another hash.
CREATE FUNCTION quoted_result_length() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 300 $$;

CREATE FUNCTION execute_command(submission submission, command command, registries incoming_registry[],
                                categories incoming_category[], entries incoming_entry[]) RETURNS receipt
LANGUAGE plpgsql AS $$
DECLARE
    receipt receipt;
    head record;
    ran record;
    stale text;
    r journal_record;
BEGIN
    IF NOT pg_try_advisory_xact_lock(journal_lock()) THEN
        PERFORM wait_for_journal();
    END IF;

    receipt := earlier_receipt(submission);
    -- Another user's undo is no duplicate to one who lacks the rights to it.
    IF receipt.is_of_other_user AND command.service = 'Undo' THEN
        submission.denial := 'user "' || submission.amqp_user || '" ' || undo_denial(journal_head() + 1, command);
        receipt.duplicate := submission.denial IS NULL;
    END IF;
    IF receipt.duplicate THEN
        IF NOT submission.is_redelivery AND receipt.seed <> submission.seed THEN
            receipt.changed_at := note_stale_repeat(receipt.position, submission, command, registries, categories, entries);
        END IF;
        RETURN receipt;
    END IF;

    SELECT j.position, j.at, j.hash INTO head FROM journal_record j ORDER BY j.position DESC LIMIT 1;
    r := ROW(coalesce(submission.position, head.position + 1, 1),
             coalesce(submission.at, greatest(clock_timestamp(), head.at)),
             submission.seed, submission.queue, submission.amqp_user, submission.sender, submission.bod_id,
             submission.bod, submission.rules, 'denied', submission.digest, NULL, NULL, NULL, NULL)::journal_record;
    IF submission.denial IS NULL THEN
        IF command.supplies_cirids AND submission.position IS NULL THEN
            stale := stale_cirid(categories, entries);
        END IF;
        ran := run_service(r.position, command, registries, categories, entries);
        r.outcome := ran.outcome;
        IF r.outcome = 'denied' THEN
            submission.denial := format('user "%s" %s', submission.amqp_user, ran.result);
        ELSE
            r.retry_key := submission.retry_key;
            r.result := ran.result::json;
        END IF;
    END IF;
    IF submission.denial IS NOT NULL THEN
        r.result := format('{"denial":%s}', to_json(submission.denial))::json;
    END IF;
    r.hash := record_hash(coalesce(head.hash, hash_before_first_record()), r);
    IF r.hash <> submission.hash THEN
        RAISE '% with %', r.outcome, left(r.result::text, quoted_result_length()) USING ERRCODE = 'CB003';
    END IF;
    r.body := submission.body;
    INSERT INTO journal_record VALUES (r.*);
    RETURN ROW(false, r.position, r.at, r.seed, r.rules, r.outcome, r.result, NULL, NULL, stale, false)::receipt;
END $$;

-- The same for the usual command, which src/store/command/command.c tells apart: it creates one entry. If that is new, in a
-- category that exists, and the message is no duplicate, one statement does all. Setting statements up is most of the
-- time of so small a command.
CREATE FUNCTION execute_creation(submission submission, command command, registries incoming_registry[],
                                 categories incoming_category[], entries incoming_entry[]) RETURNS receipt
LANGUAGE plpgsql AS $$
DECLARE
    category_row incoming_category := categories[1];
    i incoming_entry := entries[1];
    created_one CONSTANT json := '{"created":1,"updated":0,"unchanged":0,"deleted":0,"refused":0}';
    receipt receipt;
    stale text;
BEGIN
    IF pg_try_advisory_xact_lock(journal_lock()) THEN
        IF i.cirid IS NOT NULL THEN
            stale := stale_cirid(categories, entries);
        END IF;
        WITH head AS (
            SELECT j.position + 1 AS position, greatest(clock_timestamp(), j.at) AS at, j.hash FROM journal_record j
            ORDER BY j.position DESC LIMIT 1),
        added AS (
            INSERT INTO entry
            SELECT head.position, c.key, coalesce(i.cirid, i.spare_cirid), i.inactive, i.id, i.source, i.owner,
                   i.name, i.descriptions::jsonb, i.properties::jsonb, i.attributes::jsonb
            FROM head, category c
            WHERE c.path = category_path(category_row.registry, category_row.id, category_row.source) AND c.live
             AND NOT EXISTS (SELECT FROM journal_record j WHERE j.digest = submission.digest AND j.outcome <> 'denied')
            ON CONFLICT DO NOTHING RETURNING true)
        INSERT INTO journal_record AS r
        SELECT position, at, submission.seed, submission.queue, submission.amqp_user, submission.sender, submission.bod_id,
               submission.bod, submission.rules, 'accepted', submission.digest,
               record_hash(hash, ROW(position, at, submission.seed, submission.queue, submission.amqp_user, submission.sender,
                                     submission.bod_id, submission.bod, submission.rules, 'accepted', submission.digest, NULL,
                                     created_one, NULL, NULL)), created_one, submission.body
        FROM added, head RETURNING false, r.position, r.at, r.seed, r.rules, r.outcome, r.result, NULL, NULL, stale, false
        INTO receipt;
        IF FOUND THEN
            RETURN receipt;
        END IF;
    END IF;
    RETURN execute_command(submission, command, registries, categories, entries);
END $$;
