/* message_file.h: the last message that was read from a channel, on disk.
 *
 * The file has its room before a message is read, and is written in place, so a disk that fills up meanwhile
 * does no harm. It holds a line of JSON, with a checksum of the body; then the body; then zeros. */
#pragma once

#include "base/clock.h"
#include "isbm/state.h"

typedef enum {
    RECORD_NONE,
    RECORD_WHOLE,    /* the body is a message that is not finished */
    RECORD_CUT,      /* the same, of one that was too large */
    RECORD_FINISHED, /* the body is the fingerprint of a message that is finished */
    RECORD_KIND_COUNT,
} RecordKind;

typedef struct {
    RecordKind kind;
    const char *session;
    Bytes body;
    Moment removal_sent_at; /* for a message that is finished; or 0 */
} MessageRecord;

typedef struct {
    const char *path;
    const char *directory;
    int64_t room;
    bool has_room;      /* it has been set aside, and no write has failed since */
    size_t used_length; /* of the record that is in it */
} MessageFile;

/* Finds the file beside `state`, whose lock covers it, and reads its record into `record_arena`. A record
 * that is not whole is logged and set aside. */
bool message_file_open(MessageFile *file, Arena *arena, const StateFile *state, int64_t longest_message,
                       Arena *record_arena, MessageRecord *record, Error *error);

/* Fails unless a message of the largest size can be written. */
bool message_file_reserve(MessageFile *file, Error *error);

/* Replaces the record, and returns when the new one is on disk. */
bool message_file_write(MessageFile *file, const MessageRecord *record, Error *error);
