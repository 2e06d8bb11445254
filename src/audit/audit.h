/* audit.h: checking that the journal is whole, and that the registry is what the journal makes. */
#pragma once

#include "audit/replay.h"
#include "registry/model.h"

typedef struct {
    const char *kind;    /* "record", "registry", "category" or "entry" */
    const char *problem; /* "altered", "missing" or "unexpected" */
    int64_t position;
    const Identifier *subject; /* NULL for a record */
    const char *detail;
} Finding;

typedef struct {
    StoreSettings database;
    const ChainLink *expected; /* or NULL */
    void (*on_finding)(void *argument, const Finding *finding);
    ProgressHandler *on_progress;
    void *argument;

    ChainLink last; /* how far the journal went when the audit began */
    int64_t finding_count;
} Audit;

/* Fails only if the audit could not be carried out. It changes nothing that is live, and takes no lock there.
 */
bool audit_run(Audit *audit, Error *error);
