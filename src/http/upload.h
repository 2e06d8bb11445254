/* upload.h: a request's body as it arrives: in memory, or if it is long in a temporary file. Private to
 * http/. */
#pragma once

#include <stdatomic.h>

#include "http/exchange.h"

/* Zeroed but for `room`, it is empty. */
typedef struct {
    _Atomic int64_t *room; /* bytes that all of a server's files may still take */
    size_t size, reserved;
    Buffer start;
    FILE *file;
    void *mapped;
} Upload;

/* These refuse the exchange if they fail. Finishing sets its body. */
bool upload_add(Upload *upload, Exchange *exchange, Bytes part);
bool upload_finish(Upload *upload, Exchange *exchange);
bool upload_fits(Exchange *exchange, int64_t size);

void upload_free(Upload *upload);
