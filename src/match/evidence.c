#include "match/evidence.h"

#include <math.h>

/* A word that is kept less often than this is a prefix, a suffix or a remark. */
#define MATTERS 0.35F

float evidence_score(const Evidence *evidence, const Evidence *weights) {
    float score = 0;
    for (Clue clue = 0; clue < CLUE_COUNT; clue++)
        score += evidence->of[clue] * weights->of[clue];
    return score;
}

void probe_set(Probe *probe, const Channel *channel, const Text *text) {
    probe->channel = channel;
    probe->text = text;
    for (uint32_t place = 0; place < text->count; place++)
        probe->worths[place] = channel_worth(channel, SIDE_LEFT, text, place);
    grams_fill(&probe->grams, channel, text, false);
    grams_fill(&probe->joined_grams, channel, text, true);
}

static WordKind kind_at(const Probe *probe, Side side, uint32_t place) {
    return word_kind(lexicon_text(probe->channel->words, probe->alignment.texts[side]->words[place]));
}

/* A letter is a code only beside a number, as in P-101A. */
static bool is_code(const Probe *probe, Side side, uint32_t place) {
    WordKind kind = kind_at(probe, side, place);
    return kind == WORD_NUMBER ||
           (kind == WORD_LETTER && ((place > 0 && kind_at(probe, side, place - 1) == WORD_NUMBER) ||
                                    (place + 1 < probe->alignment.texts[side]->count &&
                                     kind_at(probe, side, place + 1) == WORD_NUMBER)));
}

static bool stands_whole(const Alignment *alignment, Side side, const Worth *worths) {
    int last = NO_PARTNER;
    uint32_t last_place = 0;
    for (uint32_t place = 0; place < alignment->texts[side]->count; place++) {
        int partner = alignment->partners[side][place];
        if (alignment->strengths[side][place] < 0.75F && worths[place].keeps < MATTERS)
            continue;
        bool follows = last == NO_PARTNER || partner == last || partner == last + 1 ||
                       (partner > last && alignment->partners[!side][partner - 1] == (int)last_place);
        if (alignment->strengths[side][place] < 0.75F || !follows)
            return false;
        last = partner;
        last_place = place;
    }
    return last != NO_PARTNER;
}

static void weigh_side(const Probe *probe, Side side, const Worth *worths, float *clues) {
    const Alignment *alignment = &probe->alignment;
    float total = 1e-3F, covered = 0, lost[3] = {0};
    for (uint32_t place = 0; place < alignment->texts[side]->count; place++) {
        Worth worth = worths[place];
        float strength = alignment->strengths[side][place],
              weight = worth.rarity * (strength > 0 ? fmaxf(worth.keeps, 0.5F) : worth.keeps);
        float surprise = strength == 1 ? 0 : (1 - strength) * -logf(1.02F - worth.keeps);
        total += weight;
        covered += weight * strength;
        if (is_code(probe, side, place))
            lost[0] += fmaxf(surprise, 0);
        else
            lost[worth.is_foreign ? 2 : 1] += fmaxf(surprise, 0) * worth.rarity / probe->channel->scale;
    }
    clues[CLUE_COVERED + side] = covered / total;
    clues[CLUE_CODES_LOST + side] = log1pf(lost[0]);
    clues[CLUE_WORDS_LOST + side] = log1pf(lost[1]);
    clues[CLUE_FOREIGN_LOST + side] = log1pf(lost[2]);
    clues[CLUE_WHOLE + side] = stands_whole(alignment, side, worths);
}

static void weigh_shared(const Probe *probe, const Worth *right_worths, float *clues) {
    const Alignment *alignment = &probe->alignment;
    const int *partners = alignment->partners[SIDE_RIGHT];
    float shared = 0, rarest = 0;
    for (uint32_t place = 0; place < alignment->texts[SIDE_RIGHT]->count; place++) {
        if (partners[place] == NO_PARTNER || (place > 0 && partners[place] == partners[place - 1] &&
                                              alignment->strengths[SIDE_RIGHT][place] < 0.9F))
            continue;
        float rarity = alignment->strengths[SIDE_RIGHT][place] *
                       fminf(right_worths[place].rarity, probe->worths[partners[place]].rarity + 1);
        shared += rarity;
        rarest = fmaxf(rarest, rarity);
    }
    clues[CLUE_SHARED] = log1pf(shared / probe->channel->scale);
    clues[CLUE_RAREST] = rarest / probe->channel->scale;
    clues[CLUE_SAME_START] = (float)(partners[0] == 0);
}

static void weigh_clashes(Probe *probe, const Worth *right_worths, float *clues) {
    const Alignment *alignment = &probe->alignment;
    probe->clash[SIDE_LEFT] = probe->clash[SIDE_RIGHT] = NO_PARTNER;
    for (uint32_t left = 0; left < probe->text->count; left++) {
        for (uint32_t right = 0; alignment->partners[SIDE_LEFT][left] == NO_PARTNER &&
                                 right < alignment->texts[SIDE_RIGHT]->count;
             right++) {
            if (!alignment_opposes(alignment, left, right) ||
                (kind_at(probe, SIDE_LEFT, left) == WORD_NUMBER) !=
                    (kind_at(probe, SIDE_RIGHT, right) == WORD_NUMBER))
                continue;
            bool are_codes = is_code(probe, SIDE_LEFT, left) && is_code(probe, SIDE_RIGHT, right);
            float *clue = &clues[are_codes ? CLUE_CODES_DIFFER : CLUE_WORDS_DIFFER],
                  weight = sqrtf(probe->worths[left].keeps * right_worths[right].keeps);
            if (are_codes && weight > *clue && weight >= MATTERS) {
                probe->clash[SIDE_LEFT] = (int)left;
                probe->clash[SIDE_RIGHT] = (int)right;
            }
            *clue = fmaxf(*clue, weight);
        }
    }
}

Evidence probe_compare(Probe *probe, const Text *right) {
    Evidence evidence = {{[CLUE_BIAS] = 1}};
    float *clues = evidence.of;
    Worth right_worths[MOST_WORDS] = {0};
    for (uint32_t place = 0; place < right->count; place++)
        right_worths[place] = channel_worth(probe->channel, SIDE_RIGHT, right, place);
    align(probe->channel, probe->text, right, &probe->alignment);
    weigh_side(probe, SIDE_LEFT, probe->worths, clues);
    weigh_side(probe, SIDE_RIGHT, right_worths, clues);
    weigh_shared(probe, right_worths, clues);
    weigh_clashes(probe, right_worths, clues);
    float likeness = grams_likeness(&probe->grams, probe->channel, right, probe->scratch) +
                     grams_likeness(&probe->joined_grams, probe->channel, right, probe->scratch);
    clues[CLUE_GRAMS] = likeness / 2 * (1 - clues[CLUE_COVERED_RIGHT]);
    clues[CLUE_WHOLE_AND_MOST] =
        fmaxf(clues[CLUE_WHOLE_RIGHT] * clues[CLUE_COVERED], clues[CLUE_WHOLE] * clues[CLUE_COVERED_RIGHT]);
    clues[CLUE_BOTH_COVERED] = clues[CLUE_COVERED] * clues[CLUE_COVERED_RIGHT];
    clues[CLUE_EQUAL] = (float)(strcmp(probe->text->plain, right->plain) == 0);
    return evidence;
}
