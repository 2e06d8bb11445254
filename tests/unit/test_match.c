#include "unit.h"

#include <math.h>

#include "match/assignment.h"
#include "match/calibration.h"
#include "match/likelihood.h"
#include "match/match.h"

#define assert_close(actual, expected) assert_float_equal((actual), (expected), 1e-4)
#define LIST(...) ((const char *const[]){__VA_ARGS__, NULL})

static bool accept_any(const char *property) {
    (void)property;
    return true;
}

/* Two lists that have only identifiers. */
static Matcher *matcher_of(const char *const *left, const char *const *right) {
    Matcher *matcher = matcher_new();
    for (; *left; left++)
        matcher_add_entry(matcher, SIDE_LEFT, &(Entry){.id.text = *left}, accept_any);
    for (; *right; right++)
        matcher_add_entry(matcher, SIDE_RIGHT, &(Entry){.id.text = *right}, accept_any);
    return matcher;
}

/* Such lists, with the first left text compared with the first right one. */
typedef struct {
    Matcher *matcher;
    FieldPair fields;
    const TokenizedText *left, *right;
    TextComparator comparator;
    FeatureVector features;
} ComparedTexts;

static ComparedTexts *compare_first_texts(const char *const *left, const char *const *right) {
    ComparedTexts *compared = memory_zeroed(sizeof *compared);
    compared->matcher = matcher_of(left, right);
    corpus_count_frequencies(&compared->matcher->corpus);
    compared->fields = field_pair_new(&compared->matcher->corpus, COLUMN_ID, COLUMN_ID);
    compared->left = field_pair_text(&compared->fields, SIDE_LEFT, 0);
    compared->right = field_pair_text(&compared->fields, SIDE_RIGHT, 0);
    comparator_set_left(&compared->comparator, &compared->fields, compared->left);
    compared->features = comparator_compare(&compared->comparator, compared->right);
    return compared;
}

static void compared_texts_free(ComparedTexts *compared) {
    field_pair_free(&compared->fields);
    matcher_free(compared->matcher);
    free(compared);
}

static void texts_become_words_without_case_accents_or_zeros(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"S1.P-0101A", " s 1 p 101 a "},
        {"000", " 0 "},
        {"Kühler Bjørn Straße", " kuhler bjorn strasse "},
        {"KÃ¼hler", " kuhler "},
        {"给水泵7", " 给 水 泵 7 "},
        {"x\xffy", " x y "},
    };
    Arena arena = {0};
    Lexicon lexicon = {0};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_string_equal(text_tokenize(&arena, &lexicon, cases[i][0])->normalised, cases[i][1]);
    assert_null(text_tokenize(&arena, &lexicon, " -/ "));

    const TokenizedText *text = text_tokenize(&arena, &lexicon, "Pump (old spare) PUMP");
    assert_int_equal(text->count, 4);
    assert_int_equal(text->bracketed, 2 + 4);
    assert_int_equal(text->words[0], text->words[3]);
    assert_int_equal(text_tokenize(&arena, &lexicon, "a1b2c3d4e5f6g7h8i9j1k2l3m4n5o6p7q8r9")->count, 32);
    lexicon_free(&lexicon);
    arena_free(&arena);
}

static void words_have_a_kind_and_a_similarity(void **state) {
    (void)state;
    assert_int_equal(word_kind("101"), WORD_NUMBER);
    assert_int_equal(word_kind("viii"), WORD_NUMBER);
    assert_int_equal(word_kind("i"), WORD_LETTER);
    assert_int_equal(word_kind("vibration"), WORD_OF_LETTERS);
    static const struct {
        const char *one, *other;
        float similarity;
    } cases[] = {
        {"valve", "vavle", 0.85F}, {"temp", "temperature", 0.7F}, {"compressor", "comprasser", 0.65F},
        {"mtr", "motor", 0.5F},    {"pic", "pit", 0.4F},          {"pi", "pit", 0.35F},
        {"pt", "pi", 0.3F},        {"pump", "valve", 0},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_close(word_similarity(cases[i].one, cases[i].other), cases[i].similarity);
        assert_close(word_similarity(cases[i].other, cases[i].one), cases[i].similarity);
    }
}

static float unweighted_cosine(const char *one, const char *other, TrigramSpacing spacing) {
    /* They last from call to call, so this also checks that each use leaves them fit for the next. */
    static float weights[TRIGRAM_BUCKETS];
    static TrigramSet set;
    static TrigramBitmap scratch;
    for (size_t i = 0; i < TRIGRAM_BUCKETS; i++)
        weights[i] = 1;
    Arena arena = {0};
    Lexicon lexicon = {0};
    trigram_set_fill(&set, weights, text_tokenize(&arena, &lexicon, one), spacing);
    float cosine = trigram_set_cosine(&set, text_tokenize(&arena, &lexicon, other), &scratch);
    lexicon_free(&lexicon);
    arena_free(&arena);
    return cosine;
}

static void the_cosine_counts_each_shared_trigram_once(void **state) {
    (void)state;
    /* Each has three, and they share " ab". */
    assert_close(unweighted_cosine("abc", "abd", WORDS_APART), 1.0F / 3);
    /* Of five and of four, they share " ab" and "cd ". */
    assert_close(unweighted_cosine("ab cd", "abcd", WORDS_APART), 2 / sqrtf(5 * 4));
    assert_close(unweighted_cosine("ab cd", "abcd", WORDS_JOINED), 1);
    assert_close(unweighted_cosine("aaa", "aaaaaa", WORDS_APART), 1);
    assert_close(unweighted_cosine("xyz", "abc", WORDS_APART), 0);
}

static void a_word_weighs_by_how_few_entries_have_it(void **state) {
    (void)state;
    ComparedTexts *compared = compare_first_texts(LIST("pump 7 (old)", "pump pump"), LIST("pump 7", "fan"));
    /* Four texts and thirty unseen ones. Three have "pump", and no word counts as in fewer than two. */
    const WordWeight *weights = compared->comparator.left_weights;
    assert_close(weights[0].idf, logf(34.0F / 3));
    assert_close(weights[1].idf, logf(34.0F / 2));
    assert_close(weights[2].idf, logf(34.0F / 2));
    /* "pump" is twice as common on the left: one observation at 1.5 / 2, beside a prior of six at 1. */
    assert_close(weights[0].agreement_rate, 0.75F * 6.75F / 7);
    assert_close(weights[1].agreement_rate, 0.9F);
    assert_close(weights[2].agreement_rate, 0.75F * 0.6F);
    assert_false(weights[1].is_out_of_vocabulary);
    assert_true(weights[2].is_out_of_vocabulary);
    compared_texts_free(compared);
}

/* `expected` has each left word's partner and strength. */
static void assert_alignment(const char *left, const char *right, const char *expected) {
    ComparedTexts *compared = compare_first_texts(LIST(left), LIST(right));
    const Alignment *alignment = &compared->comparator.alignment;
    Buffer text = {0};
    for (uint32_t place = 0; place < compared->left->count; place++)
        buffer_printf(&text, "%d:%g ", alignment->partners[SIDE_LEFT][place],
                      alignment->strengths[SIDE_LEFT][place]);
    assert_string_equal(buffer_text(&text), expected);
    buffer_free(&text);
    compared_texts_free(compared);
}

static void words_align_when_equal_joined_abbreviated_or_misspelt(void **state) {
    (void)state;
    assert_alignment("pump area pump 101", "pump 101", "-1:0 -1:0 0:1 1:1 ");
    assert_alignment("feedpump", "main feed pump", "1:0.98 ");
    assert_alignment("MCC 400", "motor control centre 400", "0:0.85 3:1 ");
    assert_alignment("1205", "12-05", "0:0.6 ");
    assert_alignment("vavle 12345", "valve 12346", "0:0.85 -1:0 ");
    assert_alignment("fan 2", "2 pump", "-1:0 0:0.5 ");
}

static void features_tell_containment_from_a_changed_number(void **state) {
    (void)state;
    ComparedTexts *compared = compare_first_texts(LIST("site.P-101"), LIST("P101"));
    const float *features = compared->features.values;
    /* All words are equally rare, and agree at the rates 0.75, 0.8 and 0.9. */
    assert_float_equal(features[FEATURE_COVERAGE_LEFT], (1.7F / 2.45F), 1e-3);
    assert_float_equal(features[FEATURE_COVERAGE_RIGHT], 1, 1e-3);
    assert_close(features[FEATURE_CONTAINED_LEFT], 0);
    assert_close(features[FEATURE_CONTAINED_RIGHT], 1);
    assert_close(features[FEATURE_SHARED_IDF], logf(3));
    assert_close(features[FEATURE_MISSING_UNKNOWN_LEFT], log1pf(-logf(1.02F - 0.75F)));
    assert_close(features[FEATURE_SAME_START], 0);
    assert_close(features[FEATURE_SUBSTITUTED_CODE], 0);
    compared_texts_free(compared);

    compared = compare_first_texts(LIST("pump 101"), LIST("pump 102"));
    features = compared->features.values;
    assert_close(features[FEATURE_SAME_START], 1);
    assert_close(features[FEATURE_SUBSTITUTED_CODE], 0.9F);
    assert_close(features[FEATURE_MISSING_CODES_RIGHT], log1pf(-logf(1.02F - 0.9F)));
    assert_int_equal(compared->comparator.conflicting_codes[SIDE_LEFT], 1);
    compared_texts_free(compared);
}

static AgreementLevel level_of(const char *left, const char *right) {
    ComparedTexts *compared = compare_first_texts(LIST(left), LIST(right));
    AgreementLevel level = agreement_level(&compared->fields, &compared->comparator.joined_trigrams,
                                           compared->left, compared->right, &compared->comparator.scratch);
    compared_texts_free(compared);
    return level;
}

/* With one text on each side all trigrams weigh the same. */
static void agreement_has_levels(void **state) {
    (void)state;
    assert_int_equal(level_of("Unit-01", "unit 1"), AGREEMENT_EXACT);
    assert_int_equal(level_of("ab cd", "abcd"), AGREEMENT_NEAR);
    assert_int_equal(level_of("abcde", "abcdx"), AGREEMENT_STRONG); /* 3 of 5 */
    assert_int_equal(level_of("abc", "abd"), AGREEMENT_PARTIAL);    /* 1 of 3 */
    assert_int_equal(level_of("abcde", "abxyz"), AGREEMENT_SLIGHT); /* 1 of 5 */
    assert_int_equal(level_of("abc", "xyz"), AGREEMENT_NONE);
    assert_int_equal(level_of("45 kW", "90 kW"), AGREEMENT_CONFLICT);
}

static void the_index_finds_rare_words_and_acronyms_first(void **state) {
    (void)state;
    ComparedTexts *compared = compare_first_texts(
        LIST("pump 7", "MCC", "AH4", "nothing"),
        LIST("pump 6", "pump 7", "motor control centre", "air handler 5", "air handler 4"));
    InvertedIndex index = inverted_index_build(&compared->matcher->corpus,
                                               compared->fields.columns[SIDE_RIGHT], INDEX_OF_WORDS);
    CandidateSet *candidates = memory_zeroed(sizeof *candidates);
    for (uint32_t left = 0; left < 4; left++)
        inverted_index_search(&index, field_pair_text(&compared->fields, SIDE_LEFT, left), 1, candidates);
    assert_int_equal(candidates->count, 3);
    assert_memory_equal(candidates->entries, ((uint32_t[]){1, 2, 4}), 3 * sizeof(uint32_t));

    inverted_index_search(&index, compared->left, 5, candidates);
    assert_int_equal(candidates->count, 4);
    assert_int_equal(candidates->entries[3], 0);
    free(candidates);
    inverted_index_free(&index);
    compared_texts_free(compared);
}

static void sorted_pairs_can_be_looked_up(void **state) {
    (void)state;
    EntryPairList pairs = {0};
    assert_null(pairs_find_left(&pairs, 0));
    ARRAY_ADD(&pairs, (EntryPair){5, 9});
    ARRAY_ADD(&pairs, (EntryPair){1, 4});
    ARRAY_ADD(&pairs, (EntryPair){5, 2});
    pairs_sort(&pairs);
    assert_ptr_equal(pairs_find_left(&pairs, 5), &pairs.items[1]);
    assert_int_equal(pairs.items[1].right, 2);
    assert_null(pairs_find_left(&pairs, 3));
    assert_null(pairs_find_left(&pairs, 6));
    assert_true(pairs_contain(&pairs, (EntryPair){5, 9}));
    assert_false(pairs_contain(&pairs, (EntryPair){1, 9}));
    ARRAY_FREE(&pairs);
}

static void confidence_is_a_share_of_all_the_odds(void **state) {
    (void)state;
    ScoredCandidate ranked[] = {{.score = logf(6)}, {.score = logf(3)}};
    assert_close(ranking_confidence(ranked, 2), 6.0F / (6 + 3 + 1));
    assert_close(ranking_confidence(ranked, 0), 0);
}

/* A linked pair with no features but the bias b has the gradient 1 - sigmoid(b) - 1.5 (b - its default).
 * Calibration ends where that is 0. */
static void calibration_balances_the_links_against_the_defaults(void **state) {
    (void)state;
    TrainingExample example = {.is_linked = true, .positive.features.values[FEATURE_BIAS] = 1};
    FeatureVector weights = calibrate_weights(&(TrainingSet){&example, 1});
    float bias = weights.values[FEATURE_BIAS];
    float moved = bias - default_feature_weights.values[FEATURE_BIAS];
    assert_close(1.5F * moved, 1 - 1 / (1 + expf(-bias)));
    assert_close(weights.values[FEATURE_SHARED_IDF], default_feature_weights.values[FEATURE_SHARED_IDF]);

    example.is_linked = false;
    weights = calibrate_weights(&(TrainingSet){&example, 1});
    assert_memory_equal(&weights, &default_feature_weights, sizeof weights);
}

/* Two left entries with two suggestions each, among three right ones. */
static Matcher *matcher_with(const Suggestion suggestions[4]) {
    Matcher *matcher = matcher_of(LIST("a", "b"), LIST("x", "y", "z"));
    matcher->suggestions_per_entry = 2;
    matcher->suggestions = memcpy(memory_zeroed(4 * sizeof(Suggestion)), suggestions, 4 * sizeof(Suggestion));
    matcher->suggestion_counts = memset(memory_zeroed(2), 2, 2);
    matcher->dropped_odds = memory_zeroed(2 * sizeof(float));
    return matcher;
}

static void likelihoods_follow_the_odds_and_avoid_what_is_linked(void **state) {
    (void)state;
    Suggestion scored[] = {{0, .score = logf(6)}, {1, .score = logf(2)}, {0}, {0}};
    Matcher *matcher = matcher_with(scored);
    matcher->suggestion_counts[1] = 0;
    likelihoods_estimate(matcher, true);
    assert_close(matcher->suggestions[0].likelihood, 3 * matcher->suggestions[1].likelihood);

    matcher_add_link(matcher, 1, 0);
    likelihoods_estimate(matcher, true);
    assert_close(matcher->suggestions[0].likelihood, 0);
    /* Odds of 2 are 2 in 3, and the prior hardly moves. */
    assert_float_equal(matcher->suggestions[1].likelihood, (2.0F / 3), 0.01);
    matcher_free(matcher);
}

static void one_to_one_lets_the_likeliest_pair_choose_first(void **state) {
    (void)state;
    Suggestion likely[] = {
        {1, .likelihood = 0.3F}, {0, .likelihood = 0.6F}, {0, .likelihood = 0.9F}, {2, .likelihood = 0.1F}};
    Matcher *matcher = matcher_with(likely);
    suggestions_sort_by_likelihood(matcher);
    assert_int_equal(matcher->suggestions[0].right, 0);
    suggestions_assign_one_to_one(matcher);
    size_t count;
    assert_int_equal(matcher_suggestions(matcher, 0, &count)->right, 1);
    assert_int_equal(count, 1);
    assert_int_equal(matcher_suggestions(matcher, 1, &count)->right, 0);
    assert_int_equal(count, 2);
    matcher_free(matcher);
}

static void a_run_explains_itself_and_respects_what_is_known(void **state) {
    (void)state;
    Matcher *matcher =
        matcher_of(LIST("S1.P-0101.PV", "TK_200", "FAN-33"), LIST("TK-200", "P-101", "FAN-33"));
    matcher_add_link(matcher, 1, 0);
    matcher_add_rejection(matcher, 2, 2);
    assert_true(matcher_run(matcher, &(MatchSettings){.max_suggestions = 1}));
    Arena arena = {0};
    size_t count;
    assert_string_equal(matcher_describe_fields(matcher, &arena), "going by the identifiers");
    assert_int_equal(matcher_suggestions(matcher, 0, &count)->right, 1);
    assert_string_equal(matcher_explain_suggestion(matcher, &arena, 0, 0),
                        "P-101 stands whole in the identifier; no other comes close");
    matcher_suggestions(matcher, 1, &count);
    assert_int_equal(count, 0);
    matcher_suggestions(matcher, 2, &count);
    assert_int_equal(count, 0);
    arena_free(&arena);
    matcher_free(matcher);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(texts_become_words_without_case_accents_or_zeros),
        cmocka_unit_test(words_have_a_kind_and_a_similarity),
        cmocka_unit_test(the_cosine_counts_each_shared_trigram_once),
        cmocka_unit_test(a_word_weighs_by_how_few_entries_have_it),
        cmocka_unit_test(words_align_when_equal_joined_abbreviated_or_misspelt),
        cmocka_unit_test(features_tell_containment_from_a_changed_number),
        cmocka_unit_test(agreement_has_levels),
        cmocka_unit_test(the_index_finds_rare_words_and_acronyms_first),
        cmocka_unit_test(sorted_pairs_can_be_looked_up),
        cmocka_unit_test(confidence_is_a_share_of_all_the_odds),
        cmocka_unit_test(calibration_balances_the_links_against_the_defaults),
        cmocka_unit_test(likelihoods_follow_the_odds_and_avoid_what_is_linked),
        cmocka_unit_test(one_to_one_lets_the_likeliest_pair_choose_first),
        cmocka_unit_test(a_run_explains_itself_and_respects_what_is_known),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
