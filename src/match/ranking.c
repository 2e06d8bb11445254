#include "match/ranking.h"

#include <math.h>

#include "base/text.h"

/* How many candidates each kind of search adds. */
enum { WANTED_BY_WORDS = 16, WANTED_BY_TRIGRAMS = 12, WANTED_BY_PARENT = 40, WANTED_BY_FURTHER_SEARCH = 6 };

/* A candidate with this score leaves no need to look for misspelt ones. */
#define CONVINCING_SCORE 3.0F

/* Until there are so many links to learn from, a part scores only so much more than its whole. */
enum { LINKS_TO_TELL_PARTS = 100 };
#define MAX_MARGIN_OF_PART 1.9F

void ranking_set_left(const Matcher *matcher, MatchScratch *scratch, uint32_t left) {
    scratch->left = left;
    for (size_t i = 0; i < matcher->primary_count; i++)
        scratch->comparators[i].left = NULL; /* it is prepared when it is first needed */
    for (size_t i = 0; i < matcher->secondary_count; i++) {
        const FieldPair *fields = &matcher->secondaries[i].fields;
        const TokenizedText *text = field_pair_text(fields, SIDE_LEFT, left);
        if (text)
            trigram_set_fill(&scratch->secondary_trigrams[i], fields->squared_trigram_weights, text,
                             WORDS_JOINED);
    }
}

AgreementLevel ranking_secondary_agreement(const Matcher *matcher, MatchScratch *scratch, size_t secondary,
                                           uint32_t right, const TextComparator *used) {
    const FieldPair *fields = &matcher->secondaries[secondary].fields;
    const TokenizedText *left_text = field_pair_text(fields, SIDE_LEFT, scratch->left);
    const TokenizedText *right_text = field_pair_text(fields, SIDE_RIGHT, right);
    if (!left_text || !right_text || (used && field_pair_equal(used->fields, fields)))
        return AGREEMENT_NOT_COMPARED;
    return agreement_level(fields, &scratch->secondary_trigrams[secondary], left_text, right_text,
                           &scratch->bitmap);
}

FeatureVector ranking_compare(const Matcher *matcher, MatchScratch *scratch, uint32_t right,
                              const TextComparator **used) {
    FeatureVector features = {{[FEATURE_BIAS] = 1}};
    *used = NULL;
    for (size_t i = 0; i < matcher->primary_count; i++) {
        const FieldPair *fields = &matcher->primaries[i].fields;
        const TokenizedText *left_text = field_pair_text(fields, SIDE_LEFT, scratch->left);
        const TokenizedText *right_text = field_pair_text(fields, SIDE_RIGHT, right);
        if (!left_text || !right_text)
            continue;
        TextComparator *comparator = &scratch->comparators[i];
        if (!comparator->left)
            comparator_set_left(comparator, fields, left_text);
        features = comparator_compare(comparator, right_text);
        *used = comparator;
        break;
    }
    for (size_t i = 0; i < matcher->secondary_count; i++) {
        AgreementLevel level = ranking_secondary_agreement(matcher, scratch, i, right, *used);
        if (level != AGREEMENT_NOT_COMPARED)
            features.values[FEATURE_SECONDARY_FIELDS] += matcher->secondaries[i].agreement_weights[level];
    }
    return features;
}

/* Searches for the text as the other side would write it, if that is known to differ. */
static void search_by_synonyms(const PrimaryFields *primary, const TokenizedText *text,
                               CandidateSet *candidates) {
    union {
        TokenizedText text;
        char room[sizeof(TokenizedText) + MAX_WORDS * sizeof(uint32_t)];
    } translated = {.text.count = text->count};
    bool differs = false;
    for (uint32_t place = 0; place < text->count; place++) {
        size_t count;
        const Synonym *strongest = field_pair_synonyms(&primary->fields, text->words[place], &count);
        translated.text.words[place] = strongest ? strongest->right : text->words[place];
        if (strongest)
            differs = true;
    }
    if (differs)
        inverted_index_search(&primary->word_index, &translated.text, WANTED_BY_FURTHER_SEARCH, candidates);
}

static void search_by_words(const Matcher *matcher, MatchScratch *scratch) {
    CandidateSet *candidates = &scratch->candidates;
    for (size_t i = 0; i < matcher->primary_count; i++) {
        const PrimaryFields *primary = &matcher->primaries[i];
        const TokenizedText *text = field_pair_text(&primary->fields, SIDE_LEFT, scratch->left);
        if (!text)
            continue;
        size_t wanted = candidates->count > 1 ? WANTED_BY_FURTHER_SEARCH : WANTED_BY_WORDS;
        inverted_index_search(&primary->word_index, text, wanted, candidates);
        search_by_synonyms(primary, text, candidates);
    }
    for (size_t i = 0; i < matcher->secondary_count; i++) {
        const SecondaryFields *secondary = &matcher->secondaries[i];
        const TokenizedText *text = field_pair_text(&secondary->fields, SIDE_LEFT, scratch->left);
        if (!text || !secondary->word_index.postings)
            continue;
        size_t wanted = matcher_is_parent_field(matcher, &secondary->fields) ? WANTED_BY_PARENT
                                                                             : WANTED_BY_FURTHER_SEARCH;
        inverted_index_search(&secondary->word_index, text, wanted, candidates);
    }
}

static void search_by_trigrams(const Matcher *matcher, MatchScratch *scratch) {
    for (size_t i = 0; i < matcher->primary_count; i++) {
        const PrimaryFields *primary = &matcher->primaries[i];
        const TokenizedText *text = field_pair_text(&primary->fields, SIDE_LEFT, scratch->left);
        if (text)
            inverted_index_search(&primary->trigram_index, text, WANTED_BY_TRIGRAMS, &scratch->candidates);
    }
}

/* Of two with one score, the earlier entry ranks higher. */
static bool ranks_higher(const ScoredCandidate *one, const ScoredCandidate *other) {
    return one->score > other->score || (one->score == other->score && one->right < other->right);
}

/* Scores the candidates from `first` on, and sorts them in among the `count` that are ranked. Returns the new
 * count. */
static size_t score_candidates(const Matcher *matcher, MatchScratch *scratch, size_t first,
                               ScoredCandidate *ranked, size_t count) {
    for (size_t i = first; i < scratch->candidates.count; i++) {
        ScoredCandidate candidate = {.right = scratch->candidates.entries[i]};
        if (pairs_contain(&matcher->rejections, (EntryPair){scratch->left, candidate.right}))
            continue;
        const TextComparator *used;
        candidate.features = ranking_compare(matcher, scratch, candidate.right, &used);
        candidate.score = features_score(&candidate.features, &matcher->weights);
        size_t place = count++;
        for (; place > 0 && ranks_higher(&candidate, &ranked[place - 1]); place--)
            ranked[place] = ranked[place - 1];
        ranked[place] = candidate;
    }
    return count;
}

/* A text that holds 23-KA-9101-M01 holds 23-KA-9101 too, and plants differ in which of the two it then
 * belongs to. A letter alone, as in P-101A, leaves no such doubt. */
static bool names_part_and_whole(const Matcher *matcher, uint32_t left, uint32_t part, uint32_t whole) {
    const FieldPair *fields = &matcher->primaries[0].fields;
    const TokenizedText *text = field_pair_text(fields, SIDE_LEFT, left);
    const TokenizedText *longer = field_pair_text(fields, SIDE_RIGHT, part);
    const TokenizedText *shorter = field_pair_text(fields, SIDE_RIGHT, whole);
    if (!text || !longer || !shorter)
        return false;
    if (text->count <= longer->count || longer->count <= shorter->count)
        return false;
    return strstr(text->normalised, longer->normalised) &&
           text_starts_with(longer->normalised, shorter->normalised) &&
           strlen(longer->normalised) > strlen(shorter->normalised) + strlen("a ");
}

static void limit_margin_of_part(const Matcher *matcher, uint32_t left, ScoredCandidate *ranked,
                                 size_t count) {
    if (count < 2 || matcher->links.count >= LINKS_TO_TELL_PARTS)
        return;
    if (names_part_and_whole(matcher, left, ranked[0].right, ranked[1].right))
        ranked[1].score = fmaxf(ranked[1].score, ranked[0].score - MAX_MARGIN_OF_PART);
}

size_t rank_candidates(const Matcher *matcher, MatchScratch *scratch, uint32_t left, uint32_t required,
                       ScoredCandidate ranked[MAX_CANDIDATES]) {
    ranking_set_left(matcher, scratch, left);
    scratch->candidates.count = 0;
    if (required != NO_ENTRY)
        candidate_set_add(&scratch->candidates, required);
    search_by_words(matcher, scratch);
    size_t count = score_candidates(matcher, scratch, 0, ranked, 0);
    if (count == 0 || ranked[0].score < CONVINCING_SCORE) {
        size_t already_scored = scratch->candidates.count;
        search_by_trigrams(matcher, scratch);
        count = score_candidates(matcher, scratch, already_scored, ranked, count);
    }
    limit_margin_of_part(matcher, left, ranked, count);
    return count;
}

/* A softmax over the candidates and "no match", whose score is 0. */
float ranking_confidence(const ScoredCandidate *ranked, size_t count) {
    if (count == 0)
        return 0;
    float total = expf(-ranked[0].score);
    for (size_t i = 0; i < count; i++)
        total += expf(ranked[i].score - ranked[0].score);
    return 1 / total;
}
