#include "base/error.h"

#include <stdarg.h>
#include <string.h>

#include "base/buffer.h"
#include "base/text.h"

bool fail(Error *error, ErrorKind kind, const char *format, ...) {
    Buffer message = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&message, format, arguments);
    va_end(arguments);

    size_t length = text_cut(buffer_bytes(&message), sizeof error->message - 1).length;
    memcpy(error->message, message.data, length);
    error->message[length] = '\0';
    error->kind = kind;
    buffer_free(&message);
    return false;
}
