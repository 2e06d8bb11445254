/* receipt.h: the journal's account of a command, read from its record or from the call that made that. */
#pragma once

#include "registry/journal_record.h"
#include "store/session/call.h"

/* What the command got when it was executed. False if the record's rules or outcome mean nothing. */
bool receipt_of_record(Arena *arena, const JournalRecord *record, Receipt *receipt);

/* A Call's `decode`, for execute_command. */
void receipt_decode(Call *call, const struct pg_result *result);
