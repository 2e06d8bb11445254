#include "base/error.h"

#include <stdarg.h>
#include <string.h>

#include "base/buffer.h"
#include "base/text.h"

static void copy_cut(char *target, size_t size, const char *text) {
    size_t length = text_truncate(bytes_of(text), size - 1).length;
    memcpy(target, text, length);
    target[length] = '\0';
}

/* The arguments may point into the error itself, so it is changed last. */
static __attribute__((format(printf, 3, 0))) void make_error(Error *error, ErrorParts parts,
                                                             const char *format, va_list arguments) {
    Error made = {.kind = parts.kind, .code = parts.code, .parameter = parts.parameter};
    Buffer message = {0};
    buffer_vprintf(&message, format, arguments);
    copy_cut(made.message, sizeof made.message, buffer_text(&message));
    copy_cut(made.subject, sizeof made.subject, text_or(parts.subject, ""));
    copy_cut(made.hint, sizeof made.hint, text_or(parts.hint, ""));
    buffer_free(&message);
    *error = made;
}

bool fail(Error *error, ErrorKind kind, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    make_error(error, (ErrorParts){.kind = kind}, format, arguments);
    va_end(arguments);
    return false;
}

bool fail_with_code(ErrorCode code, Error *error, ErrorKind kind, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    make_error(error, (ErrorParts){.kind = kind, .code = code}, format, arguments);
    va_end(arguments);
    return false;
}

bool fail_with(Error *error, ErrorParts parts, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    make_error(error, parts, format, arguments);
    va_end(arguments);
    return false;
}

bool error_add_context(Error *error, const char *format, ...) {
    Buffer context = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&context, format, arguments);
    va_end(arguments);
    if (error->context[0])
        buffer_printf(&context, ": %s", error->context);
    copy_cut(error->context, sizeof error->context, buffer_text(&context));
    buffer_free(&context);
    return false;
}

bool error_add_hint(Error *error, const char *format, ...) {
    Buffer hint = {0};
    if (error->hint[0])
        buffer_printf(&hint, "%s; ", error->hint);
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&hint, format, arguments);
    va_end(arguments);
    copy_cut(error->hint, sizeof error->hint, buffer_text(&hint));
    buffer_free(&hint);
    return false;
}

static void join_parts(const Error *error, Buffer *line) {
    if (error->context[0])
        buffer_printf(line, "%s: ", error->context);
    if (error->subject[0])
        buffer_printf(line, "%s: ", error->subject);
    if (error->parameter)
        buffer_printf(line, PARAMETER("%s") ": ", error->parameter);
    buffer_add(line, error->message);
    if (error->hint[0])
        buffer_printf(line, "; %s", error->hint);
}

ErrorText error_worded(const Error *error, const Wording *wording) {
    Arena arena = {0};
    Buffer joined = {0};
    join_parts(error, &joined);
    const char *line = text_take_buffer(&arena, &joined);
    ErrorText result;
    copy_cut(result.text, sizeof result.text, wording ? wording_apply(&arena, wording, line) : line);
    arena_free(&arena);
    return result;
}

ErrorText error_text(const Error *error) {
    return error_worded(error, &wording_of_flags);
}

const char *error_code_name(const Error *error) {
    static const char *const by_kind[] = {
        [ERROR_NONE] = "none",
        [ERROR_REFUSED] = "refused",
        [ERROR_USAGE] = "usage",
        [ERROR_UNAVAILABLE] = "unavailable",
    };
    static const char *const by_code[] = {
        [CODE_LOGIN] = "login",         [CODE_DENIED] = "denied",       [CODE_NOT_FOUND] = "not_found",
        [CODE_EXISTS] = "exists",       [CODE_AMBIGUOUS] = "ambiguous", [CODE_UNSUPPORTED] = "unsupported",
        [CODE_INVALID] = "invalid",     [CODE_TOO_LARGE] = "too_large", [CODE_TOO_SLOW] = "too_slow",
        [CODE_TOO_OFTEN] = "too_often", [CODE_NO_ROOM] = "no_room",     [CODE_INTERNAL] = "internal",
    };
    return error->code == CODE_NONE ? by_kind[error->kind] : by_code[error->code];
}
