#include "match/alignment.h"

#define STRENGTH_OF_JOINED_WORDS 0.98F
#define STRENGTH_OF_ACRONYM 0.85F
#define STRENGTH_OF_SHORT_JOINED_NUMBER 0.6F
#define STRENGTH_OF_TWO_INITIALS 0.5F
#define STRENGTH_OF_ISOLATED_CODE 0.5F

/* A word that the other list has as it stands is less likely to be a misspelling. */
#define KNOWN_WORD_DISCOUNT 0.8F

enum { LONGEST_SHORT_NUMBER = 5, LONGEST_ISOLATED_CODE = 2 };

/* How several words can make up one. */
typedef enum { JOINED_IN_FULL, JOINED_BY_INITIALS } WordJoining;

typedef struct {
    Alignment *result;
    const char *words[2][MAX_WORDS];
    uint32_t counts[2];
} Aligner;

/* Whether there is a word in that place, and it has no partner yet. */
static bool is_unaligned(const Aligner *aligner, Side side, uint32_t place) {
    return place < aligner->counts[side] && aligner->result->partners[side][place] == NO_PARTNER;
}

/* Aligns one word of `side` with `count` words of the other, from `first` on. */
static void set_partners(Aligner *aligner, Side side, uint32_t place, uint32_t first, uint32_t count,
                         float strength) {
    aligner->result->partners[side][place] = (int)first;
    aligner->result->strengths[side][place] = strength;
    for (uint32_t other = first; other < first + count; other++) {
        aligner->result->partners[side_opposite(side)][other] = (int)place;
        aligner->result->strengths[side_opposite(side)][other] = strength;
    }
}

static uint32_t count_equal_words_from(const Aligner *aligner, uint32_t left, uint32_t right) {
    const TokenizedText *const *texts = aligner->result->texts;
    uint32_t length = 0;
    while (is_unaligned(aligner, SIDE_LEFT, left + length) &&
           is_unaligned(aligner, SIDE_RIGHT, right + length) &&
           texts[SIDE_LEFT]->words[left + length] == texts[SIDE_RIGHT]->words[right + length])
        length++;
    return length;
}

static void align_equal_runs(Aligner *aligner, uint32_t shortest_run) {
    const TokenizedText *const *texts = aligner->result->texts;
    for (uint32_t right = 0; right < aligner->counts[SIDE_RIGHT]; right++) {
        uint32_t best_left = 0;
        uint32_t longest = 0;
        for (uint32_t left = 0; left < aligner->counts[SIDE_LEFT]; left++) {
            if (texts[SIDE_LEFT]->words[left] != texts[SIDE_RIGHT]->words[right])
                continue;
            uint32_t length = count_equal_words_from(aligner, left, right);
            if (length > longest) {
                best_left = left;
                longest = length;
            }
        }
        if (longest < shortest_run)
            continue;
        for (uint32_t i = 0; i < longest; i++)
            set_partners(aligner, SIDE_LEFT, best_left + i, right + i, 1, 1);
    }
}

/* How many unaligned words from `first` on make up `whole`; or 0. */
static uint32_t count_parts(const Aligner *aligner, const char *whole, Side side, uint32_t first,
                            WordJoining joining) {
    uint32_t count = 0;
    for (; *whole && is_unaligned(aligner, side, first + count); count++) {
        const char *part = aligner->words[side][first + count];
        if (joining == JOINED_BY_INITIALS && word_kind(part) != WORD_OF_LETTERS)
            return 0;
        /* A part has lost its leading zeros, which the whole still has. */
        while (count > 0 && *whole == '0' && *part != '0')
            whole++;
        size_t length = joining == JOINED_BY_INITIALS ? 1 : strlen(part);
        if (strncmp(whole, part, length) != 0)
            return 0;
        whole += length;
        if (*part == '0' && whole[strspn(whole, "0")] == '\0')
            whole += strlen(whole);
    }
    return *whole == '\0' && count > 1 ? count : 0;
}

static float strength_of_joining(const char *whole, uint32_t part_count, WordJoining joining) {
    if (joining == JOINED_BY_INITIALS)
        return part_count > 2 ? STRENGTH_OF_ACRONYM : STRENGTH_OF_TWO_INITIALS;
    if (word_kind(whole) == WORD_NUMBER && strlen(whole) <= LONGEST_SHORT_NUMBER)
        return STRENGTH_OF_SHORT_JOINED_NUMBER;
    return STRENGTH_OF_JOINED_WORDS;
}

/* Aligns words of `side` with runs of the other side's words. */
static void align_joined_words(Aligner *aligner, Side side, WordJoining joining) {
    Side other = side_opposite(side);
    for (uint32_t place = 0; place < aligner->counts[side]; place++) {
        const char *whole = aligner->words[side][place];
        if (!is_unaligned(aligner, side, place) ||
            (joining == JOINED_BY_INITIALS && word_kind(whole) == WORD_NUMBER))
            continue;
        for (uint32_t first = 0; first + 1 < aligner->counts[other]; first++) {
            if (whole[0] != aligner->words[other][first][0])
                continue;
            uint32_t count = count_parts(aligner, whole, other, first, joining);
            if (count > 0) {
                set_partners(aligner, side, place, first, count, strength_of_joining(whole, count, joining));
                break;
            }
        }
    }
}

static void align_with_synonym(Aligner *aligner, const FieldPair *fields, uint32_t left) {
    const TokenizedText *const *texts = aligner->result->texts;
    size_t count;
    const Synonym *synonyms = field_pair_synonyms(fields, texts[SIDE_LEFT]->words[left], &count);
    for (size_t i = 0; i < count; i++) {
        for (uint32_t right = 0; right < aligner->counts[SIDE_RIGHT]; right++) {
            if (is_unaligned(aligner, SIDE_RIGHT, right) &&
                texts[SIDE_RIGHT]->words[right] == synonyms[i].right) {
                set_partners(aligner, SIDE_LEFT, left, right, 1, synonyms[i].strength);
                aligner->result->is_synonym[left] = true;
                return;
            }
        }
    }
}

static void align_synonyms(Aligner *aligner, const FieldPair *fields) {
    for (uint32_t left = 0; left < aligner->counts[SIDE_LEFT]; left++)
        if (is_unaligned(aligner, SIDE_LEFT, left))
            align_with_synonym(aligner, fields, left);
}

static bool is_unaligned_word_of_letters(const Aligner *aligner, Side side, uint32_t place) {
    return is_unaligned(aligner, side, place) && word_kind(aligner->words[side][place]) == WORD_OF_LETTERS;
}

static float similarity_at(const Aligner *aligner, const FieldPair *fields, uint32_t left, uint32_t right) {
    float similarity = word_similarity(aligner->words[SIDE_LEFT][left], aligner->words[SIDE_RIGHT][right]);
    uint32_t word = aligner->result->texts[SIDE_LEFT]->words[left];
    bool is_known = fields->columns[SIDE_RIGHT]->word_frequencies[word] > 0;
    return is_known ? similarity * KNOWN_WORD_DISCOUNT : similarity;
}

static void align_similar_words(Aligner *aligner, const FieldPair *fields) {
    for (uint32_t right = 0; right < aligner->counts[SIDE_RIGHT]; right++) {
        if (!is_unaligned_word_of_letters(aligner, SIDE_RIGHT, right))
            continue;
        uint32_t best_left = 0;
        float highest = 0;
        for (uint32_t left = 0; left < aligner->counts[SIDE_LEFT]; left++) {
            if (!is_unaligned_word_of_letters(aligner, SIDE_LEFT, left))
                continue;
            float similarity = similarity_at(aligner, fields, left, right);
            if (similarity > highest) {
                best_left = left;
                highest = similarity;
            }
        }
        if (highest > 0)
            set_partners(aligner, SIDE_LEFT, best_left, right, 1, highest);
    }
}

static bool are_partners(const Alignment *alignment, int left, int right) {
    if (left < 0 || left >= (int)alignment->texts[SIDE_LEFT]->count)
        return false;
    if (right < 0 || right >= (int)alignment->texts[SIDE_RIGHT]->count)
        return false;
    return alignment->partners[SIDE_LEFT][left] == right || alignment->partners[SIDE_RIGHT][right] == left;
}

static bool have_aligned_neighbours(const Alignment *alignment, int left, int right) {
    return are_partners(alignment, left - 1, right - 1) || are_partners(alignment, left + 1, right + 1);
}

/* A letter or a small number means something only together with its neighbours. */
static void discount_isolated_codes(Aligner *aligner) {
    Alignment *alignment = aligner->result;
    if (aligner->counts[SIDE_RIGHT] <= 1)
        return;
    for (int right = 0; right < (int)aligner->counts[SIDE_RIGHT]; right++) {
        if (alignment->strengths[SIDE_RIGHT][right] != 1)
            continue;
        const char *word = aligner->words[SIDE_RIGHT][right];
        int left = alignment->partners[SIDE_RIGHT][right];
        bool is_short_code = word_kind(word) != WORD_OF_LETTERS && strlen(word) <= LONGEST_ISOLATED_CODE;
        if (is_short_code && !have_aligned_neighbours(alignment, left, right)) {
            alignment->strengths[SIDE_LEFT][left] = STRENGTH_OF_ISOLATED_CODE;
            alignment->strengths[SIDE_RIGHT][right] = STRENGTH_OF_ISOLATED_CODE;
        }
    }
}

void align_texts(const FieldPair *fields, const TokenizedText *left, const TokenizedText *right,
                 Alignment *alignment) {
    Aligner aligner = {.result = alignment, .counts = {left->count, right->count}};
    alignment->texts[SIDE_LEFT] = left;
    alignment->texts[SIDE_RIGHT] = right;
    memset(alignment->is_synonym, 0, sizeof alignment->is_synonym);
    for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++) {
        for (uint32_t place = 0; place < aligner.counts[side]; place++) {
            aligner.words[side][place] = lexicon_text(fields->lexicon, alignment->texts[side]->words[place]);
            alignment->partners[side][place] = NO_PARTNER;
            alignment->strengths[side][place] = 0;
        }
    }
    /* A word may come twice, so runs of words go before single ones. */
    align_equal_runs(&aligner, 2);
    align_equal_runs(&aligner, 1);
    align_joined_words(&aligner, SIDE_LEFT, JOINED_IN_FULL);
    align_joined_words(&aligner, SIDE_RIGHT, JOINED_IN_FULL);
    align_joined_words(&aligner, SIDE_LEFT, JOINED_BY_INITIALS);
    align_joined_words(&aligner, SIDE_RIGHT, JOINED_BY_INITIALS);
    align_synonyms(&aligner, fields);
    align_similar_words(&aligner, fields);
    discount_isolated_codes(&aligner);
}

bool alignment_is_substitution(const Alignment *alignment, uint32_t left, uint32_t right) {
    return alignment->partners[SIDE_LEFT][left] == NO_PARTNER &&
           alignment->partners[SIDE_RIGHT][right] == NO_PARTNER &&
           have_aligned_neighbours(alignment, (int)left, (int)right);
}
