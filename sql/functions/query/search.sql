-- Finding an entry from what a person remembers of it. docs/engineers/search.md has the rules.

CREATE FUNCTION searched_name(name text) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(left(name, 1000), '')
$$;

CREATE FUNCTION joined_descriptions(descriptions jsonb) RETURNS text
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN (SELECT string_agg(d ->> 'text', ' ') FROM jsonb_array_elements(descriptions) d);
END $$;

CREATE FUNCTION searched_descriptions(descriptions jsonb) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(left(CASE WHEN jsonb_array_length(descriptions) > 1 THEN joined_descriptions(descriptions)
                              ELSE descriptions #>> '{0,text}' END, 10000), '')
$$;

-- lower() would do, but what it does beyond ASCII depends on the server's locales.
CREATE FUNCTION fold_beyond_ascii(plain text) RETURNS text
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    plain := regexp_replace(normalize(plain, NFKD) COLLATE "C", '[\u00AD\u0300-\u036F\u200B-\u200D\uFEFF]', '', 'g');
    IF octet_length(plain) = length(plain) THEN
        RETURN plain;
    END IF;
    plain := replace(replace(replace(replace(plain, 'ß', 'ss'), 'ẞ', 'SS'), 'Þ', 'Th'), 'þ', 'th');
    plain := replace(replace(replace(replace(plain, 'Æ', 'Ae'), 'æ', 'ae'), 'Œ', 'Oe'), 'œ', 'oe');
    plain := translate(plain, 'ØøÐðĐđĦħŁłıАБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯЂЄЅІЈЉЊЋЏҐΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩς',
                              'OoDdDdHhLliабвгдежзиклмнопрстуфхцчшщъыьэюяђєѕіјљњћџґαβγδεζηθικλμνξοπρστυφχψωσ');
    plain := regexp_replace(plain COLLATE "C", '[\u0080-\u00BF\u00D7\u00F7\u2000-\u2BFF\u3000-\u303F]', ' ', 'g');
    RETURN regexp_replace(plain COLLATE "C", '[\u3040-\u30FF\u3400-\u9FFF]', ' \& ', 'g');
END $$;

-- Afterwards all that is not ASCII is a small letter with no accent, and each Chinese or Japanese character stands alone.
CREATE FUNCTION search_fold(plain text) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN octet_length(plain) = length(plain) THEN plain ELSE fold_beyond_ascii(plain) END
$$;

-- The runs of letters, in lower case, and of digits, without leading zeros; each between blanks. src/registry/terms.c
-- splits a folded text in the same way.
CREATE FUNCTION search_words(folded text) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT regexp_replace(' ' || regexp_replace(lower(folded COLLATE "C"), '0*([0-9]+)', ' \1 ', 'g') || ' ',
                          '[\u0001-/:-`{-\u007F]+', ' ', 'g')
$$;

-- How well an entry answers, from 1 to 7; or NULL. `phrase` is the words of what was `typed`.
CREATE FUNCTION search_rank(typed text, phrase text, id text, name text, descriptions jsonb) RETURNS integer
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    folded_id text := search_fold(id);
    folded_name text := search_fold(searched_name(name));
    of_id text := search_words(folded_id);
    of_name text := search_words(folded_name);
    words text;
    word text;
    rank integer := 6;
BEGIN
    IF of_id = phrase THEN
        RETURN CASE WHEN id = typed THEN 1 ELSE 2 END;
    ELSIF replace(phrase, ' ', '') IN (replace(of_id, ' ', ''), replace(of_name, ' ', '')) THEN
        RETURN 3;
    ELSIF strpos(of_id || of_name, rtrim(phrase)) > 0 THEN
        RETURN CASE WHEN strpos(of_id || of_name, phrase) > 0 THEN 4 ELSE 5 END;
    END IF;
    words := searched_descriptions(descriptions);
    words := search_fold(words);
    IF (folded_id || ' ' || folded_name) COLLATE "C" ~ '[a-z][A-Z]' THEN
        words := words || ' ' || regexp_replace((folded_id || ' ' || folded_name) COLLATE "C", '([a-z])([A-Z])', '\1 \2', 'g');
    END IF;
    words := of_id || of_name || search_words(words);
    FOREACH word IN ARRAY string_to_array(btrim(phrase), ' ') LOOP
        IF strpos(words, ' ' || word) = 0 THEN
            RETURN NULL;
        END IF;
        rank := CASE WHEN strpos(words, ' ' || word || ' ') > 0 THEN rank ELSE 7 END;
    END LOOP;
    RETURN rank;
END $$;

-- What every entry of that rank has in the index, besides `others`.
CREATE FUNCTION search_ranges(phrase text, rank integer, others term_range[]) RETURNS term_range[]
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    words text[] := string_to_array(btrim(phrase), ' ');
    last integer := cardinality(words);
    clauses_so_far integer := coalesce((others[cardinality(others)]).clause, 0);
    ending text := CASE WHEN rank IN (5, 7) THEN '' ELSE ' ' END;
    ranges term_range[] := others;
BEGIN
    IF rank <= 3 THEN
        ranges := ranges || terms_starting(clauses_so_far + 1, 'i' || array_to_string(words, '') || ' ');
        RETURN CASE WHEN rank < 3 THEN ranges
                    ELSE ranges || terms_starting(clauses_so_far + 1, 'l' || array_to_string(words, '') || ' ') END;
    END IF;
    FOR i IN 1 .. CASE WHEN rank <= 5 THEN greatest(last - 1, 1) ELSE last END LOOP
        IF rank <= 5 THEN
            ranges := ranges || terms_starting(clauses_so_far + i, 'n' || array_to_string(words[i:i + 1], ' ')
                                                              || CASE WHEN i + 1 < last THEN ' ' ELSE ending END);
        ELSE
            ranges := ranges || terms_starting(clauses_so_far + i, 'n' || words[i] || ending)
                             || terms_starting(clauses_so_far + i, 'd' || words[i] || ending);
        END IF;
    END LOOP;
    RETURN ranges;
END $$;

-- The unindexed entries that answer. Most of those that do not are seen to lack the longest word.
CREATE FUNCTION unindexed_matches(typed text, phrase text, pos bigint) RETURNS TABLE (rank integer, matched entry)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    longest text := (SELECT w FROM unnest(string_to_array(phrase, ' ')) w ORDER BY length(w) DESC LIMIT 1);
    subsequence_pattern text := regexp_replace(longest, '', '%', 'g');
BEGIN
    RETURN QUERY SELECT * FROM (
        SELECT search_rank(typed, phrase, e.id, e.name, e.descriptions) AS rank, e
        FROM unindexed_entries(pos) e,
             LATERAL (SELECT lower(concat(e.id, ' ', e.name, ' ', e.descriptions) COLLATE "C") OFFSET 0) t (plain)
        WHERE octet_length(plain) <> length(plain) OR strpos(plain, longest) > 0
           OR lower(e.id) LIKE subsequence_pattern OR lower(searched_name(e.name)) LIKE subsequence_pattern OFFSET 0) ranked
    WHERE ranked.rank IS NOT NULL;
END $$;
