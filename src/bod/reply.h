/* reply.h: the reply BOD for each way a request can end. Whether one is due is the caller's decision. */
#pragma once

#include "base/buffer.h"
#include "bod/bod.h"
#include "registry/plan.h"

typedef struct {
    Buffer xml; /* the caller frees it */
    const char *type;
    UuidText bod_id;
} ReplyText;

/* For a command that has a journal record. The same request and receipt always give the same bytes. */
ReplyText reply_to_command(Arena *arena, const Bod *request, const Receipt *receipt);

/* The most bytes that the option returnCIRIDs can add to the reply to this command. */
size_t reply_size_of_cirids(const Plan *plan);

/* Returns false, with nothing to free, if the Show would be longer than `limit` bytes. */
bool reply_to_query(Arena *arena, const Bod *request, const Found *found, size_t limit, ReplyText *reply);

/* The NotifyRegistry BOD. The same notification and seed always give the same BODID. */
ReplyText notification_write(Arena *arena, const Notification *notification, const Uuid *seed);

/* A ConfirmBOD that lists as many of the problems as fit. */
ReplyText reply_to_failure(Arena *arena, const Bod *request, const Problem *problems, size_t limit);
