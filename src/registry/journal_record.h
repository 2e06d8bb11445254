/* journal_record.h: one record of the journal, and the hash that chains it to the one before. */
#pragma once

#include "base/clock.h"
#include "base/ids.h"

/* As stored, and so not to be trusted until its hash and digest have been checked. */
typedef struct {
    int64_t position;
    Moment time;
    const char *queue, *user, *sender, *bod_id, *bod;
    Digest digest; /* of the message */
    Uuid seed;
    const char *rules, *outcome, *result;
    Digest hash;
    Bytes body; /* the message, compressed */
} JournalRecord;

/* Before position 1, `previous` is all zeros. sql/functions/command/journal.sql computes the same. */
Digest journal_record_hash(const Digest *previous, const JournalRecord *record);

/* Appends the message. False if the body is damaged, or is not the one that the digest is of. */
bool journal_record_message(const JournalRecord *record, Buffer *message);
