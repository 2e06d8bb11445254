/* comparison.h: where the live registry differs from one that an audit has replayed. */
#pragma once

#include "registry/model.h"
#include "store/session/store.h"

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
bool comparison_run(Store *scratch, int64_t position, DiscrepancyHandler *handler, void *argument,
                    Error *error);
