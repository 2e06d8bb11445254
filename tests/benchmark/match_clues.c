/* Matches two lists with no server, and prints what match_weights.py fits the weights to.
 *
 * Reads lines of cells with tabs between: L or R, an identifier, a name, a description, and properties' IDs
 * and values. Prints for each candidate its two entries' numbers, its likelihood, and its features. */
#include <stdio.h>
#include <stdlib.h>

#include "match/match.h"
#include "match/ranking.h"

static bool is_compared(const char *property) {
    return strcmp(property, "ParentEntityID") != 0;
}

static void add_line(Matcher *matcher, char *line) {
    Arena arena = {0};
    Side side = *strsep(&line, "\t") == 'L' ? SIDE_LEFT : SIDE_RIGHT;
    Entry entry = {.id.text = strsep(&line, "\t"), .descriptions = &(FieldList){0}};
    entry.name.text = strsep(&line, "\t");
    entry.descriptions->field.text = strsep(&line, "\t");
    Property **tail = &entry.properties;
    while (line) {
        Property *property = ARENA_NEW(&arena, Property);
        property->id.text = strsep(&line, "\t");
        property->values = ARENA_NEW(&arena, PropertyValue);
        property->values->value.text = strsep(&line, "\t");
        *tail = property;
        tail = &property->next;
    }
    matcher_add_entry(matcher, side, &entry, is_compared);
    arena_free(&arena);
}

static void print_candidates(Matcher *matcher, uint32_t left) {
    size_t count;
    const Suggestion *suggestions = matcher_suggestions(matcher, left, &count);
    ranking_set_left(matcher, matcher->scratches, left);
    for (size_t i = 0; i < count; i++) {
        const TextComparator *used;
        FeatureVector features = ranking_compare(matcher, matcher->scratches, suggestions[i].right, &used);
        printf("%u %u %g", left, suggestions[i].right, suggestions[i].likelihood);
        for (Feature feature = 0; feature < FEATURE_COUNT; feature++)
            printf(" %.4g", features.values[feature]);
        putchar('\n');
    }
}

int main(void) {
    Matcher *matcher = matcher_new();
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, stdin) > 0)
        add_line(matcher, line);
    free(line);
    matcher_run(matcher, &(MatchSettings){.max_suggestions = 12});
    Arena arena = {0};
    fprintf(stderr, "%s\n", matcher_describe_fields(matcher, &arena));
    for (uint32_t left = 0; left < matcher_entry_count(matcher, SIDE_LEFT); left++)
        print_candidates(matcher, left);
    arena_free(&arena);
    matcher_free(matcher);
    return 0;
}
