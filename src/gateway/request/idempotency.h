/* idempotency.h: the Idempotency-Key header, with which a request that is repeated is executed only once. */
#pragma once

#include "gateway/request/http_request.h"

typedef enum {
    KEY_ONLY_IF_GIVEN,
    KEY_GENERATED_IF_MISSING, /* the caller is told that key if the outcome is unknown */
} KeyPolicy;

/* Call it once connected, before a request writes. Its commands go to `queue`, unless that is NULL. */
bool idempotency_begin_write(HttpRequest *http, const char *queue, KeyPolicy policy, Error *error);

/* In place of that, call these around each part of a request whose parts read and then write on their own. */
bool idempotency_begin_part(HttpRequest *http, int part, Error *error);
void idempotency_end_part(HttpRequest *http);
