/* ranking.c: one left entry against its candidates. */
#include <math.h>

#include "base/text.h"
#include "match/support.h"

enum {
    BY_WORDS_WANTED = 16,
    BY_GRAMS_WANTED = 12,
    BY_SUPPORT_WANTED = 6,
    BY_PARENT_WANTED = 40,
    LINKS_THAT_TEACH = 100
};

/* A candidate with this score leaves no need to look for misspelt ones. */
#define CONVINCING 3.0F

#define MOST_LEAD_OF_A_PART 1.9F

static const Text *left_text(const Channel *channel, uint32_t left) {
    return column_text(channel->columns[SIDE_LEFT], left);
}

void bench_take(const Matcher *matcher, Bench *bench, uint32_t left) {
    bench->left = left;
    for (size_t i = 0; i < matcher->lead_count; i++)
        bench->probes[i].text = NULL;
    for (size_t i = 0; i < matcher->support_count; i++) {
        const Channel *channel = &matcher->supports[i].channel;
        if (left_text(channel, left))
            grams_fill(&bench->support_grams[i], channel, left_text(channel, left), true);
    }
}

Evidence bench_compare(const Matcher *matcher, Bench *bench, uint32_t right, const Probe **probe) {
    Evidence evidence = {{[CLUE_BIAS] = 1}};
    *probe = NULL;
    for (size_t i = 0; i < matcher->lead_count && !*probe; i++) {
        const Channel *channel = &matcher->leads[i].channel;
        const Text *left = left_text(channel, bench->left),
                   *other = column_text(channel->columns[SIDE_RIGHT], right);
        if (!left || !other)
            continue;
        if (!bench->probes[i].text)
            probe_set(&bench->probes[i], channel, left);
        evidence = probe_compare(&bench->probes[i], other);
        *probe = &bench->probes[i];
    }
    for (size_t i = 0; i < matcher->support_count; i++) {
        Level level = bench_support_level(matcher, bench, i, right, *probe);
        evidence.of[CLUE_SUPPORT] += level == LEVEL_COUNT ? 0 : matcher->supports[i].evidence[level];
    }
    return evidence;
}

/* Searches for the text as the other side would write it, if that is known to differ. */
static void search_by_aliases(const Lead *lead, const Text *text, Findings *findings) {
    union {
        Text text;
        char room[sizeof(Text) + MOST_WORDS * sizeof(uint32_t)];
    } translated = {.text.count = text->count};
    bool differs = false;
    for (uint32_t place = 0; place < text->count; place++) {
        size_t count;
        const Alias *alias = channel_aliases(&lead->channel, text->words[place], &count);
        translated.text.words[place] = alias ? alias->right : text->words[place];
        differs |= alias != NULL;
    }
    if (differs)
        finder_search(&lead->by_words, &translated.text, BY_SUPPORT_WANTED, findings);
}

static void search_by_words(const Matcher *matcher, Bench *bench) {
    for (const Lead *lead = matcher->leads; lead < matcher->leads + matcher->lead_count; lead++) {
        const Text *text = left_text(&lead->channel, bench->left);
        if (!text)
            continue;
        finder_search(&lead->by_words, text, bench->findings.count > 1 ? BY_SUPPORT_WANTED : BY_WORDS_WANTED,
                      &bench->findings);
        search_by_aliases(lead, text, &bench->findings);
    }
    for (const Support *support = matcher->supports; support < matcher->supports + matcher->support_count;
         support++)
        if (support->finder.starts && left_text(&support->channel, bench->left))
            finder_search(&support->finder, left_text(&support->channel, bench->left),
                          support_is_of_parents(matcher, support) ? BY_PARENT_WANTED : BY_SUPPORT_WANTED,
                          &bench->findings);
}

static void search_by_grams(const Matcher *matcher, Bench *bench) {
    for (const Lead *lead = matcher->leads; lead < matcher->leads + matcher->lead_count; lead++)
        if (left_text(&lead->channel, bench->left))
            finder_search(&lead->by_grams, left_text(&lead->channel, bench->left), BY_GRAMS_WANTED,
                          &bench->findings);
}

/* Takes in the findings from `first` on. Of two with one score, the earlier entry leads. */
static size_t add_ranked(const Matcher *matcher, Bench *bench, size_t first, Candidate *ranked,
                         size_t count) {
    for (size_t i = first; i < bench->findings.count; i++) {
        uint32_t right = bench->findings.entries[i];
        if (pairs_hold(&matcher->rejections, (Pair){bench->left, right}))
            continue;
        Candidate candidate = {right,
                               .evidence = bench_compare(matcher, bench, right, &(const Probe *){NULL})};
        candidate.score = evidence_score(&candidate.evidence, &matcher->weights);
        size_t place = count++;
        for (; place > 0 && (ranked[place - 1].score < candidate.score ||
                             (ranked[place - 1].score == candidate.score && ranked[place - 1].right > right));
             place--)
            ranked[place] = ranked[place - 1];
        ranked[place] = candidate;
    }
    return count;
}

/* A text that holds 23-KA-9101-M01 holds 23-KA-9101 too, and plants differ in which of the two it then
 * belongs to. A letter alone, as in P-101A, leaves no such doubt. */
static bool is_part_of(const Matcher *matcher, uint32_t left, uint32_t part, uint32_t whole) {
    const Channel *channel = &matcher->leads->channel;
    const Text *text = left_text(channel, left), *longer = column_text(channel->columns[SIDE_RIGHT], part),
               *shorter = column_text(channel->columns[SIDE_RIGHT], whole);
    return text && longer && shorter && text->count > longer->count && longer->count > shorter->count &&
           strstr(text->plain, longer->plain) && text_starts_with(longer->plain, shorter->plain) &&
           strlen(longer->plain) > strlen(shorter->plain) + strlen("a ");
}

static size_t doubt_parts(const Matcher *matcher, uint32_t left, Candidate *ranked, size_t count) {
    if (count > 1 && matcher->links.length < LINKS_THAT_TEACH * sizeof(Pair) &&
        is_part_of(matcher, left, ranked[0].right, ranked[1].right))
        ranked[1].score = fmaxf(ranked[1].score, ranked[0].score - MOST_LEAD_OF_A_PART);
    return count;
}

size_t bench_rank(const Matcher *matcher, Bench *bench, uint32_t left, uint32_t also,
                  Candidate ranked[MOST_FOUND]) {
    bench_take(matcher, bench, left);
    bench->findings.count = 0;
    if (also != NO_ENTRY)
        findings_add(&bench->findings, also);
    search_by_words(matcher, bench);
    size_t count = add_ranked(matcher, bench, 0, ranked, 0), found = bench->findings.count;
    if (count == 0 || ranked->score < CONVINCING)
        search_by_grams(matcher, bench);
    return doubt_parts(matcher, left, ranked, add_ranked(matcher, bench, found, ranked, count));
}

float ranking_confidence(const Candidate *ranked, size_t count) {
    float total = count ? expf(-ranked->score) : INFINITY;
    for (size_t i = 0; i < count; i++)
        total += expf(ranked[i].score - ranked->score);
    return 1 / total;
}
