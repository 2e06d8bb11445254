/* forward.h: passing on someone else's BOD with its bytes unchanged, whether or not a reply is due. */
#pragma once

#include "client/request/requests.h"

/* What became of it. With no reply, `silence` says why not. */
typedef struct {
    Message *reply; /* the caller frees it */
    const char *silence;
    int64_t silent_position; /* at which a command with no reply is known to have changed something, or 0 */
    bool is_invalid, writes;
} ForwardResult;

/* Sends it to the client's queue, which must be set. `bod` is the message as read, and `delivery` starts
 * zeroed. */
bool bod_forward(Arena *arena, Client *client, Bytes message, const Bod *bod, ForwardResult *delivery,
                 Error *error);
