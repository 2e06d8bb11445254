#include "gateway/api/paging.h"

#include "base/text.h"
#include "client/request/asking.h"

int64_t page_size(const PageWanted *page) {
    return page->limit < PAGE_SIZE ? page->limit : PAGE_SIZE;
}

const Bod *page_ask(Call *call, Bod *request, const PageWanted *page, Error *error) {
    if (!request || !call_connect(call, error))
        return NULL;
    request->request.options.page_size = page_size(page);
    request->request.options.after = page->next;
    return ask_page(call->visit->client, call->arena, request, error);
}

Buffer *list_begin(Call *call) {
    Buffer *json = call_respond(call);
    buffer_add(json, "\"items\":[");
    return json;
}

bool list_end(Buffer *json, const char *next, const char *position) {
    buffer_add_char(json, ']');
    text_add_json_member(json, "next", next);
    if (position)
        buffer_printf(json, ",\"position\":%s", position);
    buffer_add_char(json, '}');
    return true;
}
