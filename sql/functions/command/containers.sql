-- Finding, creating, describing and deleting registries and categories.
--
-- `keys` has one element for each incoming category: its key, or one of the two below.
-- `pos` is the journal position of the command.

CREATE FUNCTION missing_category_key() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 0 $$;

-- Of one that does not exist, and may not be created.
CREATE FUNCTION forbidden_category_key() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT -1 $$;

CREATE FUNCTION category_is_found(key integer) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$ SELECT key > 0 $$;
CREATE FUNCTION category_is_forbidden(key integer) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$ SELECT key < 0 $$;

CREATE FUNCTION category_path(registry text, id text, source text) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT registry || E'\t' || id || E'\t' || source
$$;

CREATE FUNCTION make_fault(name text, category incoming_category, VARIADIC below text[] DEFAULT '{}') RETURNS jsonb
LANGUAGE sql STABLE AS $$
    SELECT to_jsonb(ARRAY[name, category.registry, category.id, category.source] || below)
$$;

CREATE FUNCTION category_keys(categories incoming_category[]) RETURNS integer[]
LANGUAGE plpgsql AS $$
DECLARE
    keys integer[] := '{}';
    i incoming_category;
    stored integer;
BEGIN
    FOREACH i IN ARRAY categories LOOP
        SELECT c.key INTO stored FROM category c WHERE c.path = category_path(i.registry, i.id, i.source) AND c.live;
        keys[i.n] := coalesce(stored, missing_category_key());
    END LOOP;
    RETURN keys;
END $$;

CREATE FUNCTION registry_exists(registry_id text) RETURNS boolean
LANGUAGE plpgsql AS $$
BEGIN
    RETURN EXISTS (SELECT FROM registry r WHERE r.id = registry_id);
END $$;

-- True if the categories that were found vouch for every registry, which is the usual case.
CREATE FUNCTION all_containers_found(registries incoming_registry[], keys integer[]) RETURNS boolean
LANGUAGE sql IMMUTABLE AS $$
    SELECT cardinality(registries) = 1 AND cardinality(keys) > 0 AND missing_category_key() <> ALL (keys)
$$;

CREATE FUNCTION missing_containers(registries incoming_registry[], categories incoming_category[], keys integer[])
RETURNS jsonb[] LANGUAGE plpgsql AS $$
BEGIN
    IF all_containers_found(registries, keys) THEN
        RETURN '{}';
    END IF;
    RETURN ARRAY(SELECT jsonb_build_array('RegistryNotFoundFault', i.id)
                 FROM unnest(registries) i WHERE NOT registry_exists(i.id))
        || ARRAY(SELECT make_fault('CategoryNotFoundFault', i)
                 FROM unnest(categories) i WHERE keys[i.n] = missing_category_key() AND registry_exists(i.registry));
END $$;

-- Applies the settings new-registries and new-categories.
CREATE FUNCTION check_container_creation(command command, registries incoming_registry[], categories incoming_category[],
                                  INOUT keys integer[], OUT faults jsonb[])
LANGUAGE plpgsql AS $$
DECLARE
    i incoming_category;
BEGIN
    faults := ARRAY(SELECT jsonb_build_array('CreateRegistryFault', r.id)
                    FROM unnest(registries) r WHERE NOT command.new_registries AND NOT registry_exists(r.id));
    FOREACH i IN ARRAY categories LOOP
        CONTINUE WHEN category_is_found(keys[i.n]);
        IF NOT command.new_registries AND NOT registry_exists(i.registry) THEN
            keys[i.n] := forbidden_category_key();
        ELSIF NOT command.new_categories THEN
            keys[i.n] := forbidden_category_key();
            faults := array_append(faults, make_fault('CreateCategoryFault', i));
        END IF;
    END LOOP;
END $$;

CREATE FUNCTION create_containers(pos bigint, command command, registries incoming_registry[],
                                  categories incoming_category[], INOUT keys integer[])
LANGUAGE plpgsql AS $$
DECLARE
    i incoming_category;
    new_key integer;
BEGIN
    INSERT INTO registry SELECT r.id, r.descriptions::jsonb, r.attributes::jsonb, pos FROM unnest(registries) r
    WHERE command.new_registries ON CONFLICT DO NOTHING;

    FOREACH i IN ARRAY categories LOOP
        CONTINUE WHEN keys[i.n] <> missing_category_key();
        DELETE FROM category c WHERE c.path = category_path(i.registry, i.id, i.source) RETURNING c.key INTO new_key;
        -- Not from a sequence, which a rolled back transaction would advance and a replay would not.
        new_key := coalesce(new_key, (SELECT max(c.key) + 1 FROM category c), 1);
        INSERT INTO category VALUES (new_key, category_path(i.registry, i.id, i.source), i.registry, i.id,
                                     i.source, true, nullif(i.reference_uri, ''), i.descriptions::jsonb,
                                     i.attributes::jsonb, pos);
        keys[i.n] := new_key;
    END LOOP;
END $$;

-- With `keeps_omitted`, what is not supplied is kept; without, it is cleared.
CREATE FUNCTION revised_descriptions(stored jsonb, supplied jsonb, keeps_omitted boolean) RETURNS jsonb
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN keeps_omitted THEN coalesce(supplied, stored) ELSE supplied END
$$;

CREATE FUNCTION revised_attributes(stored jsonb, supplied jsonb, keeps_omitted boolean) RETURNS jsonb
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN keeps_omitted THEN coalesce(stored || supplied, supplied, stored) ELSE supplied END
$$;

CREATE FUNCTION revise_registry(pos bigint, supplied incoming_registry, keeps_omitted boolean) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    stored registry := (SELECT r FROM registry r WHERE r.id = supplied.id);
    revised registry := stored;
BEGIN
    revised.descriptions := revised_descriptions(stored.descriptions, supplied.descriptions::jsonb, keeps_omitted);
    revised.attributes := revised_attributes(stored.attributes, supplied.attributes::jsonb, keeps_omitted);
    IF stored.id IS NOT NULL AND revised IS DISTINCT FROM stored THEN
        INSERT INTO registry_history SELECT stored.*, pos;
        UPDATE registry r SET descriptions = revised.descriptions, attributes = revised.attributes, since = pos
        WHERE r.id = stored.id;
    END IF;
END $$;

-- The reference URI is kept even by a snapshot: a standard client never sees it, so cannot repeat it.
CREATE FUNCTION revise_category(pos bigint, category_key integer, supplied incoming_category, keeps_omitted boolean)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    stored category := (SELECT c FROM category c WHERE c.key = category_key);
    revised category := stored;
BEGIN
    revised.reference_uri := nullif(coalesce(supplied.reference_uri, stored.reference_uri), '');
    revised.descriptions := revised_descriptions(stored.descriptions, supplied.descriptions::jsonb, keeps_omitted);
    revised.attributes := revised_attributes(stored.attributes, supplied.attributes::jsonb, keeps_omitted);
    IF stored.key IS NOT NULL AND revised IS DISTINCT FROM stored THEN
        INSERT INTO category_history SELECT stored.*, pos;
        UPDATE category c SET reference_uri = revised.reference_uri, descriptions = revised.descriptions,
                              attributes = revised.attributes, since = pos
        WHERE c.key = stored.key;
    END IF;
END $$;

-- Passes over those that do not exist.
CREATE FUNCTION revise_containers(pos bigint, registries incoming_registry[], categories incoming_category[],
                                  keys integer[], keeps_omitted boolean) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM revise_registry(pos, i, keeps_omitted) FROM unnest(registries) i;
    PERFORM revise_category(pos, keys[i.n], i, keeps_omitted) FROM unnest(categories) i;
END $$;

-- Returns how many entries went with it.
CREATE FUNCTION remove_category(pos bigint, removed_key integer) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    removed bigint;
BEGIN
    INSERT INTO category_history SELECT c.*, pos FROM category c WHERE c.key = removed_key;
    UPDATE category c SET live = false, reference_uri = NULL, descriptions = NULL, attributes = NULL, since = pos
    WHERE c.key = removed_key;

    WITH gone AS (DELETE FROM entry e WHERE e.category_key = removed_key RETURNING e.*)
    INSERT INTO entry_history SELECT gone.*, pos, true FROM gone;
    GET DIAGNOSTICS removed = ROW_COUNT;
    RETURN removed;
END $$;
