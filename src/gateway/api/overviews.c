/* overviews.c: the hierarchy, the history and its commands, and the counts. */
#include "base/text.h"
#include "client/options/flags.h"
#include "client/read/counts.h"
#include "client/rows/change_rows.h"
#include "gateway/api/paging.h"

typedef struct {
    HierarchyScope scope;
    PageWanted page;
} TreeValues;

static const Option tree_parameters[] = {
    {"id", "ID", OPTION_TEXT, offsetof(HierarchyScope, subject.id.text),
     "start from this entry, and not from the roots", NULL, 0},
    TREE_FLAGS,
    {"children", NULL, OPTION_FLAG, offsetof(HierarchyScope, children),
     "only what is directly below the entry; with no entry, only the roots", NULL, 0},
    PAGE_PARAMETERS(offsetof(TreeValues, page), "100"),
    {0},
};

static void add_node(void *json, const Identifier *home, const Node *node) {
    Arena arena = {0};
    if (node)
        json_add_row(json, node_columns, node_row(&arena, home, node));
    arena_free(&arena);
}

static bool show_tree(Call *call, Error *error) {
    const TreeValues *given = call->values;
    const char *mark = given->page.next;
    if (!hierarchy_check_scope(&given->scope, error) || !call_connect(call, error))
        return false;
    Buffer *json = list_begin(call);
    return hierarchy_page(call->visit->client, call->arena, &given->scope, page_size(&given->page), &mark,
                          add_node, json, error) &&
           list_end(json, mark, NULL);
}

typedef struct {
    HistoryScope scope;
    PageWanted page;
} HistoryValues;

static const Option history_parameters[] = {
    HISTORY_FLAG("id", "ID", subject.id, "the entries with this IDInSource"),
    HISTORY_FLAGS,
    PAGE_PARAMETERS(offsetof(HistoryValues, page), "100"),
    {0},
};

static const Option activity_parameters[] = {
    CAUSE_FLAGS, PAGE_PARAMETERS(offsetof(HistoryValues, page), "20"), {0}};

static void add_version(Call *call, Buffer *json, const Change *change) {
    json_add_row(json, change_columns,
                 change_row(call->arena, FORMAT_JSON, &change->cause, change, &(TextList){0}));
}

static void add_command(Call *call, Buffer *json, const Change *first) {
    json_add_comma(json);
    buffer_printf(json, "{\"entries\":%s,\"first\":", first->entries.text);
    row_add_json(json, change_columns,
                 change_row(call->arena, FORMAT_JSON, &first->cause, first, &(TextList){0}));
    buffer_add_char(json, '}');
}

static bool show_history(Call *call, Error *error) {
    const HistoryValues *given = call->values;
    Bod *request = history_request(call->arena, &given->scope, error);
    const Bod *page = page_ask(call, request, &given->page, error);
    if (!page)
        return false;
    Buffer *json = list_begin(call);
    for (const Change *change = page->reply.found.changes; change; change = change->next)
        (change->entries.text ? add_command : add_version)(call, json, change);
    return list_end(json, page->header.result.next_page.text, page->header.result.position.text);
}

static bool show_activity(Call *call, Error *error) {
    HistoryScope *scope = call->values;
    scope->query.by_command.text = "true";
    scope->query.since.text = text_or(scope->query.since.text, "1");
    scope->reverse = true;
    return show_history(call, error);
}

static const Option count_parameters[] = {COUNTS_FLAGS, {0}};

static bool show_counts(Call *call, Error *error) {
    const SourceTally *sources;
    if (!call_connect(call, error) ||
        !counts_ask(call->visit->client, call->arena, call->values, &sources, error))
        return false;
    Buffer *json = list_begin(call);
    for (const SourceTally *source = sources; source; source = source->next) {
        json_add_row(json, count_columns, count_row(call->arena, source, NULL));
        for (const SourceTally *partner = source->partners; partner; partner = partner->next)
            json_add_row(json, count_columns, count_row(call->arena, source, partner->source.text));
    }
    return list_end(json, NULL, NULL);
}

const Route tree_route = {"GET", "tree", tree_parameters, sizeof(TreeValues), BODY_NONE, .run = show_tree};
const Route history_route = {"GET",     "history",          history_parameters, sizeof(HistoryValues),
                             BODY_NONE, .run = show_history};
const Route counts_route = {"GET",     "counts",          count_parameters, sizeof(CountScope),
                            BODY_NONE, .run = show_counts};
const Route activity_route = {"GET",     "activity",          activity_parameters, sizeof(HistoryValues),
                              BODY_NONE, .run = show_activity};
