/* because.c: the reasons for a suggestion, as an engineer would give them. */
#include <ctype.h>

#include "base/text.h"
#include "match/support.h"

enum { LONGEST_QUOTE = 48, MOST_WORDS_NAMED = 4 };

#define CLOSE 0.05F  /* of the first one's likelihood */
#define TELLING 1.0F /* what a support has to add or take away to be named */

static void add_clause(Buffer *text) {
    buffer_add(text, text->length ? "; " : "");
}

static void add_quote(Buffer *text, const char *given) {
    Bytes start = text_cut(bytes_of(given), LONGEST_QUOTE);
    const char *quote = strchr(given, ' ') ? "\"" : "";
    buffer_printf(text, "%s%.*s%s%s", quote, (int)start.length, start.data, given[start.length] ? "..." : "",
                  quote);
}

/* In the case that it was written in, where that can be seen. */
static void add_word(Buffer *text, const Probe *probe, Side side, int place) {
    const Text *of = probe->alignment.texts[side];
    const char *word = lexicon_text(probe->channel->words, of->words[place]),
               *written = strcasestr(of->given, word);
    while (written && ((written > of->given && isalpha((unsigned char)written[-1])) ||
                       isalpha((unsigned char)written[strlen(word)])))
        written = strcasestr(written + 1, word);
    buffer_append(text, written ? written : word, strlen(word));
}

static void add_titles(Buffer *text, const Channel *channel) {
    const char *left = channel->columns[SIDE_LEFT]->title, *right = channel->columns[SIDE_RIGHT]->title;
    if (!text_equal(left, right))
        buffer_printf(text, "the %s and the other's %s", left, right);
    else
        buffer_printf(text, channel->columns[SIDE_LEFT]->is_property ? "the values of %s" : "the %ss", left);
}

/* Neighbours are named as one, as in "PT 92531". */
static void add_shared_words(Buffer *text, const Probe *probe) {
    const Alignment *alignment = &probe->alignment;
    const int *partners = alignment->partners[SIDE_RIGHT];
    int named = 0, last = NO_PARTNER;
    add_titles(text, probe->channel);
    for (int place = 0; place < (int)alignment->texts[SIDE_RIGHT]->count; place++) {
        bool follows = last == place - 1 && last != NO_PARTNER;
        if (alignment->strengths[SIDE_RIGHT][place] < 0.9F || alignment->is_alias[partners[place]] ||
            (!follows && named == MOST_WORDS_NAMED))
            continue;
        buffer_add(text, follows ? " " : named++ ? "\", \"" : " share \"");
        add_word(text, probe, SIDE_RIGHT, last = place);
    }
    buffer_add(text, named ? "\"" : " are only spelt somewhat alike");
}

static void add_agreement(Buffer *text, const Probe *probe) {
    const Text *left = probe->text, *right = probe->alignment.texts[SIDE_RIGHT];
    if (strcmp(left->plain, right->plain) == 0) {
        add_titles(text, probe->channel);
        buffer_add(text, strcmp(left->given, right->given) == 0
                             ? " are the same"
                             : " are the same but for case, separators or zeros");
    } else if (strstr(left->plain, right->plain)) {
        add_quote(text, right->given);
        buffer_printf(text, " stands whole in the %s", probe->channel->columns[SIDE_LEFT]->title);
    } else if (strstr(right->plain, left->plain)) {
        add_quote(text, left->given);
        buffer_printf(text, " stands whole in the other's %s", probe->channel->columns[SIDE_RIGHT]->title);
    } else {
        add_shared_words(text, probe);
    }
}

static void add_two_words(Buffer *text, const Probe *probe, int left, const char *between, int right) {
    add_clause(text);
    add_word(text, probe, SIDE_LEFT, left);
    buffer_add(text, between);
    add_word(text, probe, SIDE_RIGHT, right);
}

static void add_differences(Buffer *text, const Probe *probe) {
    const Alignment *alignment = &probe->alignment;
    for (int place = 0, named = 0; place < (int)probe->text->count && named < 2; place++) {
        float strength = alignment->strengths[SIDE_LEFT][place];
        if (strength > 0 && (strength < 0.9F || alignment->is_alias[place]) && ++named)
            add_two_words(text, probe, place, alignment->is_alias[place] ? " often stands for " : " is like ",
                          alignment->partners[SIDE_LEFT][place]);
    }
    if (probe->clash[SIDE_LEFT] != NO_PARTNER) {
        add_two_words(text, probe, probe->clash[SIDE_LEFT], " is not ", probe->clash[SIDE_RIGHT]);
        return;
    }
    const Text *right = alignment->texts[SIDE_RIGHT];
    for (uint32_t place = 0; place < right->count; place++) {
        if (alignment->partners[SIDE_RIGHT][place] == NO_PARTNER &&
            channel_worth(probe->channel, SIDE_RIGHT, right, place).keeps > 0.6F) {
            buffer_add(text, "; only the other has ");
            add_word(text, probe, SIDE_RIGHT, (int)place);
            return;
        }
    }
}

static void add_supports(Buffer *text, Matcher *matcher, uint32_t right, const Probe *probe) {
    for (size_t i = 0; i < matcher->support_count; i++) {
        const Support *support = &matcher->supports[i];
        Level level = bench_support_level(matcher, matcher->benches, i, right, probe);
        bool agrees = level >= LEVEL_SOME;
        if (level == LEVEL_COUNT || (agrees ? 1.0F : -1.0F) * support->evidence[level] < TELLING)
            continue;
        add_clause(text);
        add_titles(text, &support->channel);
        buffer_add(text, support_is_of_parents(matcher, support)
                             ? (agrees ? " are linked" : " are linked to different things")
                         : level == LEVEL_SAME ? " are the same"
                         : agrees              ? " are alike"
                                               : " differ");
    }
}

static void add_rivals(Buffer *text, const Matcher *matcher, const Suggestion *all, size_t count,
                       size_t place) {
    const Suggestion *rival = place > 0                                                  ? all
                              : count > 1 && all[1].likelihood > CLOSE * all->likelihood ? &all[1]
                                                                                         : NULL;
    const Text *id =
        rival ? column_text(&matcher->lists.sides[SIDE_RIGHT].columns[COLUMN_ID], rival->right) : NULL;
    add_clause(text);
    if (!rival) {
        buffer_add(text, all->likelihood >= 0.5F ? "no other comes close" : "it may well have no partner");
        return;
    }
    add_quote(text, id ? id->given : "another");
    float ratio = rival->likelihood / (all[place].likelihood + 1e-20F);
    buffer_add(text, ratio > 1.25F ? " fits better" : ratio > 0.8F ? " fits as well" : " comes close");
}

const char *matcher_explain(Matcher *matcher, Arena *arena, uint32_t left, size_t place) {
    size_t count;
    const Suggestion *all = matcher_suggestions(matcher, left, &count);
    const Probe *probe;
    Buffer text = {0};
    bench_take(matcher, matcher->benches, left);
    bench_compare(matcher, matcher->benches, all[place].right, &probe);
    if (probe) {
        add_agreement(&text, probe);
        add_differences(&text, probe);
    }
    add_supports(&text, matcher, all[place].right, probe);
    add_rivals(&text, matcher, all, count, place);
    return text_take(arena, &text);
}

const char *matcher_describe(const Matcher *matcher, Arena *arena) {
    Buffer text = {0};
    for (size_t i = 0; i < matcher->lead_count; i++) {
        buffer_add(&text, i ? ", or else " : "going by ");
        add_titles(&text, &matcher->leads[i].channel);
    }
    for (size_t i = 0; i < matcher->support_count; i++) {
        buffer_add(&text, i ? ", " : "; helped by ");
        add_titles(&text, &matcher->supports[i].channel);
    }
    return text_take(arena, &text);
}
