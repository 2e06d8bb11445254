/* scratch.h: a second registry beside the live one, for an audit to replay into and compare. */
#pragma once

#include "base/arena.h"
#include "registry/model.h"
#include "store/store.h"

/* Opens a Store on a new, empty schema. Schemas that dead audits left behind are removed first. */
Store *scratch_open(Arena *arena, StoreSettings settings, Error *error);

/* Removes the schema and closes the Store. If that fails, the next audit removes it. */
void scratch_close(Store *scratch);

/* A row of the live registry or its history that is not as the journal makes it. */
typedef struct {
    const char *problem; /* "altered", "missing" or "unexpected" */
    Identifier subject;
    int64_t since; /* the position that wrote this version, or that it claims did */
    bool is_history;
    const char *columns; /* which differ, if it is altered */
} Discrepancy;

typedef void DiscrepancyHandler(void *argument, const Discrepancy *discrepancy);

/* Compares the scratch registry, replayed up to `position`, with what the live one held then. Commands may go
 * on meanwhile. */
bool scratch_compare(Store *scratch, int64_t position, DiscrepancyHandler *handler, void *argument,
                     Error *error);
