/* history.h: the changes that a person asks for. */
#pragma once

#include "client/request/requests.h"

typedef struct {
    HistoryQuery query; /* its bounds as a person types them */
    bool reverse;
} HistoryScope;

/* The GetHistory for them, or NULL. */
Bod *history_request(Arena *arena, const HistoryScope *scope, Error *error);

/* The position of the last change, up to `position`, of an entry or of its group. */
bool history_last_change(Client *client, Arena *arena, const Identifier *key, const char *cirid,
                         int64_t position, int64_t *last, Error *error);
