/* task.h: carrying out one Document. */
#pragma once

#include "gateway/pps/response.h"
#include "gateway/request/http_request.h"

typedef struct {
    HttpRequest *http;
    PpsDocument document;
    Objects objects;
    Buffer *xml; /* gets the Document that answers it, if it goes well */
} PpsTask;

/* An Add, a Change or a Remove. */
bool pps_write(PpsTask *task, Error *error);
bool pps_get(PpsTask *task, Error *error);

/* Fails once an answer of this length is too long to hold. */
bool pps_check_length(PpsTask *task, size_t length, Error *error);

typedef struct PpsSubscription {
    struct PpsSubscription *next;
    PpsDocument document;
    Identifier home;
    int64_t position; /* that it has been told of */
} PpsSubscription;

/* Confirms a Sync, and adds it to the list. */
bool pps_subscribe(PpsTask *task, PpsSubscription **list, Error *error);

/* Streams Notify messages until the caller hangs up, or can be served no longer. */
void pps_notify(HttpRequest *http, const char *namespace, PpsSubscription *subscriptions);
