/* Matches two lists with no server, and prints what match_weights.py fits the weights to.
 *
 * Reads lines of cells with tabs between: L or R, an identifier, a name, a description, and properties' IDs
 * and values. Prints for each candidate its two entries' numbers, its likelihood, and its clues. */
#include <stdio.h>
#include <stdlib.h>

#include "match/model.h"

static bool is_evidence(const char *property) {
    return strcmp(property, "ParentEntityID") != 0;
}

static void add_line(Matcher *matcher, char *line) {
    Arena arena = {0};
    Side side = *strsep(&line, "\t") == 'L' ? SIDE_LEFT : SIDE_RIGHT;
    Entry entry = {.id.text = strsep(&line, "\t"), .descriptions = &(FieldList){0}};
    entry.name.text = strsep(&line, "\t");
    entry.descriptions->field.text = strsep(&line, "\t");
    for (Property **tail = &entry.properties; line; tail = &(*tail)->next) {
        *tail = ARENA_NEW(&arena, Property);
        **tail = (Property){.id.text = strsep(&line, "\t"), .values = ARENA_NEW(&arena, PropertyValue)};
        (*tail)->values->value.text = strsep(&line, "\t");
    }
    matcher_add(matcher, side, &entry, is_evidence);
    arena_free(&arena);
}

static void print_candidates(Matcher *matcher, uint32_t left) {
    size_t count;
    const Suggestion *suggestion = matcher_suggestions(matcher, left, &count);
    bench_take(matcher, matcher->benches, left);
    for (; count > 0; count--, suggestion++) {
        Evidence evidence =
            bench_compare(matcher, matcher->benches, suggestion->right, &(const Probe *){NULL});
        printf("%u %u %g", left, suggestion->right, suggestion->likelihood);
        for (Clue clue = 0; clue < CLUE_COUNT; clue++)
            printf(" %.4g", evidence.of[clue]);
        putchar('\n');
    }
}

int main(void) {
    Matcher *matcher = matcher_new();
    char *line = NULL;
    for (size_t capacity = 0; getline(&line, &capacity, stdin) > 0;)
        add_line(matcher, line);
    free(line);
    matcher_run(matcher, &(MatchSettings){.most = 12});
    Arena arena = {0};
    fprintf(stderr, "%s\n", matcher_describe(matcher, &arena));
    for (uint32_t left = 0; left < matcher->lists.sides[SIDE_LEFT].count; left++)
        print_candidates(matcher, left);
    arena_free(&arena);
    matcher_free(matcher);
    return 0;
}
