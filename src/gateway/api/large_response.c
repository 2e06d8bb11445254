#include "gateway/api/large_response.h"

#include <inttypes.h>

#include "base/file.h"

LargeResponse large_response_begin(ApiRequest *api, const char *advice) {
    LargeResponse response = {.api = api, .advice = advice};
    json_open_object(&response.json, NULL);
    return response;
}

void large_response_free(LargeResponse *response) {
    buffer_free(&response->json.text);
    if (response->file)
        fclose(response->file);
}

bool large_response_check_size(const LargeResponse *response, size_t bytes, Error *error) {
    int64_t limit = response->api->http->gateway->settings.longest_body;
    if ((int64_t)bytes <= limit || bytes <= LARGE_BODY)
        return true;
    return fail_with(error, (ErrorParts){ERROR_REFUSED, CODE_TOO_LARGE, .hint = response->advice},
                     "the answer is over the limit of %" PRId64 " bytes (http-max-body)", limit);
}

static bool open_file(LargeResponse *response, Error *error) {
    if (!reservations_take(&response->api->http->reservations, SHARED_DOWNLOADS, error))
        return false;
    response->file = file_temporary(error);
    return response->file != NULL;
}

static bool move_to_file(LargeResponse *response, Error *error) {
    Buffer *text = &response->json.text;
    fwrite(text->data, 1, text->length, response->file);
    response->file_size += text->length;
    buffer_truncate(text, 0);
    return file_temporary_flush(response->file, error);
}

bool large_response_spill(LargeResponse *response, Error *error) {
    size_t in_memory = response->json.text.length;
    if (!large_response_check_size(response, response->file_size + in_memory, error))
        return false;
    if (in_memory <= LARGE_BODY)
        return true;
    if (!response->file && !open_file(response, error))
        return false;
    return move_to_file(response, error);
}

bool large_response_send(LargeResponse *response, Error *error) {
    Exchange *exchange = response->api->http->exchange;
    json_close(&response->json);
    if (!response->file) {
        exchange_respond_with_json(exchange, HTTP_OK, JSON_TYPE, &response->json);
        return true;
    }
    if (!move_to_file(response, error))
        return false;
    exchange_respond(exchange, HTTP_OK, JSON_TYPE);
    exchange->response.file = response->file;
    response->file = NULL;
    return true;
}
