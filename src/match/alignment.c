#include "match/alignment.h"

#define STRAY 0.5F

/* A word that the other list has as it stands is less likely a misspelling. */
#define KNOWN_WORD 0.8F

typedef struct {
    Alignment *result;
    const char *words[2][MOST_WORDS];
    uint32_t counts[2];
} Aligner;

static bool is_free(const Aligner *aligner, Side side, uint32_t place) {
    return place < aligner->counts[side] && aligner->result->partners[side][place] == NO_PARTNER;
}

/* One word of `side` with `count` of the other. */
static void pair_up(Aligner *aligner, Side side, uint32_t place, uint32_t first, uint32_t count,
                    float strength) {
    aligner->result->partners[side][place] = (int)first;
    aligner->result->strengths[side][place] = strength;
    for (uint32_t other = first; other < first + count; other++) {
        aligner->result->partners[!side][other] = (int)place;
        aligner->result->strengths[!side][other] = strength;
    }
}

static uint32_t run_length(const Aligner *aligner, uint32_t left, uint32_t right) {
    const Text *const *texts = aligner->result->texts;
    uint32_t length = 0;
    while (is_free(aligner, SIDE_LEFT, left + length) && is_free(aligner, SIDE_RIGHT, right + length) &&
           texts[SIDE_LEFT]->words[left + length] == texts[SIDE_RIGHT]->words[right + length])
        length++;
    return length;
}

/* A word may come twice, so runs go first, and then single words. */
static void pair_equal_words(Aligner *aligner, uint32_t shortest_run) {
    const Text *const *texts = aligner->result->texts;
    for (uint32_t right = 0; right < aligner->counts[SIDE_RIGHT]; right++) {
        uint32_t best = 0, longest = 0;
        for (uint32_t left = 0; left < aligner->counts[SIDE_LEFT]; left++) {
            uint32_t length = texts[SIDE_LEFT]->words[left] == texts[SIDE_RIGHT]->words[right]
                                  ? run_length(aligner, left, right)
                                  : 0;
            best = length > longest ? left : best;
            longest = length > longest ? length : longest;
        }
        for (uint32_t i = 0; longest >= shortest_run && i < longest; i++)
            pair_up(aligner, SIDE_LEFT, best + i, right + i, 1, 1);
    }
}

/* How many free words from `first` on make up `whole`, in full or by their initials; or 0. */
static uint32_t count_parts(const Aligner *aligner, const char *whole, Side side, uint32_t first,
                            bool by_initials) {
    uint32_t count = 0;
    for (; *whole && is_free(aligner, side, first + count); count++) {
        const char *part = aligner->words[side][first + count];
        size_t length = by_initials ? 1 : strlen(part);
        while (count > 0 && *whole == '0' && *part != '0')
            whole++; /* the part's own leading zeros are gone */
        if (strncmp(whole, part, length) != 0 || (by_initials && word_kind(part) != WORD_OF_LETTERS))
            return 0;
        whole += length;
        whole += *part == '0' && whole[strspn(whole, "0")] == '\0' ? strlen(whole) : 0;
    }
    return *whole == '\0' && count > 1 ? count : 0;
}

static void pair_joined_words(Aligner *aligner, Side side, bool by_initials) {
    for (uint32_t place = 0; place < aligner->counts[side]; place++) {
        const char *whole = aligner->words[side][place];
        bool is_number = word_kind(whole) == WORD_NUMBER;
        for (uint32_t first = 0; is_free(aligner, side, place) && first + 1 < aligner->counts[!side] &&
                                 !(by_initials && is_number);
             first++) {
            uint32_t count = *whole == *aligner->words[!side][first]
                                 ? count_parts(aligner, whole, !side, first, by_initials)
                                 : 0;
            if (count)
                pair_up(aligner, side, place, first, count,
                        by_initials                      ? (count > 2 ? 0.85F : 0.5F)
                        : is_number && strlen(whole) < 6 ? 0.6F
                                                         : 0.98F);
        }
    }
}

static void pair_aliases(Aligner *aligner, const Channel *channel) {
    const Text *const *texts = aligner->result->texts;
    for (uint32_t left = 0; left < aligner->counts[SIDE_LEFT]; left++) {
        size_t count = 0;
        const Alias *alias = is_free(aligner, SIDE_LEFT, left)
                                 ? channel_aliases(channel, texts[SIDE_LEFT]->words[left], &count)
                                 : NULL;
        for (; count > 0; count--, alias++) {
            for (uint32_t right = 0; is_free(aligner, SIDE_LEFT, left) && right < aligner->counts[SIDE_RIGHT];
                 right++) {
                if (is_free(aligner, SIDE_RIGHT, right) && texts[SIDE_RIGHT]->words[right] == alias->right) {
                    pair_up(aligner, SIDE_LEFT, left, right, 1, alias->strength);
                    aligner->result->is_alias[left] = true;
                }
            }
        }
    }
}

static bool is_free_word(const Aligner *aligner, Side side, uint32_t place) {
    return is_free(aligner, side, place) && word_kind(aligner->words[side][place]) == WORD_OF_LETTERS;
}

static float likeness_at(const Aligner *aligner, const Channel *channel, uint32_t left, uint32_t right) {
    uint32_t word = aligner->result->texts[SIDE_LEFT]->words[left];
    return words_likeness(aligner->words[SIDE_LEFT][left], aligner->words[SIDE_RIGHT][right]) *
           (channel->columns[SIDE_RIGHT]->word_counts[word] ? KNOWN_WORD : 1);
}

static void pair_alike_words(Aligner *aligner, const Channel *channel) {
    for (uint32_t right = 0; right < aligner->counts[SIDE_RIGHT]; right++) {
        uint32_t best = 0;
        float most = 0;
        for (uint32_t left = 0; is_free_word(aligner, SIDE_RIGHT, right) && left < aligner->counts[SIDE_LEFT];
             left++) {
            float likeness =
                is_free_word(aligner, SIDE_LEFT, left) ? likeness_at(aligner, channel, left, right) : 0;
            best = likeness > most ? left : best;
            most = likeness > most ? likeness : most;
        }
        if (most > 0)
            pair_up(aligner, SIDE_LEFT, best, right, 1, most);
    }
}

static bool are_partners(const Alignment *alignment, int left, int right) {
    return left >= 0 && right >= 0 && left < (int)alignment->texts[SIDE_LEFT]->count &&
           right < (int)alignment->texts[SIDE_RIGHT]->count &&
           (alignment->partners[SIDE_LEFT][left] == right || alignment->partners[SIDE_RIGHT][right] == left);
}

/* A letter or a small number means something only by its neighbours. */
static void doubt_stray_codes(Aligner *aligner) {
    Alignment *alignment = aligner->result;
    for (int right = 0; right < (int)aligner->counts[SIDE_RIGHT] && aligner->counts[SIDE_RIGHT] > 1;
         right++) {
        const char *word = aligner->words[SIDE_RIGHT][right];
        int left = alignment->partners[SIDE_RIGHT][right];
        if (alignment->strengths[SIDE_RIGHT][right] == 1 && word_kind(word) != WORD_OF_LETTERS &&
            strlen(word) <= 2 && !are_partners(alignment, left - 1, right - 1) &&
            !are_partners(alignment, left + 1, right + 1))
            alignment->strengths[SIDE_RIGHT][right] = alignment->strengths[SIDE_LEFT][left] = STRAY;
    }
}

void align(const Channel *channel, const Text *left, const Text *right, Alignment *alignment) {
    Aligner aligner = {.result = alignment, .counts = {left->count, right->count}};
    alignment->texts[SIDE_LEFT] = left;
    alignment->texts[SIDE_RIGHT] = right;
    memset(alignment->is_alias, 0, sizeof alignment->is_alias);
    for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++) {
        for (uint32_t place = 0; place < aligner.counts[side]; place++) {
            aligner.words[side][place] = lexicon_text(channel->words, alignment->texts[side]->words[place]);
            alignment->partners[side][place] = NO_PARTNER;
            alignment->strengths[side][place] = 0;
        }
    }
    pair_equal_words(&aligner, 2);
    pair_equal_words(&aligner, 1);
    pair_joined_words(&aligner, SIDE_LEFT, false);
    pair_joined_words(&aligner, SIDE_RIGHT, false);
    pair_joined_words(&aligner, SIDE_LEFT, true);
    pair_joined_words(&aligner, SIDE_RIGHT, true);
    pair_aliases(&aligner, channel);
    pair_alike_words(&aligner, channel);
    doubt_stray_codes(&aligner);
}

bool alignment_opposes(const Alignment *alignment, uint32_t left, uint32_t right) {
    return alignment->partners[SIDE_LEFT][left] == NO_PARTNER &&
           alignment->partners[SIDE_RIGHT][right] == NO_PARTNER &&
           (are_partners(alignment, (int)left - 1, (int)right - 1) ||
            are_partners(alignment, (int)left + 1, (int)right + 1));
}
