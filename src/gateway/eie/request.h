/* request.h: what an EIE request asks for. docs/integrators/neighbours.md says what each part means here. */
#pragma once

#include "gateway/eie/names.h"
#include "registry/request.h"

#define EIE_ROOT "CygNetEnterpriseOperations"

/* An element of a key, of an object, or of the attributes to export. */
typedef struct EieValue {
    struct EieValue *next;
    const char *element, *text;
    FieldRef aspect;
} EieValue;

typedef struct {
    EieValue *key;
    const char *id;    /* if the key has it */
    EieValue *updates; /* of UpdateObjects */
    Object found;      /* for the caller: an entry that the key fits, */
    int matches;       /* and how many it does */
} EieTarget;

typedef enum { EIE_GET, EIE_HISTORY, EIE_UPDATE, EIE_UNKNOWN } EieOperation;
typedef enum { MISSING_IS_ERROR, MISSING_IS_WARNING, MISSING_IS_LEFT_OUT } EieMissing;

typedef struct {
    XmlTree tree;
    EieOperation operation;
    bool is_partial;
    EieTarget *targets;
    size_t target_count;
    Criterion *filter;  /* in place of targets */
    EieValue *exported; /* NULL for all */
    EieMissing missing;
    AsOf point_in_time;
    const char *earliest, *latest; /* as a BOD has times; or NULL */
    int64_t most_entries;
} EieRequest;

/* Without "Req" or "Resp"; NULL if it is unknown. */
const char *eie_operation_name(EieOperation operation);

/* Even on failure it has the tree and the operation, as far as they could be read. */
bool eie_read_request(Arena *arena, Bytes xml, const char *key, const char *category, EieRequest *request,
                      Error *error);
