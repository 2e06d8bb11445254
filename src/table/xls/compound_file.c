#include "table/xls/compound_file.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/memory.h"
#include "table/xls/little_endian.h"

#define SIGNATURE "\xD0\xCF\x11\xE0"
#define NO_ENTRY UINT32_MAX

/* Offsets in the header. */
enum {
    HEADER_SECTOR_SHIFT = 30,
    HEADER_DIRECTORY_START = 48,
    HEADER_MINI_FAT_START = 60,
    HEADER_DIFAT_START = 68,
    HEADER_DIFAT = 76,
    HEADER_SIZE = 512,
};

/* Offsets in an entry of the directory. */
enum {
    ENTRY_LEFT_SIBLING = 68,
    ENTRY_RIGHT_SIBLING = 72,
    ENTRY_CHILD = 76,
    ENTRY_START = 116,
    ENTRY_LENGTH = 120,
    ENTRY_SIZE = 128,
};

enum {
    SECTOR_NUMBER_SIZE = 4,
    USUAL_SECTOR_SIZE = 512,
    LARGE_SECTOR_SHIFT = 12,
    MINI_SECTOR_SIZE = 64,
    MINI_STREAM_CUTOFF = 4096,
    MOST_ENTRIES = 65536,
};

bool compound_file_has_signature(Bytes start) {
    return start.length >= strlen(SIGNATURE) && memcmp(start.data, SIGNATURE, strlen(SIGNATURE)) == 0;
}

/* The last sector may be short. */
static size_t sector_count(const SectorVolume *volume) {
    return (volume->sectors.length + volume->sector_size - 1) / volume->sector_size;
}

static Bytes sector_at(const SectorVolume *volume, uint32_t number) {
    if (number >= sector_count(volume))
        return (Bytes){"", 0};
    return bytes_slice(volume->sectors, number * volume->sector_size, volume->sector_size);
}

/* Fills the empty `stream` with a chain, up to `length` bytes. It stops at a sector that it has seen. */
static void read_chain(const SectorVolume *volume, uint32_t number, size_t length, Buffer *stream) {
    size_t count = sector_count(volume);
    bool *was_seen = memory_zeroed(count);
    while (stream->length < length && number < count && !was_seen[number]) {
        was_seen[number] = true;
        Bytes sector = sector_at(volume, number);
        Bytes wanted = bytes_slice(sector, 0, length - stream->length);
        buffer_append(stream, wanted.data, wanted.length);

        size_t link = (size_t)number * SECTOR_NUMBER_SIZE;
        if (sector.length < volume->sector_size || link + SECTOR_NUMBER_SIZE > volume->fat.length)
            break;
        number = uint32_at(buffer_bytes(&volume->fat), link);
    }
    free(was_seen);
}

/* Appends the sectors that `list` names to the FAT. False once the FAT is whole, or can go no further. */
static bool add_fat_sectors(SectorVolume *volume, Bytes list, bool *was_seen) {
    for (size_t at = 0; at + SECTOR_NUMBER_SIZE <= list.length; at += SECTOR_NUMBER_SIZE) {
        uint32_t number = uint32_at(list, at);
        if (number >= sector_count(volume) || was_seen[number])
            return false;
        was_seen[number] = true;
        Bytes sector = sector_at(volume, number);
        buffer_append(&volume->fat, sector.data, sector.length);
        bool is_whole = volume->fat.length >= sector_count(volume) * SECTOR_NUMBER_SIZE;
        if (is_whole || sector.length < volume->sector_size)
            return false;
    }
    return true;
}

/* The DIFAT lists the FAT's sectors: the first in the header, and the rest in sectors that each end with the
 * number of the next. A loop among those lists a sector twice, which ends it. */
static void read_fat(SectorVolume *volume, Bytes header) {
    Bytes list = bytes_slice(header, HEADER_DIFAT, SIZE_MAX);
    uint32_t next = uint32_at(header, HEADER_DIFAT_START);
    size_t list_size = volume->sector_size - SECTOR_NUMBER_SIZE;
    bool *was_seen = memory_zeroed(sector_count(volume));
    while (add_fat_sectors(volume, list, was_seen)) {
        Bytes sector = sector_at(volume, next);
        if (sector.length < volume->sector_size)
            break;
        list = bytes_slice(sector, 0, list_size);
        next = uint32_at(sector, list_size);
    }
    free(was_seen);
}

void compound_file_open(CompoundFile *file, Bytes content) {
    Bytes header = bytes_slice(content, 0, HEADER_SIZE);
    bool has_large_sectors = uint16_at(header, HEADER_SECTOR_SHIFT) == LARGE_SECTOR_SHIFT;
    size_t sector_size = has_large_sectors ? 1 << LARGE_SECTOR_SHIFT : USUAL_SECTOR_SIZE;
    *file = (CompoundFile){
        .header = header,
        .volume = {.sectors = bytes_slice(content, sector_size, SIZE_MAX), .sector_size = sector_size},
    };
    read_fat(&file->volume, header);
    read_chain(&file->volume, uint32_at(header, HEADER_DIRECTORY_START), MOST_ENTRIES * ENTRY_SIZE,
               &file->directory);
}

void compound_file_close(CompoundFile *file) {
    buffer_free(&file->volume.fat);
    buffer_free(&file->directory);
}

static size_t entry_count(const CompoundFile *file) {
    return file->directory.length / ENTRY_SIZE;
}

static Bytes entry_at(const CompoundFile *file, size_t number) {
    return bytes_slice(buffer_bytes(&file->directory), number * ENTRY_SIZE, ENTRY_SIZE);
}

static bool is_named(Bytes entry, const char *name) {
    for (size_t i = 0; i <= strlen(name); i++) {
        uint16_t unit = uint16_at(entry, i * sizeof unit);
        if (!isascii(unit) || tolower(unit) != tolower((unsigned char)name[i]))
            return false;
    }
    return true;
}

/* Marks the root's children, which are linked as a binary tree. False if a link is wrong. */
static bool mark_top_level(const CompoundFile *file, bool *is_top_level) {
    /* Each entry is taken off once, and puts two on. */
    uint32_t *pending = memory_zeroed((entry_count(file) + 1) * sizeof *pending);
    size_t pending_count = 0;
    pending[pending_count++] = uint32_at(entry_at(file, 0), ENTRY_CHILD);
    bool is_sound = pending[0] != NO_ENTRY;
    while (is_sound && pending_count > 0) {
        uint32_t number = pending[--pending_count];
        if (number == NO_ENTRY)
            continue;
        is_sound = number > 0 && number < entry_count(file) && !is_top_level[number];
        if (!is_sound)
            break;
        is_top_level[number] = true;
        pending[pending_count++] = uint32_at(entry_at(file, number), ENTRY_LEFT_SIBLING);
        pending[pending_count++] = uint32_at(entry_at(file, number), ENTRY_RIGHT_SIBLING);
    }
    free(pending);
    return is_sound;
}

/* An embedded workbook has a stream of the same name, further down. Only if the tree is broken does every
 * entry count. */
Bytes compound_file_find(const CompoundFile *file, const char *name) {
    bool *is_top_level = memory_zeroed(entry_count(file));
    bool has_tree = mark_top_level(file, is_top_level);
    Bytes found = {0};
    for (size_t i = 1; i < entry_count(file) && found.length == 0; i++)
        if ((is_top_level[i] || !has_tree) && is_named(entry_at(file, i), name))
            found = entry_at(file, i);
    free(is_top_level);
    return found;
}

/* Small streams lie in the mini stream, which is the root entry's own stream, and has a FAT of its own. */
static void read_mini_chain(const CompoundFile *file, uint32_t start, size_t length, Buffer *stream) {
    Buffer mini_stream = {0};
    read_chain(&file->volume, uint32_at(entry_at(file, 0), ENTRY_START), SIZE_MAX, &mini_stream);
    SectorVolume mini = {.sectors = buffer_bytes(&mini_stream), .sector_size = MINI_SECTOR_SIZE};
    read_chain(&file->volume, uint32_at(file->header, HEADER_MINI_FAT_START),
               sector_count(&mini) * SECTOR_NUMBER_SIZE, &mini.fat);
    read_chain(&mini, start, length, stream);
    buffer_free(&mini.fat);
    buffer_free(&mini_stream);
}

bool compound_file_read(const CompoundFile *file, Bytes entry, Buffer *stream) {
    uint32_t start = uint32_at(entry, ENTRY_START);
    size_t length = uint32_at(entry, ENTRY_LENGTH);
    if (length > file->volume.sectors.length)
        return false;
    buffer_reserve(stream, length);
    if (length < MINI_STREAM_CUTOFF)
        read_mini_chain(file, start, length, stream);
    else
        read_chain(&file->volume, start, length, stream);
    return stream->length == length;
}
