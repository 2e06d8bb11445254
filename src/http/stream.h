/* stream.h: a response that is sent while it is being made. */
#pragma once

#include <sys/types.h>

#include "http/exchange.h"

/* For a service's `answer`. Runs `produce` in a thread of its own, and returns when that first writes, or
 * ends. If it never writes, its response is an ordinary one. If it does, it must have set the status, the
 * type and the headers, and must leave the response alone from then on. */
void stream_start(Exchange *exchange, void (*produce)(Exchange *exchange));

/* Waits while the client is behind. False once the client has gone. */
bool stream_write(Exchange *exchange, Bytes bytes);

/* For the server. Reading gives 0 at the end, and finishing waits for the thread. */
ssize_t stream_read(Exchange *exchange, char *block, size_t size);
void stream_finish(Exchange *exchange);
