/* replay.h: rebuilding a registry from a journal, exactly. */
#pragma once

#include "audit/archive.h"

/* Told how far a replay or an audit has come. Returning false interrupts it. */
typedef bool ProgressHandler(void *argument, int64_t position, int64_t last);

typedef struct {
    Store *journal;   /* where the records come from: */
    Archive *archive; /* one of these two */
    AsOf until;
    Store *target;
    ProgressHandler *on_progress;
    void *argument;

    int64_t started_at; /* the target's last position before */
    ChainLink reached;
} Replay;

/* Migrates the target, checks that it holds the start of the same history, and executes the rest. Stops
 * before the first record that is damaged or that comes out otherwise; all before it stays. */
bool replay_run(Replay *replay, Error *error);
