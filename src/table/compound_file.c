#include "table/compound_file.h"

#include <ctype.h>

#define LAST_SECTOR UINT32_C(0xFFFFFFFA)

/* Offsets in the header, and in an entry of the directory. */
enum {
    SECTOR_SHIFT = 30,
    DIRECTORY = 48,
    SMALL_TABLE = 60,
    MORE_TABLE_SECTORS = 68,
    TABLE_SECTORS = 76,
    HEADER_SIZE = 512
};
enum { ENTRY_START = 116, ENTRY_LENGTH = 120, ENTRY_SIZE = 128, SMALL_SECTOR = 64, SMALL_STREAM = 4096 };

uint64_t little_endian(Bytes bytes, size_t offset, size_t size) {
    uint64_t number = 0;
    while (size-- > 0)
        number = number << 8 | (offset + size < bytes.length ? (unsigned char)bytes.data[offset + size] : 0);
    return number;
}

typedef struct {
    Bytes content;
    size_t sector_size;
    Buffer table; /* for each sector, the next of its chain */
} Volume;

static Bytes sector_of(const Volume *volume, uint64_t number) {
    uint64_t start = number * volume->sector_size;
    if (start >= volume->content.length)
        return (Bytes){0};
    size_t left = volume->content.length - start;
    return (Bytes){volume->content.data + start, left < volume->sector_size ? left : volume->sector_size};
}

/* No chain is longer than its volume, which ends one that loops. */
static void add_chain(const Volume *volume, uint64_t number, Buffer *stream) {
    for (Bytes sector;
         stream->length < volume->content.length && (sector = sector_of(volume, number)).data;) {
        buffer_append(stream, sector.data, sector.length);
        number = number * 4 < volume->table.length
                     ? little_endian(buffer_bytes(&volume->table), number * 4, 4)
                     : LAST_SECTOR;
    }
}

static void read_table(Bytes file, Volume *volume) {
    Bytes list = {file.data + TABLE_SECTORS, HEADER_SIZE - TABLE_SECTORS};
    uint64_t more = little_endian(file, MORE_TABLE_SECTORS, 4);
    for (size_t lists = 0; list.length > 0 && lists * volume->sector_size <= file.length; lists++) {
        for (size_t at = 0; at + 4 <= list.length && volume->table.length < file.length; at += 4) {
            Bytes sector = sector_of(volume, little_endian(list, at, 4));
            buffer_append(&volume->table, sector.data ? sector.data : "", sector.length);
        }
        list = sector_of(volume, more);
        list.length = list.length == volume->sector_size ? list.length : 0;
        more = little_endian(list, volume->sector_size - 4, 4);
        list.length -= list.length ? 4 : 0;
    }
}

static bool is_named(Bytes directory, size_t entry, const char *name) {
    for (;; name++, entry += 2) {
        uint64_t unit = little_endian(directory, entry, 2);
        if (unit > 0x7F || tolower((int)unit) != tolower(*name))
            return false;
        if (unit == 0)
            return true;
    }
}

/* Small streams are in a volume of their own, which is the stream of the directory's first entry. */
static void add_small_chain(Bytes file, const Volume *volume, Bytes directory, uint64_t start,
                            Buffer *stream) {
    Buffer content = {0};
    add_chain(volume, little_endian(directory, ENTRY_START, 4), &content);
    Volume small = {.content = buffer_bytes(&content), .sector_size = SMALL_SECTOR};
    add_chain(volume, little_endian(file, SMALL_TABLE, 4), &small.table);
    add_chain(&small, start, stream);
    buffer_free(&small.table);
    buffer_free(&content);
}

bool compound_file_stream(Bytes file, const char *name, Buffer *stream) {
    size_t size = little_endian(file, SECTOR_SHIFT, 2) == 12 ? 4096 : 512, entry = 0;
    if (file.length <= size)
        return false;
    Volume volume = {.content = {file.data + size, file.length - size}, .sector_size = size};
    Buffer entries = {0};
    read_table(file, &volume);
    add_chain(&volume, little_endian(file, DIRECTORY, 4), &entries);
    Bytes directory = buffer_bytes(&entries);
    while (entry < directory.length && !is_named(directory, entry, name))
        entry += ENTRY_SIZE;
    uint64_t start = little_endian(directory, entry + ENTRY_START, 4),
             length = little_endian(directory, entry + ENTRY_LENGTH, 4);
    if (length >= SMALL_STREAM)
        add_chain(&volume, start, stream);
    else if (length > 0)
        add_small_chain(file, &volume, directory, start, stream);
    bool is_whole = length > 0 && stream->length >= length;
    if (is_whole)
        buffer_truncate(stream, length);
    buffer_free(&entries);
    buffer_free(&volume.table);
    return is_whole;
}
