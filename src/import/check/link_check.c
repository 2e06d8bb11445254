#include "import/check/link_check.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "import/check/merge_conflicts.h"
#include "import/check/source_check.h"
#include "import/check/unknown_identifiers.h"

enum { IDS_A_QUERY = 500, MENTIONS_A_QUERY = 5000, OWN_KEY = -1 };

/* One identifier in one row. */
typedef struct Mention {
    struct Mention *next;
    Identifier key;
    int64_t line;
    long number; /* among the row's partners or keys; or OWN_KEY */
} Mention;

typedef struct {
    FileCheck *check;
    Client *client;
    Identifier system; /* the registry and source that are being surveyed */
    Located *first;    /* NULL if that has no entries */
    bool is_declared;
    int64_t done;
    Lacking lacking;
    Joins joins;
} Survey;

static bool note_key(Sorter *named, Arena *arena, const Identifier *key, int64_t line, long number,
                     Error *error) {
    return sorter_add(named,
                      arena_printf(arena, "%s\t%s\n%s\t" LINE_FORMAT "\t%ld\t%s\t%s", key->source.text,
                                   key->registry.text, key->id.text, line, number, key->category.text,
                                   key->category_source.text),
                      error);
}

bool survey_note(Sorter *named, const FileCheck *check, Arena *arena, const ImportRow *row, Error *error) {
    long number = 0;
    if (!check->reporter->connect || !row->keys)
        return true;
    for (const Identifier *key = row->entry ? row->partners : row->keys; key; key = key->next)
        if (!note_key(named, arena, key, row->raw.line, number++, error))
            return false;
    return !row->partners || check->may_merge ||
           note_key(named, arena, row->keys, row->raw.line, OWN_KEY, error);
}

static Mention *read_mention(Arena *arena, const char *text) {
    Mention *mention = ARENA_NEW(arena, Mention);
    char *rest = arena_text(arena, text);
    mention->key.source.text = strsep(&rest, "\t");
    mention->key.registry.text = strsep(&rest, "\n");
    mention->key.id.text = strsep(&rest, "\t");
    mention->line = line_in(strsep(&rest, "\t"));
    mention->number = strtol(strsep(&rest, "\t"), NULL, 10);
    mention->key.category.text = strsep(&rest, "\t");
    mention->key.category_source.text = rest;
    return mention;
}

typedef struct {
    const Located *here;         /* in the row's own category */
    const Located *elsewhere[2]; /* in others */
} Matches;

static Matches matches_of(const Located *found, const Identifier *key) {
    Matches matches = {0};
    for (; found; found = found->next) {
        if (strcmp(found->key.id.text, key->id.text) != 0 ||
            !text_equal(found->key.source.text, key->source.text))
            continue;
        if (identifier_equal(&found->key, key))
            matches.here = found;
        else if (text_equal(found->key.registry.text, key->registry.text))
            matches.elsewhere[matches.elsewhere[0] != NULL] = found;
    }
    return matches;
}

static bool note_present_partners(Survey *survey, const Mention *own, const Located *found, Error *error) {
    const Located *entry = matches_of(found, &own->key).here;
    for (; entry && entry->cirid && found; found = found->next)
        if (found != entry && text_equal(found->cirid, entry->cirid) &&
            !joins_note(&survey->joins, own->line, FACT_LINKED, &found->key, NULL, error))
            return false;
    return true;
}

static bool move_partner(Survey *survey, Arena *arena, const Mention *mention, const Located *to,
                         Error *error) {
    return verdict_add(survey->check, mention->line, VERDICT_HOME,
                       arena_printf(arena, "%ld\t%s\t%s", mention->number, to->key.category.text,
                                    to->key.category_source.text),
                       error);
}

static bool judge_absent(Survey *survey, Arena *arena, const Mention *mention, const Located *elsewhere,
                         Error *error) {
    FileCheck *check = survey->check;
    const Identifier *key = &mention->key;
    if (survey->first)
        lacking_note(&survey->lacking, &check->arena, mention->line, key->id.text, elsewhere);
    if (check->existing_only)
        return verdict_add(check, mention->line, VERDICT_PROBLEM,
                           arena_printf(arena, "%s does not exist", identifier_describe(arena, key)), error);
    return (!survey->first || !check->mapping->links ||
            move_partner(survey, arena, mention, survey->first, error)) &&
           joins_note(&survey->joins, mention->line,
                      survey->first || survey->is_declared ? FACT_NEW : FACT_UNKNOWN, key, NULL, error);
}

/* A cross-reference is of one category, but a link finds its partner in any. */
static bool judge_mention(Survey *survey, Arena *arena, const Mention *mention, const Located *found,
                          Error *error) {
    if (mention->number == OWN_KEY)
        return note_present_partners(survey, mention, found, error);
    Matches matches = matches_of(found, &mention->key);
    const Located *match =
        matches.here || !survey->check->mapping->links ? matches.here : matches.elsewhere[0];
    if (!match)
        return judge_absent(survey, arena, mention, matches.elsewhere[0], error);
    if (!matches.here && matches.elsewhere[1])
        return verdict_add(survey->check, mention->line, VERDICT_PROBLEM,
                           arena_printf(arena,
                                        "%s has \"%s\" in both %s and %s; link this row with \"cirbus link\"",
                                        match->key.source.text, match->key.id.text, match->key.category.text,
                                        matches.elsewhere[1]->key.category.text),
                           error);
    return (matches.here || move_partner(survey, arena, mention, match, error)) &&
           joins_note(&survey->joins, mention->line, FACT_HELD, &match->key, match->cirid, error);
}

static bool look_up(Survey *survey, Arena *arena, const TextList *ids, bool with_partners, Located **found,
                    Error *error) {
    Bod *request = request_new(arena, SERVICE_GET_ENTRIES);
    FieldList **tail = &request->request.targets;
    criteria_add_ids(arena, &request->request.entry_query.criteria, &survey->system, ids);
    for (const ColumnUse *link = with_partners ? survey->check->mapping->links : NULL; link;
         link = link->next, tail = &(*tail)->next) {
        *tail = ARENA_NEW(arena, FieldList);
        (*tail)->field.text = link->system;
        request->request.entry_query.equivalents.text = "true";
    }
    request->request.options.wildcards = WILDCARDS_NONE;
    return locate(survey->client, arena, request, found, error);
}

/* Takes some of the mentions that start with `system`, leaving `*text` at the next. */
static bool survey_some(Survey *survey, Sorter *named, const char *system, const char **text, Error *error) {
    Arena arena = {0};
    Mention *mentions = NULL, **tail = &mentions;
    TextList ids = {0};
    bool going = true, has_own = false;
    for (size_t count = 0; going && *text && text_starts_with(*text, system) && ids.count < IDS_A_QUERY &&
                           count < MENTIONS_A_QUERY;
         count++) {
        Mention *mention = *tail = read_mention(&arena, *text);
        tail = &mention->next;
        survey->done += survey->done < survey->check->rows;
        has_own |= mention->number == OWN_KEY;
        if (ids.count == 0 || !text_equal(ids.items[ids.count - 1], mention->key.id.text))
            text_list_add(&arena, &ids, mention->key.id.text);
        going = sorter_next(named, text, error);
    }
    Located *found = NULL;
    going = going && (!survey->first || look_up(survey, &arena, &ids, has_own, &found, error));
    for (const Mention *mention = mentions; going && mention; mention = mention->next)
        going = judge_mention(survey, &arena, mention, found, error);
    arena_free(&arena);
    return going;
}

static bool is_declared(const ColumnUse *uses, const char *system) {
    while (uses && !(uses->is_declared && text_equal(uses->system, system)))
        uses = uses->next;
    return uses != NULL;
}

static bool survey_system(Survey *survey, Sorter *named, const char **text, Error *error) {
    FileCheck *check = survey->check;
    const char *system = arena_copy(&check->arena, *text, strcspn(*text, "\n") + 1);
    const Identifier *key = &read_mention(&check->arena, *text)->key;
    bool is_link = is_declared(check->mapping->links, key->source.text);
    survey->system = (Identifier){.registry = key->registry, .source = key->source};
    survey->is_declared = is_link || is_declared(check->mapping->uses, key->source.text);
    survey->lacking = (Lacking){0};
    survey->done = 0;
    bool going = system_find(check, survey->client, &survey->system, &survey->first, error);
    if (going && is_link && !survey->first && !check->existing_only)
        check_warn(check, 0, WHOLE_ROW, "%s has no entries in %s yet, so all that are linked to are created",
                   key->source.text, key->registry.text);
    while (going && *text && text_starts_with(*text, system))
        going = survey_some(survey, named, system, text, error) &&
                (check->reporter->progress(check->reporter->argument, "looking up row", survey->done,
                                           check->rows) ||
                 fail(error, ERROR_REFUSED, "interrupted; nothing was sent"));
    return going && lacking_tell(&survey->lacking, check, survey->client, &survey->system, error);
}

bool survey_judge(Sorter *named, FileCheck *check, Error *error) {
    Survey survey = {.check = check};
    const char *text;
    bool going = sorter_next(named, &text, error) && (!text || check_connect(check, &survey.client, error));
    while (going && text && survey.client)
        going = survey_system(&survey, named, &text, error);
    going = going && (check->may_merge || joins_judge(&survey.joins, check, error));
    joins_free(&survey.joins);
    return going;
}
