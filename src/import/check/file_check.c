#include "import/check/file_check.h"

void check_free(FileCheck *check) {
    sorter_free(&check->findings);
    arena_free(&check->arena);
}

bool check_connect(const FileCheck *check, Client **client, Error *error) {
    const ImportReporter *reporter = check->reporter;
    bool will_send = check->bad_rows == 0 || check->is_partial;
    *client = NULL;
    if (!reporter->connect || !will_send)
        return true;
    *client = reporter->connect(reporter->argument, error);
    return *client != NULL;
}

void check_warn(const FileCheck *check, int64_t line, size_t column, const char *format, ...) {
    Buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    check->reporter->warn(check->reporter->argument, line, (Remark){buffer_text(&text), column});
    buffer_free(&text);
}

bool check_show_progress(const FileCheck *check, const char *doing, int64_t done, int64_t total,
                         Error *error) {
    if (!check->reporter->progress(check->reporter->argument, doing, done, total))
        return fail(error, ERROR_REFUSED, "interrupted; nothing was sent");
    return true;
}
