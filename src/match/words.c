#include "match/words.h"

#include <ctype.h>
#include <utf8proc.h>

#include "base/text.h"

enum { LONGEST_GIVEN = 160, LONGEST_PLAIN = 240, LONGEST_COMPARED = 40, MOST_DECOMPOSED = 24 };

typedef enum { AT_GAP, AT_DIGIT, AT_LETTER, AT_IDEOGRAPH } Run;

typedef struct {
    char plain[LONGEST_PLAIN + 8];
    size_t length, starts[MOST_WORDS];
    uint32_t count, bracketed;
    int depth;
    Run run;
    bool is_full;
} Splitter;

static Run run_of(utf8proc_int32_t character) {
    if (character < 0x80)
        return isdigit(character)                                       ? AT_DIGIT
               : (character | 0x20) >= 'a' && (character | 0x20) <= 'z' ? AT_LETTER
                                                                        : AT_GAP;
    utf8proc_category_t category = utf8proc_category(character);
    return category < UTF8PROC_CATEGORY_LU || category > UTF8PROC_CATEGORY_NO ? AT_GAP
           : character >= 0x3040 && character <= 0x9FFF                       ? AT_IDEOGRAPH
                                                                              : AT_LETTER;
}

static void add_character(Splitter *splitter, utf8proc_int32_t character) {
    Run run = run_of(character);
    bool starts_word = run != AT_GAP && (run != splitter->run || run == AT_IDEOGRAPH);
    splitter->depth += (character == '(') - (character == ')' && splitter->depth > 0);
    splitter->run = run;
    splitter->is_full |= splitter->length >= LONGEST_PLAIN || (starts_word && splitter->count == MOST_WORDS);
    if (run == AT_GAP || splitter->is_full)
        return;
    if (starts_word) {
        splitter->plain[splitter->length++] = ' ';
        splitter->bracketed |= (uint32_t)(splitter->depth > 0) << splitter->count;
        splitter->starts[splitter->count++] = splitter->length;
    } else if (run == AT_DIGIT && memcmp(splitter->plain + splitter->length - 2, " 0", 2) == 0) {
        splitter->length--;
    }
    splitter->length +=
        (size_t)utf8proc_encode_char(character, (utf8proc_uint8_t *)splitter->plain + splitter->length);
}

static void add_folded(Splitter *splitter, uint32_t character) {
    static const utf8proc_option_t folding =
        UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD | UTF8PROC_STRIPMARK | UTF8PROC_IGNORE;
    static const utf8proc_int32_t struck[][2] = {{0xF8, 'o'}, {0x111, 'd'}, {0x131, 'i'}, {0x142, 'l'}};
    utf8proc_int32_t parts[MOST_DECOMPOSED];
    utf8proc_ssize_t count =
        utf8proc_decompose_char((utf8proc_int32_t)character, parts, MOST_DECOMPOSED, folding, &(int){0});
    for (utf8proc_ssize_t i = 0; i < count && i < MOST_DECOMPOSED; i++) {
        for (size_t j = 0; j < sizeof struck / sizeof *struck; j++)
            parts[i] = parts[i] == struck[j][0] ? struck[j][1] : parts[i];
        add_character(splitter, parts[i]);
    }
}

/* As text_decode, but reads "Ã¼" as "ü": UTF-8 that an export once took for Latin-1. */
static size_t decode_mended(Bytes text, uint32_t *character) {
    char bytes[4];
    size_t count = 0;
    for (; count < sizeof bytes && 2 * count + 1 < text.length && (text.data[2 * count] & 0xFE) == 0xC2;
         count++)
        bytes[count] = (char)((text.data[2 * count] & 3) << 6 | (text.data[2 * count + 1] & 0x3F));
    size_t length = count > 1 ? text_decode((Bytes){bytes, count}, character) : 0;
    return length ? 2 * length : text_decode(text, character);
}

static void split(Splitter *splitter, Bytes rest) {
    for (size_t length; rest.length > 0 && !splitter->is_full;
         rest = (Bytes){rest.data + length, rest.length - length}) {
        uint32_t character = (unsigned char)*rest.data;
        length = character < 0x80 ? 1 : decode_mended(rest, &character);
        if (length > 1)
            add_folded(splitter, character);
        else
            add_character(splitter, !length                                ? ' '
                                    : character >= 'A' && character <= 'Z' ? (int)character | 0x20
                                                                           : (int)character);
        length += !length;
    }
    splitter->plain[splitter->length++] = ' ';
}

const Text *text_into_words(Arena *arena, Lexicon *lexicon, const char *given) {
    Splitter splitter = {0};
    split(&splitter, bytes_of(given));
    if (splitter.count == 0)
        return NULL;
    Text *text = arena_alloc(arena, sizeof *text + splitter.count * sizeof *text->words);
    Bytes start = text_cut(bytes_of(given), LONGEST_GIVEN);
    text->given = arena_copy(arena, start.data, start.length);
    text->plain = arena_copy(arena, splitter.plain, splitter.length);
    text->bracketed = splitter.bracketed;
    text->count = splitter.count;
    for (uint32_t i = 0; i < splitter.count; i++) {
        const char *word = text->plain + splitter.starts[i];
        text->words[i] = lexicon_add(lexicon, (Bytes){word, strcspn(word, " ")});
    }
    return text;
}

/* Whether so many edits make one the other. Swapping two neighbours is one. */
static bool is_within_edits(const char *one, const char *other, int edits) {
    while (*one && *one == *other)
        one++, other++;
    if (!*one || !*other)
        return strlen(one) + strlen(other) <= (size_t)edits;
    return edits > 0 &&
           (is_within_edits(one + 1, other + 1, edits - 1) || is_within_edits(one + 1, other, edits - 1) ||
            is_within_edits(one, other + 1, edits - 1) ||
            (one[0] == other[1] && one[1] == other[0] && is_within_edits(one + 2, other + 2, edits - 1)));
}

static bool is_abbreviation(const char *shorter, const char *longer) {
    for (; *longer; longer++)
        shorter += *shorter == *longer;
    return *shorter == '\0';
}

float words_likeness(const char *one, const char *other) {
    size_t one_length = strlen(one), other_length = strlen(other);
    if (one_length > other_length)
        return words_likeness(other, one);
    size_t start = 0;
    while (one[start] && one[start] == other[start])
        start++;
    if (other_length > LONGEST_COMPARED || (start == 0 && other_length > one_length + 1))
        return 0;
    if (other_length >= 5 && is_within_edits(one, other, 1))
        return 0.85F;
    if (start == one_length)
        return one_length >= 3 && other_length > 3 ? 0.7F : 0.35F;
    if (start > 0 && one_length >= 6 && is_within_edits(one, other, 2))
        return 0.65F;
    if (start >= 5 ||
        (start > 0 && one_length >= 3 && other_length > one_length && is_abbreviation(one, other)))
        return 0.5F;
    if (one_length <= 4 && start >= 2)
        return 0.4F;
    return other_length <= 4 && (start > 0 || (other_length > 2 && is_within_edits(one, other, 1))) ? 0.3F
                                                                                                    : 0;
}
