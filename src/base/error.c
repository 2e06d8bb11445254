#include "base/error.h"

#include <stdarg.h>
#include <string.h>

#include "base/buffer.h"
#include "base/text.h"

static __attribute__((format(printf, 2, 0))) void set_message(Error *error, const char *format,
                                                              va_list arguments) {
    Buffer message = {0};
    buffer_vprintf(&message, format, arguments);
    size_t length = text_cut(buffer_bytes(&message), sizeof error->message - 1).length;
    memcpy(error->message, message.data, length);
    error->message[length] = '\0';
    buffer_free(&message);
}

bool fail(Error *error, ErrorKind kind, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    set_message(error, format, arguments);
    va_end(arguments);
    error->kind = kind;
    error->detail = DETAIL_NONE;
    return false;
}

bool fail_as(ErrorDetail detail, Error *error, ErrorKind kind, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    set_message(error, format, arguments);
    va_end(arguments);
    error->kind = kind;
    error->detail = detail;
    return false;
}
