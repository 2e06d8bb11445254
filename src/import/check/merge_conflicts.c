#include "import/check/merge_conflicts.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"

typedef struct Fact {
    struct Fact *next;
    FactKind kind;
    const char *source, *id, *group;
} Fact;

bool joins_note(Joins *joins, int64_t line, FactKind kind, const Identifier *key, const char *cirid,
                Error *error) {
    Buffer fact = {0};
    buffer_printf(&fact, LINE_FORMAT "%c%s\t%s\t%s", line, (char)kind, key->source.text, key->id.text,
                  text_or(cirid, key->id.text));
    joins->has[kind - FACT_HELD] = true;
    bool added = sorter_add(&joins->facts, fact.data, error);
    buffer_free(&fact);
    return added;
}

/* Leaves `*text` at the next line's first. */
static bool read_facts(Joins *joins, Arena *arena, const char **text, Fact **tail, Error *error) {
    for (int64_t line = line_in(*text); *text && line_in(*text) == line; tail = &(*tail)->next) {
        char *rest = arena_text(arena, *text + LINE_DIGITS + 1);
        Fact *fact = *tail = ARENA_NEW(arena, Fact);
        fact->kind = (FactKind)(*text)[LINE_DIGITS];
        fact->source = strsep(&rest, "\t");
        fact->id = strsep(&rest, "\t");
        fact->group = rest;
        if (!sorter_next(&joins->facts, text, error))
            return false;
    }
    return true;
}

/* What the row's entry is linked to in the partner's system, unless the partner is among that. */
static const Fact *rival_of(const Fact *facts, const Fact *partner) {
    const Fact *rival = NULL;
    for (; facts; facts = facts->next) {
        if (facts->kind != FACT_LINKED || !text_equal(facts->source, partner->source))
            continue;
        if (text_equal(facts->id, partner->id))
            return NULL;
        rival = facts;
    }
    return rival;
}

static bool judge_row(Joins *joins, FileCheck *check, Arena *arena, int64_t line, const Fact *facts,
                      Error *error) {
    for (const Fact *fact = facts; fact; fact = fact->next) {
        const Fact *rival = fact->kind <= FACT_NEW ? rival_of(facts, fact) : NULL;
        if (rival)
            return verdict_add(check, line, VERDICT_PROBLEM,
                               arena_printf(arena,
                                            "it is linked to %s \"%s\" already, which would become one thing "
                                            "with \"%s\"; unlink it first, or give --merge",
                                            rival->source, rival->id, fact->id),
                               error);
        for (const Fact *held = fact->kind == FACT_UNKNOWN ? facts : NULL; held && held->kind == FACT_HELD;
             held = held->next)
            if (!sorter_add(&joins->shared,
                            arena_printf(arena, "%s\t%s\t%s\n" LINE_FORMAT "%s\t%s", fact->source, fact->id,
                                         held->source, line, held->group, held->id),
                            error))
                return false;
    }
    return true;
}

static bool refuse_join(FileCheck *check, const char *key, const char *one, const char *other, Error *error) {
    Arena arena = {0};
    char *system = arena_copy(&arena, key, strlen(key) - 1), *column = strsep(&system, "\t"),
         *value = strsep(&system, "\t");
    const char *problem = arena_printf(&arena,
                                       "\"%s\" in \"%s\" would make one thing of \"%s\" and \"%s\", which %s "
                                       "holds apart, and \"%s\" is no known system; "
                                       "give --ignore '%s', or if it is a system --map '%s=%s'",
                                       value, column, strchr(one, '\t') + 1, strchr(other, '\t') + 1, system,
                                       column, column, column, column);
    bool added = verdict_add(check, line_in(one), VERDICT_PROBLEM, problem, error);
    arena_free(&arena);
    return added;
}

static bool same_group(const char *a, const char *b) {
    return strncmp(a + LINE_DIGITS, b + LINE_DIGITS, strcspn(a + LINE_DIGITS, "\t") + 1) == 0;
}

/* The rows that share one value of an unknown column, as to one loaded system. Leaves `*text` past them. */
static bool judge_shared(Joins *joins, FileCheck *check, const char **text, Error *error) {
    Arena arena = {0};
    size_t length = strcspn(*text, "\n") + 1;
    const char *key = arena_copy(&arena, *text, length), *first = arena_text(&arena, *text + length);
    bool going = true, is_first_refused = false;
    while (going && (going = sorter_next(&joins->shared, text, error)) && *text &&
           text_starts_with(*text, key)) {
        const char *other = *text + length;
        if (line_in(other) == line_in(first) || same_group(first, other))
            continue;
        going = refuse_join(check, key, other, first, error) &&
                (is_first_refused || refuse_join(check, key, first, other, error));
        is_first_refused = true;
    }
    arena_free(&arena);
    return going;
}

bool joins_judge(Joins *joins, FileCheck *check, Error *error) {
    const char *text = NULL;
    bool may_join =
        joins->has[FACT_LINKED - FACT_HELD] || (joins->has[0] && joins->has[FACT_UNKNOWN - FACT_HELD]);
    bool going = !may_join || sorter_next(&joins->facts, &text, error);
    while (going && text) {
        Arena arena = {0};
        Fact *facts = NULL;
        int64_t line = line_in(text);
        going = read_facts(joins, &arena, &text, &facts, error) &&
                judge_row(joins, check, &arena, line, facts, error);
        arena_free(&arena);
    }
    going = going && sorter_next(&joins->shared, &text, error);
    while (going && text)
        going = judge_shared(joins, check, &text, error);
    return going;
}

void joins_free(Joins *joins) {
    sorter_free(&joins->facts);
    sorter_free(&joins->shared);
}
