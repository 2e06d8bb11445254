/* upload.h: a request's body as it arrives: in memory, or if it is long in a temporary file. Private to
 * http/. */
#pragma once

#include "http/service.h"

/* Zeroed but for `service`, it is empty. */
typedef struct {
    const HttpService *service;
    size_t size, reserved;
    Buffer start;
    FILE *file;
    void *mapped;
} Upload;

/* These refuse the exchange if they fail. Finishing sets its body. */
bool upload_add(Upload *upload, Exchange *exchange, Bytes part);
bool upload_finish(Upload *upload, Exchange *exchange);
bool upload_check_size(Exchange *exchange, int64_t size);

void upload_free(Upload *upload);
