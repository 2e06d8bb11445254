#include "gateway/api/long_answer.h"

#include <inttypes.h>

#include "base/file.h"

LongAnswer long_answer_begin(Call *call, const char *advice) {
    LongAnswer answer = {.call = call, .advice = advice};
    buffer_add_char(&answer.json, '{');
    return answer;
}

void long_answer_free(LongAnswer *answer) {
    buffer_free(&answer->json);
    if (answer->file)
        fclose(answer->file);
}

bool long_answer_fits(const LongAnswer *answer, size_t bytes, Error *error) {
    int64_t limit = answer->call->visit->gateway->settings.longest_body;
    if ((int64_t)bytes <= limit || bytes <= LARGE_BODY)
        return true;
    return fail_as(CODE_TOO_LARGE, error, ERROR_REFUSED,
                   "the answer is over the limit of %" PRId64 " bytes (http-max-body); %s", limit,
                   answer->advice);
}

static bool open_file(LongAnswer *answer, Error *error) {
    if (!holdings_take(&answer->call->visit->holdings, SHARED_DOWNLOADS, error))
        return false;
    answer->file = file_temporary(error);
    return answer->file != NULL;
}

static bool write_to_file(LongAnswer *answer, size_t length, Error *error) {
    fwrite(answer->json.data, 1, length, answer->file);
    answer->file_size += length;
    return file_temporary_flush(answer->file, error);
}

bool long_answer_check(LongAnswer *answer, Error *error) {
    Buffer *json = &answer->json;
    if (!long_answer_fits(answer, answer->file_size + json->length, error))
        return false;
    if (json->length <= LARGE_BODY)
        return true;
    if (!answer->file && !open_file(answer, error))
        return false;
    /* The last character stays, since json_add_comma goes by it. */
    if (!write_to_file(answer, json->length - 1, error))
        return false;
    json->data[0] = json->data[json->length - 1];
    buffer_truncate(json, 1);
    return true;
}

bool long_answer_send(LongAnswer *answer, Error *error) {
    Exchange *exchange = answer->call->visit->exchange;
    Buffer *body = exchange_respond(exchange, HTTP_OK, JSON_TYPE);
    buffer_add_char(&answer->json, '}');
    if (!answer->file) {
        buffer_append(body, answer->json.data, answer->json.length);
        return true;
    }
    if (!write_to_file(answer, answer->json.length, error))
        return false;
    exchange->response.file = answer->file;
    answer->file = NULL;
    return true;
}
