/* overviews.c: the hierarchy, the history and its commands, and the counts. */
#include "base/text.h"
#include "client/options/flags.h"
#include "client/read/counts.h"
#include "client/rows/change_rows.h"
#include "gateway/api/page.h"

typedef struct {
    HierarchyScope scope;
    PageParameters page;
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

static bool show_tree(ApiRequest *api, Error *error) {
    const TreeValues *given = api->values;
    const char *mark = given->page.next;
    if (!hierarchy_check_scope(&given->scope, error) || !api_connect(api, error))
        return false;
    Buffer *json = page_begin_response(api);
    return hierarchy_page(api->http->client, api->arena, &given->scope, page_size(&given->page), &mark,
                          add_node, json, error) &&
           page_end_response(json, mark, NULL);
}

typedef struct {
    HistoryScope scope;
    PageParameters page;
} HistoryValues;

static const Option history_parameters[] = {
    HISTORY_FLAG("id", "ID", subject.id, "the entries with this IDInSource"),
    HISTORY_FLAGS,
    PAGE_PARAMETERS(offsetof(HistoryValues, page), "100"),
    {0},
};

static const Option activity_parameters[] = {
    CAUSE_FLAGS, PAGE_PARAMETERS(offsetof(HistoryValues, page), "20"), {0}};

static void add_version(ApiRequest *api, Buffer *json, const Change *change) {
    json_add_row(json, change_columns,
                 change_row(api->arena, FORMAT_JSON, &change->cause, change, &(TextList){0}));
}

static void add_command(ApiRequest *api, Buffer *json, const Change *first) {
    json_add_comma(json);
    buffer_printf(json, "{\"entries\":%s,\"first\":", first->entries.text);
    row_add_json(json, change_columns,
                 change_row(api->arena, FORMAT_JSON, &first->cause, first, &(TextList){0}));
    buffer_add_char(json, '}');
}

static bool show_history(ApiRequest *api, Error *error) {
    const HistoryValues *given = api->values;
    Bod *request = history_request(api->arena, &given->scope, error);
    const Bod *page = page_fetch(api, request, &given->page, error);
    if (!page)
        return false;
    Buffer *json = page_begin_response(api);
    for (const Change *change = page->reply.found.changes; change; change = change->next)
        (change->entries.text ? add_command : add_version)(api, json, change);
    return page_end_response(json, page->header.result.next_page.text, page->header.result.position.text);
}

static bool show_activity(ApiRequest *api, Error *error) {
    HistoryScope *scope = api->values;
    scope->query.by_command.text = "true";
    scope->query.since.text = text_or(scope->query.since.text, "1");
    scope->reverse = true;
    return show_history(api, error);
}

static const Option count_parameters[] = {COUNTS_FLAGS, {0}};

static bool show_counts(ApiRequest *api, Error *error) {
    const SourceTally *sources;
    if (!api_connect(api, error) || !counts_ask(api->http->client, api->arena, api->values, &sources, error))
        return false;
    Buffer *json = page_begin_response(api);
    for (const SourceTally *source = sources; source; source = source->next) {
        json_add_row(json, count_columns, count_row(api->arena, source, NULL));
        for (const SourceTally *partner = source->partners; partner; partner = partner->next)
            json_add_row(json, count_columns, count_row(api->arena, source, partner->source.text));
    }
    return page_end_response(json, NULL, NULL);
}

const Route tree_route = {"GET", "tree", tree_parameters, sizeof(TreeValues), BODY_NONE, .run = show_tree};
const Route history_route = {"GET",     "history",          history_parameters, sizeof(HistoryValues),
                             BODY_NONE, .run = show_history};
const Route counts_route = {"GET",     "counts",          count_parameters, sizeof(CountScope),
                            BODY_NONE, .run = show_counts};
const Route activity_route = {"GET",     "activity",          activity_parameters, sizeof(HistoryValues),
                              BODY_NONE, .run = show_activity};
