/* explanation.c: the reasons for a suggestion, as an engineer would give them. */
#include <ctype.h>

#include "base/text.h"
#include "match/match.h"
#include "match/ranking.h"

enum { LONGEST_QUOTE = 48, MAX_SHARED_PHRASES = 4, MAX_INEXACT_WORDS = 2 };

/* What it takes to be mentioned: for a secondary field, a word that only the other has, and a runner-up. */
#define MIN_MENTIONED_WEIGHT 1.0F
#define MIN_MENTIONED_RATE 0.6F
#define MIN_MENTIONED_RATIO 0.05F

/* An alternative's likelihood over that of the suggestion. */
#define RATIO_OF_BETTER_FIT 1.25F
#define RATIO_OF_EQUAL_FIT 0.8F

#define LIKELY 0.5F
#define JUST_OVER_ZERO 1e-20F

static void start_clause(Buffer *text) {
    buffer_add(text, text->length > 0 ? "; " : "");
}

static void add_quotation(Buffer *text, const char *original) {
    Bytes start = text_truncate(bytes_of(original), LONGEST_QUOTE);
    const char *quote = strchr(original, ' ') ? "\"" : "";
    const char *ellipsis = original[start.length] ? "..." : "";
    buffer_printf(text, "%s%.*s%s%s", quote, (int)start.length, start.data, ellipsis, quote);
}

/* The word in the case that it was written in, where that can be seen. Only its length is to be read. */
static const char *find_as_written(const char *original, const char *word) {
    for (const char *at = strcasestr(original, word); at; at = strcasestr(at + 1, word)) {
        bool follows_letter = at > original && isalpha((unsigned char)at[-1]);
        if (!follows_letter && !isalpha((unsigned char)at[strlen(word)]))
            return at;
    }
    return word;
}

static void add_word(Buffer *text, const TextComparator *comparator, Side side, int place) {
    const TokenizedText *compared = comparator->alignment.texts[side];
    const char *word = lexicon_text(comparator->fields->lexicon, compared->words[place]);
    buffer_append(text, find_as_written(compared->original, word), strlen(word));
}

static void add_titles(Buffer *text, const FieldPair *fields) {
    const char *left = fields->columns[SIDE_LEFT]->title;
    const char *right = fields->columns[SIDE_RIGHT]->title;
    if (!text_equal(left, right))
        buffer_printf(text, "the %s and the other's %s", left, right);
    else if (fields->columns[SIDE_LEFT]->is_property)
        buffer_printf(text, "the values of %s", left);
    else
        buffer_printf(text, "the %ss", left);
}

/* Neighbours are named as one phrase, as in "PT 92531". */
static void add_shared_words(Buffer *text, const TextComparator *comparator) {
    const Alignment *alignment = &comparator->alignment;
    int phrases = 0;
    int last_named = 0;
    add_titles(text, comparator->fields);
    for (int place = 0; place < (int)alignment->texts[SIDE_RIGHT]->count; place++) {
        int partner = alignment->partners[SIDE_RIGHT][place];
        if (alignment->strengths[SIDE_RIGHT][place] < NEARLY_EQUAL_STRENGTH || alignment->is_synonym[partner])
            continue;
        if (phrases > 0 && last_named == place - 1) {
            buffer_add(text, " ");
        } else if (phrases < MAX_SHARED_PHRASES) {
            buffer_add(text, phrases == 0 ? " share \"" : "\", \"");
            phrases++;
        } else {
            break;
        }
        add_word(text, comparator, SIDE_RIGHT, place);
        last_named = place;
    }
    buffer_add(text, phrases > 0 ? "\"" : " are only spelt somewhat alike");
}

static void add_agreement(Buffer *text, const TextComparator *comparator) {
    const FieldPair *fields = comparator->fields;
    const TokenizedText *left = comparator->left;
    const TokenizedText *right = comparator->alignment.texts[SIDE_RIGHT];
    if (strcmp(left->normalised, right->normalised) == 0) {
        add_titles(text, fields);
        buffer_add(text, " are the same");
        if (strcmp(left->original, right->original) != 0)
            buffer_add(text, " but for case, separators or zeros");
    } else if (strstr(left->normalised, right->normalised)) {
        add_quotation(text, right->original);
        buffer_printf(text, " stands whole in the %s", fields->columns[SIDE_LEFT]->title);
    } else if (strstr(right->normalised, left->normalised)) {
        add_quotation(text, left->original);
        buffer_printf(text, " stands whole in the other's %s", fields->columns[SIDE_RIGHT]->title);
    } else {
        add_shared_words(text, comparator);
    }
}

static void add_relation(Buffer *text, const TextComparator *comparator, int left, const char *relation,
                         int right) {
    start_clause(text);
    add_word(text, comparator, SIDE_LEFT, left);
    buffer_printf(text, " %s ", relation);
    add_word(text, comparator, SIDE_RIGHT, right);
}

static void add_inexact_words(Buffer *text, const TextComparator *comparator) {
    const Alignment *alignment = &comparator->alignment;
    int named = 0;
    for (int place = 0; place < (int)comparator->left->count && named < MAX_INEXACT_WORDS; place++) {
        float strength = alignment->strengths[SIDE_LEFT][place];
        bool is_synonym = alignment->is_synonym[place];
        if (strength == 0 || (strength >= NEARLY_EQUAL_STRENGTH && !is_synonym))
            continue;
        add_relation(text, comparator, place, is_synonym ? "often stands for" : "is like",
                     alignment->partners[SIDE_LEFT][place]);
        named++;
    }
}

static void add_main_difference(Buffer *text, const TextComparator *comparator) {
    const int *conflict = comparator->conflicting_codes;
    if (conflict[SIDE_LEFT] != NO_PARTNER) {
        add_relation(text, comparator, conflict[SIDE_LEFT], "is not", conflict[SIDE_RIGHT]);
        return;
    }
    const Alignment *alignment = &comparator->alignment;
    const TokenizedText *right = alignment->texts[SIDE_RIGHT];
    for (uint32_t place = 0; place < right->count; place++) {
        if (alignment->partners[SIDE_RIGHT][place] != NO_PARTNER)
            continue;
        if (field_pair_word_weight(comparator->fields, SIDE_RIGHT, right, place).agreement_rate >
            MIN_MENTIONED_RATE) {
            buffer_add(text, "; only the other has ");
            add_word(text, comparator, SIDE_RIGHT, (int)place);
            return;
        }
    }
}

static const char *describe_level(AgreementLevel level, bool is_of_parents) {
    bool agrees = level >= AGREEMENT_PARTIAL;
    if (is_of_parents)
        return agrees ? " are linked" : " are linked to different things";
    if (level == AGREEMENT_EXACT)
        return " are the same";
    return agrees ? " are alike" : " differ";
}

static void add_secondary_fields(Buffer *text, Matcher *matcher, uint32_t right, const TextComparator *used) {
    for (size_t i = 0; i < matcher->secondary_count; i++) {
        const SecondaryFields *secondary = &matcher->secondaries[i];
        AgreementLevel level = ranking_secondary_agreement(matcher, matcher->scratches, i, right, used);
        if (level == AGREEMENT_NOT_COMPARED)
            continue;
        float weight = secondary->agreement_weights[level];
        bool matters =
            level >= AGREEMENT_PARTIAL ? weight >= MIN_MENTIONED_WEIGHT : weight <= -MIN_MENTIONED_WEIGHT;
        if (!matters)
            continue;
        start_clause(text);
        add_titles(text, &secondary->fields);
        buffer_add(text, describe_level(level, matcher_is_parent_field(matcher, &secondary->fields)));
    }
}

/* The best of the other suggestions; NULL if it is not worth a mention. */
static const Suggestion *find_alternative(const Suggestion *suggestions, size_t count, size_t rank) {
    if (rank > 0)
        return &suggestions[0];
    if (count > 1 && suggestions[1].likelihood > MIN_MENTIONED_RATIO * suggestions[0].likelihood)
        return &suggestions[1];
    return NULL;
}

static void add_alternative(Buffer *text, const Matcher *matcher, const Suggestion *suggestions, size_t count,
                            size_t rank) {
    const Suggestion *alternative = find_alternative(suggestions, count, rank);
    start_clause(text);
    if (!alternative) {
        buffer_add(text, suggestions[0].likelihood >= LIKELY ? "no other comes close"
                                                             : "it may well have no partner");
        return;
    }
    const TokenizedText *id =
        column_text(&matcher->corpus.sides[SIDE_RIGHT].columns[COLUMN_ID], alternative->right);
    add_quotation(text, id ? id->original : "another");
    float ratio = alternative->likelihood / (suggestions[rank].likelihood + JUST_OVER_ZERO);
    if (ratio > RATIO_OF_BETTER_FIT)
        buffer_add(text, " fits better");
    else if (ratio > RATIO_OF_EQUAL_FIT)
        buffer_add(text, " fits as well");
    else
        buffer_add(text, " comes close");
}

const char *matcher_explain_suggestion(Matcher *matcher, Arena *arena, uint32_t left, size_t rank) {
    size_t count;
    const Suggestion *suggestions = matcher_suggestions(matcher, left, &count);
    uint32_t right = suggestions[rank].right;
    const TextComparator *used;
    ranking_set_left(matcher, matcher->scratches, left);
    ranking_compare(matcher, matcher->scratches, right, &used);

    Buffer text = {0};
    if (used) {
        add_agreement(&text, used);
        add_inexact_words(&text, used);
        add_main_difference(&text, used);
    }
    add_secondary_fields(&text, matcher, right, used);
    add_alternative(&text, matcher, suggestions, count, rank);
    return text_take_buffer(arena, &text);
}

const char *matcher_describe_fields(const Matcher *matcher, Arena *arena) {
    Buffer text = {0};
    for (size_t i = 0; i < matcher->primary_count; i++) {
        buffer_add(&text, i == 0 ? "going by " : ", or else ");
        add_titles(&text, &matcher->primaries[i].fields);
    }
    for (size_t i = 0; i < matcher->secondary_count; i++) {
        buffer_add(&text, i == 0 ? "; helped by " : ", ");
        add_titles(&text, &matcher->secondaries[i].fields);
    }
    return text_take_buffer(arena, &text);
}
