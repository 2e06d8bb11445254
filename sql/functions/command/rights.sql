-- The rights that an Undo needs. `rights` is its user's lines of the policy, such as write=Plant*; NULL allows all.

CREATE FUNCTION has_right(rights text[], kind text, name text) RETURNS boolean
LANGUAGE sql IMMUTABLE AS $$
    SELECT rights IS NULL OR EXISTS (
        SELECT FROM unnest(rights) line
        WHERE line = kind || '=' || name OR right(line, 1) = '*' AND starts_with(kind || '=' || name, left(line, -1)))
$$;

-- NULL if the right is there. Nothing of a registry that the user may not read is named.
CREATE FUNCTION missing_right(rights text[], kind text, name text, registry text) RETURNS text
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    IF has_right(rights, kind, name) THEN
        RETURN NULL;
    ELSIF NOT has_right(rights, 'read', registry) AND NOT has_right(rights, 'write', registry) THEN
        RETURN 'may not undo these commands: the policy gives no right to a registry that they changed';
    ELSIF NOT has_right(rights, 'read', registry) THEN
        RETURN format('may not undo these commands: the policy gives no such "%s" as that needs, in a registry that they changed',
                      kind);
    END IF;
    RETURN format('may not %s "%s", as undoing these commands would: the policy gives no such "%s"',
                  CASE kind WHEN 'write' THEN 'write to registry' WHEN 'source' THEN 'write entries of source'
                            ELSE 'delete, or delete a category of, registry' END, name, kind);
END $$;
