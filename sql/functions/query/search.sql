-- Finding an entry from what a person remembers of it. docs/engineers/search.md has the rules.

-- The ranks, from the best. "The phrase" is the words that were typed, in their order.

-- The ID is what was typed.
CREATE FUNCTION rank_exact_id() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 1 $$;
-- The ID's words are the phrase.
CREATE FUNCTION rank_id_words() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 2 $$;
-- The ID or the name is the phrase, but for where its words part.
CREATE FUNCTION rank_run_together() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 3 $$;
-- The ID and the name hold the phrase; or do so with its last word unfinished.
CREATE FUNCTION rank_phrase() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 4 $$;
CREATE FUNCTION rank_phrase_prefix() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 5 $$;
-- Each word is somewhere in the entry; or starts a word that is.
CREATE FUNCTION rank_words() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 6 $$;
CREATE FUNCTION rank_word_prefixes() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 7 $$;
CREATE FUNCTION last_rank() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT rank_word_prefixes() $$;

-- How many characters are searched.
CREATE FUNCTION searched_name_length() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 1000 $$;
CREATE FUNCTION searched_descriptions_length() RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT 10000 $$;

CREATE FUNCTION searched_name(name text) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(left(name, searched_name_length()), '')
$$;

CREATE FUNCTION joined_descriptions(descriptions jsonb) RETURNS text
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN (SELECT string_agg(d ->> 'text', ' ') FROM jsonb_array_elements(descriptions) d);
END $$;

CREATE FUNCTION searched_descriptions(descriptions jsonb) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(left(CASE WHEN jsonb_array_length(descriptions) > 1 THEN joined_descriptions(descriptions)
                              ELSE descriptions #>> '{0,text}' END, searched_descriptions_length()), '')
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

-- The runs of letters, in lower case, and of digits, without leading zeros; each between blanks. src/registry/search_words.c
-- splits a folded text in the same way.
CREATE FUNCTION search_words(folded text) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT regexp_replace(' ' || regexp_replace(lower(folded COLLATE "C"), '0*([0-9]+)', ' \1 ', 'g') || ' ',
                          '[\u0001-/:-`{-\u007F]+', ' ', 'g')
$$;

-- How well an entry matches, as one of the ranks; or NULL. `phrase` is the words of what was `typed`.
CREATE FUNCTION search_rank(typed text, phrase text, id text, name text, descriptions jsonb) RETURNS integer
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    folded_id text := search_fold(id);
    folded_name text := search_fold(searched_name(name));
    of_id text := search_words(folded_id);
    of_name text := search_words(folded_name);
    words text;
    word text;
    rank integer := rank_words();
BEGIN
    IF of_id = phrase THEN
        RETURN CASE WHEN id = typed THEN rank_exact_id() ELSE rank_id_words() END;
    ELSIF replace(phrase, ' ', '') IN (replace(of_id, ' ', ''), replace(of_name, ' ', '')) THEN
        RETURN rank_run_together();
    ELSIF strpos(of_id || of_name, rtrim(phrase)) > 0 THEN
        RETURN CASE WHEN strpos(of_id || of_name, phrase) > 0 THEN rank_phrase() ELSE rank_phrase_prefix() END;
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
        ELSIF strpos(words, ' ' || word || ' ') = 0 THEN
            rank := rank_word_prefixes();
        END IF;
    END LOOP;
    RETURN rank;
END $$;

-- What every entry of that rank has in the index, besides `others`. src/registry/terms.h explains the terms' first letters.
CREATE FUNCTION search_ranges(phrase text, rank integer, others term_range[]) RETURNS term_range[]
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    words text[] := string_to_array(btrim(phrase), ' ');
    last integer := cardinality(words);
    clauses_so_far integer := coalesce((others[cardinality(others)]).clause, 0);
    ending text := CASE WHEN rank IN (rank_phrase_prefix(), rank_word_prefixes()) THEN '' ELSE ' ' END;
    ranges term_range[] := others;
BEGIN
    IF rank <= rank_run_together() THEN
        ranges := ranges || terms_starting(clauses_so_far + 1, 'i' || array_to_string(words, '') || ' ');
        IF rank = rank_run_together() THEN
            ranges := ranges || terms_starting(clauses_so_far + 1, 'l' || array_to_string(words, '') || ' ');
        END IF;
    ELSIF rank <= rank_phrase_prefix() THEN
        -- A clause for each pair of neighbouring words.
        FOR i IN 1 .. greatest(last - 1, 1) LOOP
            ranges := ranges || terms_starting(clauses_so_far + i, 'n' || array_to_string(words[i:i + 1], ' ')
                                                                       || CASE WHEN i + 1 < last THEN ' ' ELSE ending END);
        END LOOP;
    ELSE
        FOR i IN 1 .. last LOOP
            ranges := ranges || terms_starting(clauses_so_far + i, 'n' || words[i] || ending)
                             || terms_starting(clauses_so_far + i, 'd' || words[i] || ending);
        END LOOP;
    END IF;
    RETURN ranges;
END $$;

-- The unindexed entries that match. Most of those that do not are seen to lack the longest word.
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
