#include "table/string_table.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"

enum { KEPT_BYTES = 30 << 20 };

size_t string_table_count(const StringTable *table) {
    return table->ends.length / sizeof(uint32_t);
}

static uint32_t start_of(const StringTable *table, size_t number) {
    return number ? ((const uint32_t *)(void *)table->ends.data)[number - 1] : 0;
}

bool string_table_add(StringTable *table, Bytes text, Error *error) {
    uint32_t end = start_of(table, string_table_count(table)) + (uint32_t)text.length;
    buffer_append(&table->ends, &end, sizeof end);
    if (end <= KEPT_BYTES) {
        buffer_append(&table->first, text.data, text.length);
        return true;
    }
    if (!table->rest && !(table->rest = file_temporary(error)))
        return false;
    return text.length == 0 || fwrite(text.data, text.length, 1, table->rest) == 1 ||
           fail(error, ERROR_REFUSED, "could not write a temporary file: %s; set TMPDIR", strerror(errno));
}

bool string_table_get(const StringTable *table, size_t number, Buffer *text) {
    if (number >= string_table_count(table))
        return false;
    size_t start = start_of(table, number), length = start_of(table, number + 1) - start;
    if (start + length <= table->first.length) {
        buffer_append(text, buffer_text(&table->first) + start, length);
        return true;
    }
    bool was_read =
        fflush(table->rest) == 0 && pread(fileno(table->rest), buffer_reserve(text, length), length,
                                          (off_t)(start - table->first.length)) == (ssize_t)length;
    buffer_commit(text, was_read ? length : 0);
    return was_read;
}

void string_table_free(StringTable *table) {
    buffer_free(&table->ends);
    buffer_free(&table->first);
    if (table->rest)
        fclose(table->rest);
}
