#include "gateway/eie/operation.h"

#include "base/text.h"
#include "bod/writer.h"

enum { MOST_RESULTS = 10000, LONGEST_RESULT = 4000 };

void eie_report(EieTask *task, bool is_error, int code, const char *format, ...) {
    Arena arena = {0};
    va_list arguments;
    va_start(arguments, format);
    const char *text = arena_vprintf(&arena, format, arguments);
    va_end(arguments);
    if (is_error)
        task->errors++;
    else
        task->warnings++;
    int64_t count = is_error ? task->errors : task->warnings;
    if (count <= MOST_RESULTS) {
        buffer_printf(&task->results, "<OperationResult type=\"%s\" code=\"%d\">",
                      is_error ? "ERROR" : "WARNING", code);
        xml_add_text(&task->results, text_printable(&arena, bytes_of(text), LONGEST_RESULT), false);
        buffer_add(&task->results, "</OperationResult>");
    }
    arena_free(&arena);
}

bool eie_may_continue(const EieTask *task) {
    return task->errors == 0 || task->request.is_partial;
}

void eie_add_values(Buffer *xml, const char *element, const PropertyValue *values) {
    if (!values)
        buffer_printf(xml, "<%s/>", element);
    for (; values; values = values->next) {
        buffer_printf(xml, "<%s>", element);
        xml_add_text(xml, values->value.text, false);
        buffer_printf(xml, "</%s>", element);
    }
}

bool eie_check_length(EieTask *task, Error *error) {
    if ((int64_t)task->body.length > task->http->gateway->settings.longest_body)
        return fail_with_code(CODE_TOO_LARGE, error, ERROR_REFUSED,
                              "the answer is over http-max-body; ask for fewer objects or attributes");
    return http_request_reserve_memory(task->http, task->body.length, error);
}
