#include "base/spool.h"

#include "base/file.h"

enum { MOST_HELD = 4 << 20 };

bool spool_add(Spool *spool, Bytes record, Error *error) {
    buffer_append(&spool->held, &record.length, sizeof record.length);
    buffer_append(&spool->held, record.data, record.length);
    if (spool->held.length < MOST_HELD)
        return true;
    if (!spool->file && !(spool->file = file_temporary(error)))
        return false;
    bool written =
        fwrite(spool->held.data, spool->held.length, 1, spool->file) == 1 && fflush(spool->file) == 0;
    buffer_truncate(&spool->held, 0);
    return written || file_temporary_failed(error);
}

bool spool_next(Spool *spool, Bytes *record, Error *error) {
    if (spool->file && !spool->is_reading)
        rewind(spool->file);
    spool->is_reading = true;
    *record = (Bytes){0};
    if (spool->file && fread(&record->length, sizeof record->length, 1, spool->file) == 1) {
        char *room = buffer_reserve(&spool->record, record->length);
        record->data = room;
        return fread(room, 1, record->length, spool->file) == record->length || file_temporary_failed(error);
    }
    if (spool->taken < spool->held.length) {
        memcpy(&record->length, spool->held.data + spool->taken, sizeof record->length);
        record->data = spool->held.data + spool->taken + sizeof record->length;
        spool->taken += sizeof record->length + record->length;
    }
    return !spool->file || !ferror(spool->file) || file_temporary_failed(error);
}

void spool_free(Spool *spool) {
    if (spool->file)
        fclose(spool->file);
    buffer_free(&spool->held);
    buffer_free(&spool->record);
    *spool = (Spool){0};
}
