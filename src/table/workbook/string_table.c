#include "table/workbook/string_table.h"

#include <unistd.h>

#include "base/file.h"

enum { KEPT_BYTES = 30 << 20, WRITTEN_AT_ONCE = 64 << 10 };

size_t string_table_count(const StringTable *table) {
    return table->ends.count;
}

static uint32_t start_of(const StringTable *table, size_t number) {
    return number ? table->ends.items[number - 1] : 0;
}

static bool write_last(StringTable *table, Error *error) {
    if (!table->rest)
        table->rest = file_temporary(error);
    if (!table->rest)
        return false;
    fwrite(table->last.data, 1, table->last.length, table->rest);
    table->rest_size += table->last.length;
    buffer_truncate(&table->last, 0);
    return file_temporary_flush(table->rest, error);
}

bool string_table_add(StringTable *table, Bytes text, Error *error) {
    uint32_t end = start_of(table, string_table_count(table)) + (uint32_t)text.length;
    ARRAY_ADD(&table->ends, end);
    Buffer *kept_in = end <= KEPT_BYTES ? &table->first : &table->last;
    buffer_append(kept_in, text.data, text.length);
    if (table->last.length >= WRITTEN_AT_ONCE)
        return write_last(table, error);
    return true;
}

bool string_table_get(const StringTable *table, size_t number, Buffer *text) {
    if (number >= string_table_count(table))
        return false;
    size_t start = start_of(table, number);
    size_t length = start_of(table, number + 1) - start;
    if (start + length <= table->first.length) {
        buffer_append(text, buffer_text(&table->first) + start, length);
        return true;
    }
    size_t offset = start - table->first.length;
    if (offset >= table->rest_size) {
        buffer_append(text, buffer_text(&table->last) + (offset - table->rest_size), length);
        return true;
    }
    char *room = buffer_reserve(text, length);
    bool was_read = pread(fileno(table->rest), room, length, (off_t)offset) == (ssize_t)length;
    buffer_commit(text, was_read ? length : 0);
    return was_read;
}

void string_table_free(StringTable *table) {
    ARRAY_FREE(&table->ends);
    buffer_free(&table->first);
    buffer_free(&table->last);
    if (table->rest)
        fclose(table->rest);
}
