#include "gateway/api/page.h"

#include "client/request/requests.h"

int64_t page_size(const PageParameters *page) {
    return page->limit < PAGE_SIZE ? page->limit : PAGE_SIZE;
}

const Bod *page_fetch(ApiRequest *api, Bod *request, const PageParameters *page, Error *error) {
    if (!api_connect(api, error))
        return NULL;
    request->request.options.page_size = page_size(page);
    request->request.options.after = page->next;
    return request_run_page(api->http->client, api->arena, request, error);
}

JsonWriter *page_begin_response(ApiRequest *api) {
    JsonWriter *json = api_begin_response(api);
    json_open_array(json, "items");
    return json;
}

void page_end_response(ApiRequest *api, const char *next, const char *position) {
    JsonWriter *json = &api->response;
    json_close(json);
    json_write_text(json, "next", next);
    if (position)
        json_write_raw(json, "position", position);
    api_end_response(api);
}
