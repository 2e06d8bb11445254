/* operation.h: carrying out one EIE request. */
#pragma once

#include "client/edit/objects.h"
#include "gateway/eie/request.h"
#include "gateway/request/http_request.h"

/* EIE's own code for a key that fits no object. Our other codes are HTTP's statuses. */
enum { EIE_UNRESOLVED_KEY = 50812 };

typedef struct {
    HttpRequest *http;
    const char *key; /* the name that stands for IDInSource */
    EieRequest request;
    Objects objects;
    Buffer body;    /* what comes before the OperationResults */
    Buffer results; /* and what is in them */
    int64_t errors, warnings;
} EieTask;

/* Each returns false on a failure that it has not reported. */
bool eie_get_objects(EieTask *task, Error *error);
bool eie_get_history(EieTask *task, Error *error);
bool eie_update_objects(EieTask *task, Error *error);

/* Finds what each target's key fits. */
bool eie_resolve_keys(EieTask *task, Error *error);

/* Reports a key that does not fit exactly one object. */
bool eie_check_resolved(EieTask *task, const EieTarget *target);

/* As in WellID=7. */
const char *eie_describe_key(Arena *arena, const EieValue *key);

void eie_report(EieTask *task, bool is_error, int code, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* After an error it stops, unless partial failure is allowed. */
bool eie_may_continue(const EieTask *task);

/* An element for each value, or one that is empty. */
void eie_add_values(Buffer *xml, const char *element, const PropertyValue *values);

/* Fails once the answer is too long to hold. */
bool eie_check_length(EieTask *task, Error *error);
