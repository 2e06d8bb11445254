#include "gateway/api/page.h"

#include "base/text.h"
#include "client/request/asking.h"

int64_t page_size(const PageParameters *page) {
    return page->limit < PAGE_SIZE ? page->limit : PAGE_SIZE;
}

const Bod *page_fetch(ApiRequest *api, Bod *request, const PageParameters *page, Error *error) {
    if (!request || !api_connect(api, error))
        return NULL;
    request->request.options.page_size = page_size(page);
    request->request.options.after = page->next;
    return ask_page(api->http->client, api->arena, request, error);
}

Buffer *page_begin_response(ApiRequest *api) {
    Buffer *json = call_respond(api);
    buffer_add(json, "\"items\":[");
    return json;
}

bool page_end_response(Buffer *json, const char *next, const char *position) {
    buffer_add_char(json, ']');
    text_add_json_member(json, "next", next);
    if (position)
        buffer_printf(json, ",\"position\":%s", position);
    buffer_add_char(json, '}');
    return true;
}
