/* command.h: the call that executes and journals one command. */
#pragma once

#include "registry/journal_record.h"
#include "registry/plan.h"
#include "store/session/call.h"

/* What the journal records of a message, besides how it ended. Texts are one line each, "" if absent. */
typedef struct {
    Digest digest;
    Uuid seed;
    int64_t position; /* 0, and NULL for the next two, unless it is a replay */
    const Moment *time;
    const Digest *hash; /* if the record comes to another, it is undone and fails with FAILURE_BAD_VALUE */
    const char *queue, *user, *sender, *bod_id, *bod;
    Rules rules;
    const char *denial;      /* if set, the message is journalled as denied, and not executed */
    Bytes body;              /* compressed */
    const FieldList *rights; /* for a command that only the database can judge: see Permission */
    const Digest *retry_key; /* NULL if only the same bytes are a duplicate */
    bool is_redelivery; /* we may have had this very message before, so a duplicate says nothing about its
                           sender */
} Submission;

/* The call holds copies of all it needs. Its result is Call.receipt. */
Call *command_call(Arena *arena, const Submission *submission, const Plan *plan);
