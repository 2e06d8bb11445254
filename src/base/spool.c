#include "base/spool.h"

#include "base/file.h"

enum { MOST_HELD = 4 << 20 };

bool spool_add(Spool *spool, Bytes record, Error *error) {
    buffer_append(&spool->held, &record.length, sizeof record.length);
    buffer_append(&spool->held, record.data, record.length);
    if (spool->held.length < MOST_HELD)
        return true;
    if (!spool->file)
        spool->file = file_temporary(error);
    if (!spool->file)
        return false;
    bool is_written =
        fwrite(spool->held.data, spool->held.length, 1, spool->file) == 1 && fflush(spool->file) == 0;
    buffer_truncate(&spool->held, 0);
    if (!is_written)
        return file_temporary_failed(error);
    return true;
}

/* Leaves `record` alone at the end of the file. */
static bool read_from_file(Spool *spool, Bytes *record, Error *error) {
    size_t length;
    if (fread(&length, sizeof length, 1, spool->file) != 1) {
        if (ferror(spool->file))
            return file_temporary_failed(error);
        return true;
    }
    char *room = buffer_reserve(&spool->record, length);
    if (fread(room, 1, length, spool->file) != length)
        return file_temporary_failed(error);
    *record = (Bytes){room, length};
    return true;
}

bool spool_next(Spool *spool, Bytes *record, Error *error) {
    if (spool->file && !spool->is_reading)
        rewind(spool->file);
    spool->is_reading = true;
    *record = (Bytes){0};
    if (spool->file && !read_from_file(spool, record, error))
        return false;
    if (!record->data && spool->taken < spool->held.length) {
        memcpy(&record->length, spool->held.data + spool->taken, sizeof record->length);
        record->data = spool->held.data + spool->taken + sizeof record->length;
        spool->taken += sizeof record->length + record->length;
    }
    return true;
}

void spool_free(Spool *spool) {
    if (spool->file)
        fclose(spool->file);
    buffer_free(&spool->held);
    buffer_free(&spool->record);
    *spool = (Spool){0};
}
