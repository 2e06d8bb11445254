/* call.h: one statement for the database and, once it has run, its result. */
#pragma once

#include "registry/query.h"
#include "store/session/failure.h"
#include "store/session/params.h"

/* It can be added to one batch after another. */
typedef struct Call {
    Arena *arena; /* takes the result */
    const char *sql;
    Params params;
    bool is_command;
    bool rolls_back;        /* a dry run */
    bool is_large;          /* its result may be as large as a reply can be, so it ends its batch */
    bool has_short_timeout; /* a query that gets only a moment, and then fails with FAILURE_TIMEOUT */
    bool may_bundle;        /* with the calls beside it, if their SQL is the same */
    struct Call *next_in_bundle;
    void (*decode)(struct Call *call, const struct pg_result *result);
    const Query *query;

    bool done; /* and committed; but not durable until its batch, or a later one, ends as BATCH_DURABLE */
    CallFailure failure;
    const char *failure_text;
    size_t result_size;
    Receipt receipt;
    Found found;
} Call;

/* Frees what is not in the arena. Takes NULL. */
void call_free(Call *call);
