#include "match/words.h"

#include <utf8proc.h>

#include "base/text.h"

enum { LONGEST_ORIGINAL = 160, LONGEST_NORMALISED = 240, LONGEST_COMPARED = 40, MAX_DECOMPOSED = 24 };
enum { FIRST_BEYOND_ASCII = 0x80, FIRST_IDEOGRAPH = 0x3040, LAST_IDEOGRAPH = 0x9FFF };

typedef enum { CLASS_SEPARATOR, CLASS_DIGIT, CLASS_LETTER, CLASS_IDEOGRAPH } CharacterClass;

typedef struct {
    char normalised[LONGEST_NORMALISED + 8]; /* with room for one more character and its blanks */
    size_t length;
    size_t word_starts[MAX_WORDS];
    uint32_t count, bracketed;
    int bracket_depth;
    CharacterClass previous_class;
    bool is_full;
} Tokenizer;

static bool is_capital(utf8proc_int32_t character) {
    return character >= 'A' && character <= 'Z';
}

static CharacterClass classify(utf8proc_int32_t character) {
    if (character >= '0' && character <= '9')
        return CLASS_DIGIT;
    if ((character >= 'a' && character <= 'z') || is_capital(character))
        return CLASS_LETTER;
    if (character < FIRST_BEYOND_ASCII)
        return CLASS_SEPARATOR;
    utf8proc_category_t category = utf8proc_category(character);
    if (category < UTF8PROC_CATEGORY_LU || category > UTF8PROC_CATEGORY_NO)
        return CLASS_SEPARATOR;
    return character >= FIRST_IDEOGRAPH && character <= LAST_IDEOGRAPH ? CLASS_IDEOGRAPH : CLASS_LETTER;
}

static void start_word(Tokenizer *tokenizer) {
    tokenizer->normalised[tokenizer->length++] = ' ';
    if (tokenizer->bracket_depth > 0)
        tokenizer->bracketed |= 1U << tokenizer->count;
    tokenizer->word_starts[tokenizer->count++] = tokenizer->length;
}

static void drop_leading_zero(Tokenizer *tokenizer) {
    if (memcmp(tokenizer->normalised + tokenizer->length - 2, " 0", 2) == 0)
        tokenizer->length--;
}

static void add_character(Tokenizer *tokenizer, utf8proc_int32_t character) {
    if (character == '(')
        tokenizer->bracket_depth++;
    else if (character == ')' && tokenizer->bracket_depth > 0)
        tokenizer->bracket_depth--;

    CharacterClass class = classify(character);
    bool starts_word =
        class != CLASS_SEPARATOR && (class != tokenizer->previous_class || class == CLASS_IDEOGRAPH);
    tokenizer->previous_class = class;
    if (tokenizer->length >= LONGEST_NORMALISED || (starts_word && tokenizer->count == MAX_WORDS))
        tokenizer->is_full = true;
    if (class == CLASS_SEPARATOR || tokenizer->is_full)
        return;

    if (starts_word)
        start_word(tokenizer);
    else if (class == CLASS_DIGIT)
        drop_leading_zero(tokenizer);
    utf8proc_uint8_t *end = (utf8proc_uint8_t *)tokenizer->normalised + tokenizer->length;
    tokenizer->length += (size_t)utf8proc_encode_char(character, end);
}

/* Unicode does not decompose these into a letter and a mark. */
static utf8proc_int32_t without_stroke(utf8proc_int32_t character) {
    switch (character) {
    case 0xF8: /* ø */
        return 'o';
    case 0x111: /* đ */
        return 'd';
    case 0x131: /* ı */
        return 'i';
    case 0x142: /* ł */
        return 'l';
    default:
        return character;
    }
}

static void add_folded_character(Tokenizer *tokenizer, uint32_t character) {
    static const utf8proc_option_t folding =
        UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD | UTF8PROC_STRIPMARK | UTF8PROC_IGNORE;
    utf8proc_int32_t parts[MAX_DECOMPOSED];
    utf8proc_ssize_t count =
        utf8proc_decompose_char((utf8proc_int32_t)character, parts, MAX_DECOMPOSED, folding, &(int){0});
    for (utf8proc_ssize_t i = 0; i < count && i < MAX_DECOMPOSED; i++)
        add_character(tokenizer, without_stroke(parts[i]));
}

/* As text_decode_utf8, but reads "Ã¼" as "ü": UTF-8 that an export once took for Latin-1. */
static size_t decode_repairing_mojibake(Bytes text, uint32_t *character) {
    char latin1[4];
    size_t count = 0;
    while (count < sizeof latin1 && 2 * count + 1 < text.length) {
        const char *pair = text.data + 2 * count;
        bool is_latin1 = (pair[0] & 0xFE) == 0xC2;
        if (!is_latin1)
            break;
        latin1[count++] = (char)((pair[0] & 3) << 6 | (pair[1] & 0x3F));
    }
    size_t length = count > 1 ? text_decode_utf8((Bytes){latin1, count}, character) : 0;
    return length ? 2 * length : text_decode_utf8(text, character);
}

/* Returns how many bytes it took. A byte that is not UTF-8 separates words. */
static size_t add_first_character(Tokenizer *tokenizer, Bytes text) {
    utf8proc_int32_t byte = (unsigned char)text.data[0];
    if (byte < FIRST_BEYOND_ASCII) {
        add_character(tokenizer, is_capital(byte) ? byte - 'A' + 'a' : byte);
        return 1;
    }
    uint32_t character;
    size_t length = decode_repairing_mojibake(text, &character);
    if (length == 0) {
        add_character(tokenizer, ' ');
        return 1;
    }
    add_folded_character(tokenizer, character);
    return length;
}

const TokenizedText *text_tokenize(Arena *arena, Lexicon *lexicon, const char *original) {
    Tokenizer tokenizer = {0};
    Bytes rest = bytes_of(original);
    while (rest.length > 0 && !tokenizer.is_full) {
        size_t taken = add_first_character(&tokenizer, rest);
        rest = (Bytes){rest.data + taken, rest.length - taken};
    }
    if (tokenizer.count == 0)
        return NULL;
    tokenizer.normalised[tokenizer.length++] = ' ';

    TokenizedText *text = arena_alloc(arena, sizeof *text + tokenizer.count * sizeof *text->words);
    Bytes start = text_truncate(bytes_of(original), LONGEST_ORIGINAL);
    text->original = arena_copy(arena, start.data, start.length);
    text->normalised = arena_copy(arena, tokenizer.normalised, tokenizer.length);
    text->bracketed = tokenizer.bracketed;
    text->count = tokenizer.count;
    for (uint32_t i = 0; i < tokenizer.count; i++) {
        const char *word = text->normalised + tokenizer.word_starts[i];
        text->words[i] = lexicon_add(lexicon, (Bytes){word, strcspn(word, " ")});
    }
    return text;
}

/* Whether their edit distance is at most `edits`. Swapping two neighbours is one edit. */
static bool is_within_edits(const char *one, const char *other, int edits) {
    while (*one && *one == *other) {
        one++;
        other++;
    }
    if (!*one || !*other)
        return strlen(one) + strlen(other) <= (size_t)edits;
    if (edits == 0)
        return false;
    if (is_within_edits(one + 1, other + 1, edits - 1) || is_within_edits(one + 1, other, edits - 1) ||
        is_within_edits(one, other + 1, edits - 1))
        return true;
    bool are_swapped = one[0] == other[1] && one[1] == other[0];
    return are_swapped && is_within_edits(one + 2, other + 2, edits - 1);
}

static bool is_subsequence(const char *shorter, const char *longer) {
    for (; *longer; longer++)
        if (*shorter == *longer)
            shorter++;
    return *shorter == '\0';
}

#define SIMILARITY_OF_ONE_TYPO 0.85F
#define SIMILARITY_OF_PREFIX 0.7F
#define SIMILARITY_OF_TWO_TYPOS 0.65F
#define SIMILARITY_OF_ABBREVIATION 0.5F
#define SIMILARITY_OF_SAME_START 0.4F
#define SIMILARITY_OF_SHORT_PREFIX 0.35F
#define SIMILARITY_OF_SHORT_WORDS 0.3F

float word_similarity(const char *one, const char *other) {
    size_t shorter = strlen(one);
    size_t longer = strlen(other);
    if (shorter > longer)
        return word_similarity(other, one);
    size_t common_prefix = 0;
    while (one[common_prefix] && one[common_prefix] == other[common_prefix])
        common_prefix++;
    bool start_alike = common_prefix > 0;

    if (longer > LONGEST_COMPARED || (!start_alike && longer > shorter + 1))
        return 0;
    if (longer >= 5 && is_within_edits(one, other, 1))
        return SIMILARITY_OF_ONE_TYPO;
    if (common_prefix == shorter)
        return shorter >= 3 && longer > 3 ? SIMILARITY_OF_PREFIX : SIMILARITY_OF_SHORT_PREFIX;
    if (start_alike && shorter >= 6 && is_within_edits(one, other, 2))
        return SIMILARITY_OF_TWO_TYPOS;
    if (common_prefix >= 5 || (start_alike && shorter >= 3 && longer > shorter && is_subsequence(one, other)))
        return SIMILARITY_OF_ABBREVIATION;
    if (shorter <= 4 && common_prefix >= 2)
        return SIMILARITY_OF_SAME_START;
    if (longer <= 4 && (start_alike || (longer > 2 && is_within_edits(one, other, 1))))
        return SIMILARITY_OF_SHORT_WORDS;
    return 0;
}
