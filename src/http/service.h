/* service.h: what an HTTP server calls, at each stage of a request. */
#pragma once

#include "http/exchange.h"

typedef struct {
    /* When the headers are in: refuses the request, or sets its body_limit. May be NULL. */
    void (*check_headers)(void *argument, Exchange *exchange);
    /* When the body is in too. It must respond. */
    void (*handle)(void *argument, Exchange *exchange);
    /* At the end of every request, also if it had no response. May be NULL. */
    void (*finish)(void *argument, Exchange *exchange);
    void *argument;
    /* Before more of a long body goes into a temporary file. False if it has refused the request. May be
     * NULL. */
    bool (*reserve_upload)(void *argument, Exchange *exchange, int64_t bytes);
    /* When a refused body's file has been dropped, which may be long before the request ends. May be NULL. */
    void (*release_upload)(void *argument, Exchange *exchange);
} HttpService;
