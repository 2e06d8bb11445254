/* Mutations that keep an .xls readable. A byte put in at random shifts every record or sector after it, and
 * the reader would then stop at once. So most mutations change one record, or a few bytes in place. */
#include "fuzz.h"
#include "table/xls/compound_file.h"
#include "table/xls/record.h"

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed);

enum { ROOM_TO_GROW = 256, WINDOW_SIZE = 128, SECTOR_SIZE = 512, RARELY = 10 };

typedef enum { DROP, REPEAT, SPLIT, RETYPE, CHANGE_DATA, MUTATION_COUNT = 2 * CHANGE_DATA } Mutation;

static size_t random_below(unsigned *seed, size_t limit) {
    return limit ? (size_t)rand_r(seed) % limit : 0;
}

static void add_record(Buffer *stream, uint16_t type, Bytes data) {
    uint8_t header[] = {(uint8_t)type, (uint8_t)(type >> 8), (uint8_t)data.length,
                        (uint8_t)(data.length >> 8)};
    buffer_append(stream, header, sizeof header);
    buffer_append(stream, data.data, data.length);
}

static bool choose_record(Bytes stream, unsigned *seed, BiffRecord *chosen) {
    size_t count = 0;
    for (BiffRecord record = {.stream = stream}; record_next(&record);)
        if (random_below(seed, ++count) == 0)
            *chosen = record;
    return count > 0;
}

static void add_with_changed_data(Buffer *stream, const BiffRecord *record) {
    Buffer data = {0};
    buffer_append(&data, record->data.data, record->data.length);
    buffer_reserve(&data, ROOM_TO_GROW);
    size_t length = LLVMFuzzerMutate((uint8_t *)data.data, data.length, data.length + ROOM_TO_GROW);
    add_record(stream, record->type, (Bytes){data.data, length < UINT16_MAX ? length : UINT16_MAX});
    buffer_free(&data);
}

static void add_mutated(Buffer *stream, const BiffRecord *record, unsigned *seed) {
    BiffRecord other = *record;
    size_t split = random_below(seed, record->data.length + 1);
    switch (random_below(seed, MUTATION_COUNT)) {
    case DROP:
        return;
    case REPEAT:
        choose_record(record->stream, seed, &other);
        add_record(stream, record->type, record->data);
        add_record(stream, other.type, other.data);
        return;
    case SPLIT:
        add_record(stream, record->type, bytes_slice(record->data, 0, split));
        add_record(stream, RECORD_CONTINUE, bytes_slice(record->data, split, SIZE_MAX));
        return;
    case RETYPE:
        choose_record(record->stream, seed, &other);
        add_record(stream, other.type, record->data);
        return;
    default:
        add_with_changed_data(stream, record);
    }
}

static void mutate_record(Bytes stream, unsigned *seed, Buffer *mutant) {
    BiffRecord record;
    if (!choose_record(stream, seed, &record))
        return;
    buffer_append(mutant, stream.data, record.offset);
    add_mutated(mutant, &record, seed);
    buffer_append(mutant, stream.data + record.end, stream.length - record.end);
}

/* The tables and the directory are mostly in the first or the last sectors. */
static void mutate_in_place(Bytes content, unsigned *seed, Buffer *mutant) {
    size_t near_edge = random_below(seed, 3 * SECTOR_SIZE) % content.length;
    size_t places[] = {near_edge, content.length - 1 - near_edge, random_below(seed, content.length)};
    size_t start = places[random_below(seed, sizeof places / sizeof *places)];
    size_t length = bytes_slice(content, start, WINDOW_SIZE).length;
    buffer_append(mutant, content.data, content.length);
    LLVMFuzzerMutate((uint8_t *)mutant->data + start, length, length);
}

static void unpack(Bytes content, Buffer *stream) {
    CompoundFile file;
    compound_file_open(&file, content);
    Bytes entry = compound_file_find(&file, "Workbook");
    compound_file_read(&file, entry.length > 0 ? entry : compound_file_find(&file, "Book"), stream);
    compound_file_close(&file);
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed) {
    if (random_below(&seed, RARELY) == 0)
        return LLVMFuzzerMutate(data, size, max_size);
    Bytes content = {(const char *)data, size};
    Buffer mutant = {0};
    if (!compound_file_has_signature(content))
        mutate_record(content, &seed, &mutant);
    else if (random_below(&seed, RARELY) == 0)
        unpack(content, &mutant);
    else
        mutate_in_place(content, &seed, &mutant);

    if (mutant.length > 0 && mutant.length <= max_size) {
        memcpy(data, mutant.data, mutant.length);
        size = mutant.length;
    } else {
        size = LLVMFuzzerMutate(data, size, max_size);
    }
    buffer_free(&mutant);
    return size;
}
