#include "gateway/api/large_response.h"

#include <inttypes.h>

#include "base/file.h"

LargeResponse large_response_begin(ApiRequest *api, const char *advice) {
    LargeResponse handle = {.api = api, .advice = advice};
    buffer_add_char(&handle.json, '{');
    return handle;
}

void large_response_free(LargeResponse *handle) {
    buffer_free(&handle->json);
    if (handle->file)
        fclose(handle->file);
}

bool large_response_check_size(const LargeResponse *handle, size_t bytes, Error *error) {
    int64_t limit = handle->api->http->gateway->settings.longest_body;
    if ((int64_t)bytes <= limit || bytes <= LARGE_BODY)
        return true;
    return fail_as(CODE_TOO_LARGE, error, ERROR_REFUSED,
                   "the answer is over the limit of %" PRId64 " bytes (http-max-body); %s", limit,
                   handle->advice);
}

static bool open_file(LargeResponse *handle, Error *error) {
    if (!reservations_take(&handle->api->http->reservations, SHARED_DOWNLOADS, error))
        return false;
    handle->file = file_temporary(error);
    return handle->file != NULL;
}

static bool write_to_file(LargeResponse *handle, size_t length, Error *error) {
    fwrite(handle->json.data, 1, length, handle->file);
    handle->file_size += length;
    return file_temporary_flush(handle->file, error);
}

bool large_response_spill(LargeResponse *handle, Error *error) {
    Buffer *json = &handle->json;
    if (!large_response_check_size(handle, handle->file_size + json->length, error))
        return false;
    if (json->length <= LARGE_BODY)
        return true;
    if (!handle->file && !open_file(handle, error))
        return false;
    /* The last character stays, since json_add_comma goes by it. */
    if (!write_to_file(handle, json->length - 1, error))
        return false;
    json->data[0] = json->data[json->length - 1];
    buffer_truncate(json, 1);
    return true;
}

bool large_response_send(LargeResponse *handle, Error *error) {
    Exchange *exchange = handle->api->http->exchange;
    Buffer *body = exchange_respond(exchange, HTTP_OK, JSON_TYPE);
    buffer_add_char(&handle->json, '}');
    if (!handle->file) {
        buffer_append(body, handle->json.data, handle->json.length);
        return true;
    }
    if (!write_to_file(handle, handle->json.length, error))
        return false;
    exchange->response.file = handle->file;
    handle->file = NULL;
    return true;
}
