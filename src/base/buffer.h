/* buffer.h: bytes that grow. A zeroed Buffer is an empty one; once written to, `data` ends in a NUL. */
#pragma once

#include <stdarg.h>
#include <stddef.h>
#include <string.h>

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

/* For buffer_reserve. These few are inline because every BOD passes through them thousands of times. */
void buffer_grow(Buffer *buffer, size_t size);

/* Makes room for `size` more bytes and returns where they go; buffer_commit then counts those written. */
static inline __attribute__((returns_nonnull)) char *buffer_reserve(Buffer *buffer, size_t size) {
    if (!buffer->data || buffer->length + size >= buffer->capacity)
        buffer_grow(buffer, size);
    return buffer->data + buffer->length;
}

static inline void buffer_commit(Buffer *buffer, size_t size) {
    buffer->length += size;
    buffer->data[buffer->length] = '\0';
}

static inline void buffer_append(Buffer *buffer, const void *bytes, size_t length) {
    char *end = buffer_reserve(buffer, length);
    if (length > 0)
        memcpy(end, bytes, length);
    buffer_commit(buffer, length);
}

static inline void buffer_add(Buffer *buffer, const char *text) {
    buffer_append(buffer, text, strlen(text));
}

static inline void buffer_add_char(Buffer *buffer, char character) {
    *buffer_reserve(buffer, 1) = character;
    buffer_commit(buffer, 1);
}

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
