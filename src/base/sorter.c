/* Tuples are held in memory up to a limit, and are then sorted and written to a file of their own. Reading
 * merges those files. In memory and in a file alike, a record is a RecordLength and an encoded tuple. */
#include "base/sorter.h"

#include <string.h>

#include "base/file.h"
#include "base/invariant.h"

enum { MOST_HELD_BYTES = 6 << 20 };

typedef uint32_t RecordLength;

typedef struct SortedFile {
    FILE *stream;
    Buffer next; /* its first tuple that has not been passed yet, encoded */
    bool has_ended;
} SortedFile;

static Bytes record_content(const char *record) {
    RecordLength length;
    memcpy(&length, record, sizeof length);
    return (Bytes){record + sizeof length, length};
}

static int compare_encoded(Bytes a, Bytes b) {
    int order = memcmp(a.data, b.data, a.length < b.length ? a.length : b.length);
    if (order != 0 || a.length == b.length)
        return order;
    return a.length < b.length ? -1 : 1;
}

static int compare_records(const void *a, const void *b) {
    return compare_encoded(record_content(*(const char *const *)a), record_content(*(const char *const *)b));
}

static bool advance_file(SortedFile *file, Error *error) {
    RecordLength length;
    buffer_truncate(&file->next, 0);
    if (fread_unlocked(&length, sizeof length, 1, file->stream) != 1) {
        file->has_ended = true;
        if (ferror(file->stream))
            return file_temporary_failed(error);
        return true;
    }
    if (fread_unlocked(buffer_reserve(&file->next, length), 1, length, file->stream) != length)
        return file_temporary_failed(error);
    buffer_commit(&file->next, length);
    return true;
}

static bool write_held_to_file(Sorter *sorter, Error *error) {
    FILE *stream = file_temporary(error);
    if (!stream)
        return false;
    ARRAY_ADD(&sorter->files, (SortedFile){.stream = stream});
    ARRAY_SORT(&sorter->held, compare_records);
    for (size_t i = 0; i < sorter->held.count; i++) {
        const char *record = sorter->held.items[i];
        fwrite_unlocked(record, 1, sizeof(RecordLength) + record_content(record).length, stream);
    }
    ARRAY_FREE(&sorter->held);
    arena_free(&sorter->arena);
    if (!file_temporary_flush(stream, error))
        return false;
    rewind(stream);
    return advance_file(&sorter->files.items[sorter->files.count - 1], error);
}

bool sorter_add(Sorter *sorter, Tuple tuple, Error *error) {
    Buffer *record = &sorter->scratch;
    RecordLength length = 0;
    buffer_truncate(record, 0);
    buffer_append(record, &length, sizeof length);
    tuple_encode(record, tuple);
    INVARIANT(record->length <= UINT32_MAX);
    length = (RecordLength)(record->length - sizeof length);
    memcpy(record->data, &length, sizeof length);

    ARRAY_ADD(&sorter->held, arena_copy(&sorter->arena, record->data, record->length));
    if (sorter->arena.size >= MOST_HELD_BYTES)
        return write_held_to_file(sorter, error);
    return true;
}

bool sorter_is_empty(const Sorter *sorter) {
    return sorter->held.count == 0 && sorter->files.count == 0;
}

/* What never reached the limit is sorted where it is, so a small job needs no file. */
static bool start_reading(Sorter *sorter, Error *error) {
    sorter->is_reading = true;
    if (sorter->files.count > 0)
        return write_held_to_file(sorter, error);
    ARRAY_SORT(&sorter->held, compare_records);
    return true;
}

static SortedFile *file_with_least_record(const Sorter *sorter) {
    SortedFile *least = NULL;
    for (size_t i = 0; i < sorter->files.count; i++) {
        SortedFile *file = &sorter->files.items[i];
        if (file->has_ended)
            continue;
        if (!least || compare_encoded(buffer_bytes(&file->next), buffer_bytes(&least->next)) < 0)
            least = file;
    }
    return least;
}

static bool next_record(Sorter *sorter, Error *error) {
    sorter->record = (Bytes){0};
    if (sorter->held_taken < sorter->held.count) {
        sorter->record = record_content(sorter->held.items[sorter->held_taken]);
        sorter->held_taken++;
        return true;
    }
    if (sorter->current_file && !advance_file(sorter->current_file, error))
        return false;
    sorter->current_file = file_with_least_record(sorter);
    if (sorter->current_file)
        sorter->record = buffer_bytes(&sorter->current_file->next);
    return true;
}

static bool next_different_record(Sorter *sorter, Error *error) {
    Buffer *previous = &sorter->scratch;
    buffer_truncate(previous, 0);
    buffer_append(previous, sorter->record.data, sorter->record.length);
    do {
        if (!next_record(sorter, error))
            return false;
    } while (sorter->record.data && compare_encoded(sorter->record, buffer_bytes(previous)) == 0);
    return true;
}

bool sorter_next(Sorter *sorter, const Tuple **tuple, Error *error) {
    *tuple = NULL;
    if (!sorter->is_reading && !start_reading(sorter, error))
        return false;
    bool skips_equal = sorter->drops_duplicates && sorter->record.data;
    bool was_read = skips_equal ? next_different_record(sorter, error) : next_record(sorter, error);
    if (!was_read || !sorter->record.data)
        return was_read;
    tuple_decode(sorter->record, &sorter->fields);
    sorter->tuple = tuple_of(&sorter->fields);
    *tuple = &sorter->tuple;
    return true;
}

void sorter_free(Sorter *sorter) {
    for (size_t i = 0; i < sorter->files.count; i++) {
        fclose(sorter->files.items[i].stream);
        buffer_free(&sorter->files.items[i].next);
    }
    ARRAY_FREE(&sorter->files);
    ARRAY_FREE(&sorter->held);
    ARRAY_FREE(&sorter->fields);
    buffer_free(&sorter->scratch);
    arena_free(&sorter->arena);
    *sorter = (Sorter){0};
}

bool sorter_run_advance(SorterRun *run, Error *error) {
    INVARIANT(run->current);
    if (!sorter_next(run->sorter, &run->current, error))
        return false;
    Bytes record = run->sorter->record;
    Bytes key = buffer_bytes(&run->encoded_key);
    if (!record.data || record.length < key.length || memcmp(record.data, key.data, key.length) != 0)
        run->current = NULL;
    return true;
}

/* Handles the run that starts at the tuple which was read last, and reads on to the next run's first. */
static bool handle_run(SorterRun *run, size_t key_width, SorterRunHandler *handler, void *argument,
                       Error *error) {
    run->current = &run->sorter->tuple;
    INVARIANT(key_width > 0 && key_width <= run->current->count);
    buffer_truncate(&run->encoded_key, 0);
    tuple_encode(&run->encoded_key, (Tuple){run->current->fields, key_width});
    tuple_decode(buffer_bytes(&run->encoded_key), &run->key_fields);
    run->key = tuple_of(&run->key_fields);
    bool ok = handler(argument, run, error);
    arena_free(&run->arena);
    while (ok && run->current)
        ok = sorter_run_advance(run, error);
    return ok;
}

bool sorter_each_run(Sorter *sorter, size_t key_width, SorterRunHandler *handler, void *argument,
                     Error *error) {
    SorterRun run = {.sorter = sorter};
    bool ok = sorter_next(sorter, &run.current, error);
    while (ok && sorter->record.data && !run.is_last)
        ok = handle_run(&run, key_width, handler, argument, error);
    buffer_free(&run.encoded_key);
    ARRAY_FREE(&run.key_fields);
    return ok;
}
