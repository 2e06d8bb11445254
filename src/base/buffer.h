/* buffer.h: bytes that grow. A zeroed Buffer is an empty one; once written to, `data` ends in a NUL. */
#pragma once

#include <stdarg.h>
#include <stddef.h>

/* Bytes that someone else owns. They may hold NULs; `data` is NULL when there are none at all. */
typedef struct {
    const char *data;
    size_t length;
} Bytes;

typedef struct {
    char *data;
    size_t length;
    size_t capacity;
} Buffer;

/* Makes room for `size` more bytes and returns where they go; buffer_commit then counts those written. */
char *buffer_reserve(Buffer *buffer, size_t size) __attribute__((returns_nonnull));
void buffer_commit(Buffer *buffer, size_t size);

void buffer_append(Buffer *buffer, const void *bytes, size_t length);
void buffer_add(Buffer *buffer, const char *text);
void buffer_add_char(Buffer *buffer, char character);
void buffer_printf(Buffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));
void buffer_vprintf(Buffer *buffer, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* The content as a string, "" if nothing was written. Valid until the next change. */
const char *buffer_text(const Buffer *buffer);
Bytes buffer_bytes(const Buffer *buffer);

void buffer_truncate(Buffer *buffer, size_t length);
void buffer_free(Buffer *buffer);

/* A NULL text gives absent bytes. */
Bytes bytes_of(const char *text);
