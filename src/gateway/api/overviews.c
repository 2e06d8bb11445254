/* overviews.c: the hierarchy, the history and its commands, and the counts. */
#include "base/text.h"
#include "client/options/flags.h"
#include "client/read/counts.h"
#include "client/rows/change_rows.h"
#include "gateway/api/page.h"

typedef struct {
    HierarchyScope scope;
    PageParameters page;
} TreeParameters;
OPTIONS_START_WITH(HierarchyScope, TreeParameters, scope);

static const Option tree_parameters[] = {
    {"id", "ID", OPTION_MEMBER(OPTION_TEXT, HierarchyScope, subject.id.text),
     "start from this entry, and not from the roots", NULL, 0},
    TREE_FLAGS,
    {"children", NULL, OPTION_MEMBER(OPTION_FLAG, HierarchyScope, children),
     "only what is directly below the entry; with no entry, only the roots", NULL, 0},
    PAGE_PARAMETERS(OPTION_OFFSET(PageParameters, TreeParameters, page), "100"),
    {0},
};

static void write_node(void *json, const Identifier *home, const Node *node) {
    Arena arena = {0};
    if (node)
        json_write_row(json, NULL, node_columns, node_row(&arena, home, node));
    arena_free(&arena);
}

static bool show_tree(ApiRequest *api, Error *error) {
    const TreeParameters *given = api->values;
    const char *mark = given->page.next;
    if (!hierarchy_check_scope(&given->scope, error) || !api_connect(api, error))
        return false;
    JsonWriter *json = page_begin_response(api);
    if (!hierarchy_page(api->http->client, api->arena, &given->scope, page_size(&given->page), &mark,
                        write_node, json, error))
        return false;
    page_end_response(api, mark, NULL);
    return true;
}

typedef struct {
    HistoryScope scope;
    PageParameters page;
} HistoryParameters;
OPTIONS_START_WITH(HistoryScope, HistoryParameters, scope);

static const Option history_parameters[] = {
    HISTORY_FLAG("id", "ID", subject.id, "the entries with this IDInSource"),
    HISTORY_FLAGS,
    PAGE_PARAMETERS(OPTION_OFFSET(PageParameters, HistoryParameters, page), "100"),
    {0},
};

static const Option activity_parameters[] = {
    CAUSE_FLAGS, PAGE_PARAMETERS(OPTION_OFFSET(PageParameters, HistoryParameters, page), "20"), {0}};

static void write_version(ApiRequest *api, const char *name, const Change *change) {
    Cells cells = change_row(api->arena, FORMAT_JSON, &change->cause, change, &(TextList){0});
    json_write_row(&api->response, name, change_columns, cells);
}

static void write_command(ApiRequest *api, const Change *first) {
    json_open_object(&api->response, NULL);
    json_write_raw(&api->response, "entries", first->entries.text);
    write_version(api, "first", first);
    json_close(&api->response);
}

static bool show_history(ApiRequest *api, Error *error) {
    const HistoryParameters *given = api->values;
    Bod *request = history_request(api->arena, &given->scope, error);
    if (!request)
        return false;
    const Bod *page = page_fetch(api, request, &given->page, error);
    if (!page)
        return false;
    page_begin_response(api);
    for (const Change *change = page->reply.found.changes; change; change = change->next) {
        if (change->entries.text)
            write_command(api, change);
        else
            write_version(api, NULL, change);
    }
    page_end_response(api, page->header.result.next_page.text, page->header.result.position.text);
    return true;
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
    if (!api_connect(api, error) || !counts_read(api->http->client, api->arena, api->values, &sources, error))
        return false;
    JsonWriter *json = page_begin_response(api);
    for (const SourceTally *source = sources; source; source = source->next) {
        json_write_row(json, NULL, count_columns, count_row(api->arena, source, NULL));
        for (const SourceTally *partner = source->partners; partner; partner = partner->next)
            json_write_row(json, NULL, count_columns, count_row(api->arena, source, partner->source.text));
    }
    page_end_response(api, NULL, NULL);
    return true;
}

const Route tree_route = {
    .method = "GET",
    .name = "tree",
    .parameters = tree_parameters,
    .values_size = sizeof(TreeParameters),
    .body = BODY_NONE,
    .run = show_tree,
};

const Route history_route = {
    .method = "GET",
    .name = "history",
    .parameters = history_parameters,
    .values_size = sizeof(HistoryParameters),
    .body = BODY_NONE,
    .run = show_history,
};

const Route counts_route = {
    .method = "GET",
    .name = "counts",
    .parameters = count_parameters,
    .values_size = sizeof(CountScope),
    .body = BODY_NONE,
    .run = show_counts,
};

const Route activity_route = {
    .method = "GET",
    .name = "activity",
    .parameters = activity_parameters,
    .values_size = sizeof(HistoryParameters),
    .body = BODY_NONE,
    .run = show_activity,
};
