/* record.h: one record of the journal, and the hash that chains it to the one before. */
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
} Record;

/* Before position 1, `previous` is all zeros. sql/functions/command/journal.sql computes the same. */
Digest record_hash(const Digest *previous, const Record *record);

/* Appends the message. False if the body is damaged, or is not the one that the digest is of. */
bool record_message(const Record *record, Buffer *message);
