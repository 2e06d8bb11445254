#include "match/finder.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

enum {
    LONGEST_RUN = 4,
    MOST_FEATURES = MOST_GRAMS,
    ENOUGH_READ = 600, /* once it has read this many, it starts no list that would take it further */
    MOST_READ = 3000,
};

static uint64_t extended(uint64_t hash, uint32_t word) {
    hash = (hash + word + 1) * 0x9E3779B97F4A7C15;
    return hash ^ hash >> 31;
}

static uint32_t feature_of(const Finder *finder, uint64_t hash) {
    return (uint32_t)(hash >> 20) & finder->mask;
}

/* An entry is also found by initials: of three words or more, as "motor control centre" is by MCC, and of the
 * words before a number, as "air handler 4" is by AH4. */
static size_t add_initials(const Finder *finder, const Text *text, uint32_t features[MOST_FEATURES],
                           size_t count) {
    char initials[MOST_WORDS];
    for (uint32_t place = 0, run = 0; place < text->count; place++) {
        const char *word = lexicon_text(finder->words, text->words[place]);
        bool is_number = word_kind(word) == WORD_NUMBER;
        initials[place] = word[0];
        for (uint32_t length = 2; is_number && length <= run && length <= LONGEST_RUN; length++) {
            uint32_t known = lexicon_find(finder->words, (Bytes){initials + place - length, length});
            if (known != LEXICON_ABSENT)
                features[count++] = feature_of(finder, extended(extended(0, known), text->words[place]));
        }
        run = is_number ? 0 : run + 1;
        for (uint32_t length = 3; length <= run && length <= LONGEST_RUN + 1; length++) {
            uint32_t known = lexicon_find(finder->words, (Bytes){initials + place + 1 - length, length});
            if (known != LEXICON_ABSENT)
                features[count++] = feature_of(finder, extended(0, known));
        }
    }
    return count;
}

static size_t features_of(const Finder *finder, const Text *text, uint32_t features[MOST_FEATURES]) {
    size_t count = 0;
    if (finder->kind == BY_GRAMS) {
        uint16_t grams[MOST_GRAMS];
        for (size_t total = text_grams(text, true, grams); count < total; count++)
            features[count] = grams[count];
        return count;
    }
    for (uint32_t first = 0; first < text->count; first++) {
        uint64_t hash = 0;
        for (uint32_t i = first; i < text->count && i < first + LONGEST_RUN; i++) {
            hash = extended(hash, text->words[i]);
            features[count++] = feature_of(finder, hash);
        }
    }
    return count;
}

static float weight_of(const Finder *finder, uint32_t size) {
    float rarity = logf(1 + (float)finder->entry_count / (float)size);
    return rarity * rarity;
}

static uint32_t size_of(const Finder *finder, uint32_t feature) {
    return finder->starts[feature + 1] - finder->starts[feature];
}

static uint32_t mask_for(const ListColumn *column, uint32_t entry_count) {
    size_t words = 0, buckets = GRAM_BUCKETS;
    for (uint32_t entry = 0; entry < entry_count; entry++)
        words += column_text(column, entry) ? column_text(column, entry)->count : 0;
    while (buckets < words * LONGEST_RUN && buckets < 1 << 26)
        buckets *= 2;
    return (uint32_t)buckets - 1;
}

static size_t features_of_entry(const Finder *finder, const ListColumn *column, uint32_t entry,
                                uint32_t features[MOST_FEATURES]) {
    const Text *text = column_text(column, entry);
    size_t count = text ? features_of(finder, text, features) : 0;
    return text && finder->kind == BY_WORDS ? add_initials(finder, text, features, count) : count;
}

/* The starts are first the ends, and fall as the lists are filled from the back. */
Finder finder_build(const Lists *lists, const ListColumn *column, FinderKind kind) {
    uint32_t entry_count = lists->sides[SIDE_RIGHT].count;
    Finder finder = {kind, &lists->words, entry_count,
                     .mask = kind == BY_GRAMS ? GRAM_BUCKETS - 1 : mask_for(column, entry_count)};
    uint32_t features[MOST_FEATURES],
        *starts = finder.starts = memory_zeroed(((size_t)finder.mask + 2) * sizeof *starts);
    finder.scales = memory_zeroed(entry_count * sizeof *finder.scales);
    for (uint32_t entry = 0; entry < entry_count; entry++)
        for (size_t i = features_of_entry(&finder, column, entry, features); i-- > 0;)
            starts[features[i]]++;
    for (uint32_t entry = 0; entry < entry_count; entry++) {
        float sum = 1;
        for (size_t i = features_of_entry(&finder, column, entry, features); i-- > 0;)
            sum += weight_of(&finder, starts[features[i]]);
        finder.scales[entry] = 1 / cbrtf(sum); /* a cosine's square root hides the long behind the short */
    }
    for (uint32_t feature = 1; feature <= finder.mask + 1; feature++)
        starts[feature] += starts[feature - 1];
    finder.entries = memory_zeroed(((size_t)starts[finder.mask + 1] + 1) * sizeof *finder.entries);
    for (uint32_t entry = entry_count; entry-- > 0;)
        for (size_t i = features_of_entry(&finder, column, entry, features); i-- > 0;)
            finder.entries[--starts[features[i]]] = entry;
    return finder;
}

void finder_free(Finder *finder) {
    free(finder->starts);
    free(finder->entries);
    free(finder->scales);
    *finder = (Finder){0};
}

/* Each as its list's size above the feature itself, in rising order, once. */
static size_t rarest_features(const Finder *finder, const Text *text, uint64_t sorted[MOST_FEATURES]) {
    uint32_t features[MOST_FEATURES];
    size_t count = 0;
    for (size_t i = features_of(finder, text, features); i-- > 0;) {
        uint64_t key = (uint64_t)size_of(finder, features[i]) << 32 | features[i];
        size_t place = count;
        while (place > 0 && sorted[place - 1] > key)
            place--;
        if (key >> 32 == 0 || (place > 0 && sorted[place - 1] == key))
            continue;
        memmove(sorted + place + 1, sorted + place, (count++ - place) * sizeof *sorted);
        sorted[place] = key;
    }
    return count;
}

/* Returns how many slots are in use. */
static size_t tally(const Finder *finder, const Text *text, Findings *findings) {
    uint64_t sorted[MOST_FEATURES];
    size_t used = 0, read = 0;
    for (size_t i = 0, count = rarest_features(finder, text, sorted); i < count; i++) {
        uint32_t size = (uint32_t)(sorted[i] >> 32);
        if (read > 0 && read + size > (used >= MOST_FOUND / 2 ? ENOUGH_READ : MOST_READ))
            break;
        float weight = weight_of(finder, size);
        const uint32_t *entry = finder->entries + finder->starts[(uint32_t)sorted[i]];
        for (const uint32_t *end = entry + (size < ENOUGH_READ || read > 0 ? size : ENOUGH_READ); entry < end;
             entry++, read++) {
            uint32_t slot = (*entry * 0x9E3779B1U) >> 19;
            while (findings->tallies[slot].ordinal && findings->tallies[slot].ordinal != *entry + 1)
                slot = (slot + 1) % TALLY_SLOTS;
            findings->used[used] = (uint16_t)slot;
            used += !findings->tallies[slot].ordinal;
            findings->tallies[slot].ordinal = *entry + 1;
            findings->tallies[slot].sum += weight;
        }
    }
    return used;
}

void findings_add(Findings *findings, uint32_t entry) {
    size_t place = 0;
    while (place < findings->count && findings->entries[place] != entry)
        place++;
    if (place == findings->count && place < MOST_FOUND)
        findings->entries[findings->count++] = entry;
}

void finder_search(const Finder *finder, const Text *text, size_t wanted, Findings *findings) {
    struct {
        uint32_t entry;
        float score;
    } best[MOST_FOUND + 1];
    size_t count = 0;
    for (size_t i = 0, used = tally(finder, text, findings); i < used; i++) {
        uint32_t slot = findings->used[i], entry = findings->tallies[slot].ordinal - 1;
        float score = findings->tallies[slot].sum * finder->scales[entry];
        findings->tallies[slot].ordinal = 0;
        findings->tallies[slot].sum = 0;
        size_t place = count;
        for (; place > 0 && best[place - 1].score < score; place--)
            best[place] = best[place - 1];
        best[place].entry = entry;
        best[place].score = score;
        count += count < wanted && count < MOST_FOUND;
    }
    for (size_t i = 0; i < count; i++)
        findings_add(findings, best[i].entry);
}
