/* command.h: the call that executes and journals one command. */
#pragma once

#include "registry/plan.h"
#include "store/batch.h"

/* What the journal records of a message, besides how it ended. Texts are one line each, "" if absent. */
typedef struct {
    Digest digest;
    Uuid seed;
    const Moment *time; /* NULL for now; a replay gives the time of the record */
    const char *queue, *user, *sender, *bod_id, *bod;
    Rules rules;
    const char *denial; /* if set, the message is journalled as denied, and not executed */
    Bytes body;         /* compressed */
} Submission;

/* The call holds copies of all it needs. Its result is Call.receipt. */
Call *command_call(Arena *arena, const Submission *submission, const Plan *plan);

/* Reads the `result` of a journal record into the receipt's denial, tally, faults and assignments. */
void receipt_read_result(Arena *arena, const char *json, Receipt *receipt);
