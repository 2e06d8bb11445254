/* journal.h: reading the journal. All of these block. */
#pragma once

#include "registry/journal_record.h"
#include "registry/request.h"
#include "store/session/store.h"

/* What is NULL or AS_OF_NOW is no condition. */
typedef struct {
    const char *sender, *user, *bod_id, *bod, *outcome, *queue;
    AsOf since, until; /* both included */
    bool newest_first;
    bool without_bodies;
} JournalFilter;

/* Holds a few megabytes of records at a time. */
typedef struct {
    Store *store;
    JournalFilter filter;
    struct pg_result *page;
    int next_row;
    JournalRecord record;
} JournalCursor;

/* The record is valid until the next call, and NULL after the last. */
bool journal_next(JournalCursor *cursor, const JournalRecord **record, Error *error);
void journal_close(JournalCursor *cursor);

/* A place in the chain. Position 0, with a hash of zeros, is before the first record. */
typedef struct {
    int64_t position;
    Digest hash;
} ChainLink;

/* The last record at or before `until`. */
bool journal_read_last(Store *store, AsOf until, ChainLink *last, Error *error);

/* The same, for handing to others: it returns once no crash can take that record away again. */
bool journal_read_last_durable(Store *store, AsOf until, ChainLink *last, Error *error);

/* The last position in the schema "cirbus", whichever schema the session is set to. */
bool journal_live_head(Store *store, int64_t *position, Error *error);

/* The highest position that was ever made durable, which is past the last record only if some were removed.
 */
bool journal_flushed(Store *store, int64_t *position, Error *error);

/* Whether there is a registry, although the journal may be empty. */
bool journal_has_registries(Store *store, bool *has_some, Error *error);

/* After a replay: subscribers have heard of all that already. */
bool journal_skip_events(Store *store, Error *error);
