/* entries.c: entries, by conditions, by a search, or one by its key. */
#include <inttypes.h>

#include "base/text.h"
#include "client/rows/entry_rows.h"
#include "gateway/api/entry_key.h"
#include "gateway/api/page.h"

typedef struct {
    Selection selection;
    PageParameters page;
} ListParameters;
OPTIONS_START_WITH(Selection, ListParameters, selection);

static const Option list_parameters[] = {
    SELECTION_FLAGS, PAGE_PARAMETERS(OPTION_OFFSET(PageParameters, ListParameters, page), "100"), {0}};
static const Option count_parameters[] = {SELECTION_FLAGS, {0}};
static const Option search_parameters[] = {
    SEARCH_PARAMETER,
    SEARCH_FLAGS,
    PAGE_PARAMETERS(OPTION_OFFSET(PageParameters, ListParameters, page), "20"),
    {0},
};
static const Option key_parameters[] = {KEY_PARAMETERS(0), WITHIN_FLAGS(0), {0}};

typedef struct {
    JsonWriter *json;
    int64_t remaining;
} EntryPageWriter;

static bool write_entry(void *argument, const Registry *registry, const Category *category,
                        const Entry *entry) {
    EntryPageWriter *writer = argument;
    Arena arena = {0};
    if (writer->remaining == 0)
        return false;
    writer->remaining--;
    json_write_row(writer->json, NULL, entry_columns,
                   entry_row(&arena, FORMAT_JSON, registry, category, entry));
    arena_free(&arena);
    return true;
}

static bool list_entries(ApiRequest *api, Error *error) {
    const ListParameters *given = api->values;
    Bod *request = selection_request(api->arena, &given->selection, error);
    if (!request)
        return false;
    const Bod *page = page_fetch(api, request, &given->page, error);
    if (!page)
        return false;
    EntryPageWriter writer = {page_begin_response(api), INT64_MAX};
    reply_for_each_entry(page, write_entry, &writer);
    page_end_response(api, page->header.result.next_page.text, page->header.result.position.text);
    return true;
}

/* The processor's own pages would hold to one position, which the index does not serve. So the mark is how
 * many to skip. */
static bool search(ApiRequest *api, Error *error) {
    ListParameters *given = api->values;
    int64_t skipped;
    int64_t size = page_size(&given->page);
    if (!given->selection.search)
        return fail(error, ERROR_USAGE, "say what to search for, as " PARAMETER("q"));
    if (!text_parse_count(text_or(given->page.next, "0"), &skipped) || skipped > INT32_MAX)
        return fail_with(error, (ErrorParts){ERROR_USAGE, .parameter = "next"},
                         "expected the mark that the page before gave");
    given->selection.limit = size + 1;
    Bod *request = selection_request(api->arena, &given->selection, error);
    if (!request || !api_connect(api, error))
        return false;
    request->request.entry_query.offset.text = skipped ? text_of_number(api->arena, skipped) : NULL;
    const Bod *found = request_run(api->http->client, api->arena, request, error);
    if (!found)
        return false;
    EntryPageWriter writer = {page_begin_response(api), size};
    bool is_last = reply_for_each_entry(found, write_entry, &writer);
    page_end_response(api, is_last ? NULL : text_of_number(api->arena, skipped + size),
                      found->header.result.position.text);
    return true;
}

static bool count_entries(ApiRequest *api, Error *error) {
    int64_t count;
    Bod *request = selection_request(api->arena, api->values, error);
    if (!request || !api_connect(api, error) ||
        !selection_count(api->http->client, api->arena, request, &count, error))
        return false;
    json_write_integer(api_begin_response(api), "count", count);
    api_end_response(api);
    return true;
}

/* Its group's changes count for its ETag, since a link is guarded against those too. */
static bool show_entry(ApiRequest *api, Error *error) {
    Exchange *exchange = api->http->exchange;
    NamedEntry member;
    int64_t version;
    if (!entry_key_check(api->values, error))
        return false;
    Client *client = api_connect(api, error);
    if (!client || !named_entry_find(client, api->arena, api->values, &member, error))
        return false;
    if (!member.entry)
        return named_entry_fail_missing(&member, error);
    const Identifier *key = &member.key;
    if (!history_last_change(client, api->arena, key, member.entry->cirid.text, member.position, &version,
                             error))
        return false;
    if (exchange_respond_if_unmodified(exchange, arena_printf(api->arena, "\"%" PRId64 "\"", version)))
        return true;
    Registry registry = {.id = key->registry};
    Category category = {.id = key->category, .source = key->category_source};
    json_write_row(&api->response, NULL, entry_columns,
                   entry_row(api->arena, FORMAT_JSON, &registry, &category, member.entry));
    exchange_respond_with_json(exchange, HTTP_OK, JSON_TYPE, &api->response);
    return true;
}

const Route entries_route = {
    .method = "GET",
    .name = "entries",
    .parameters = list_parameters,
    .values_size = sizeof(ListParameters),
    .body = BODY_NONE,
    .run = list_entries,
};

const Route entry_count_route = {
    .method = "GET",
    .name = "entries/count",
    .parameters = count_parameters,
    .values_size = sizeof(Selection),
    .body = BODY_NONE,
    .run = count_entries,
};

const Route search_route = {
    .method = "GET",
    .name = "search",
    .parameters = search_parameters,
    .values_size = sizeof(ListParameters),
    .body = BODY_NONE,
    .run = search,
};

const Route entry_route = {
    .method = "GET",
    .name = "entry",
    .parameters = key_parameters,
    .values_size = sizeof(Identifier),
    .body = BODY_NONE,
    .run = show_entry,
};
