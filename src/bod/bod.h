/* bod.h: one Business Object Document in memory, request or reply, and the catalogue of their types. */
#pragma once

#include "registry/query.h"

typedef enum { DIALECT_RC4, DIALECT_WS_CIR, DIALECT_WS_CIR_BOD, DIALECT_COUNT } Dialect;

/* Which namespace an element is in. The first two depend on the dialect. */
typedef enum { IN_NOUNS, IN_BODS, IN_OAGIS, IN_CIRBUS } Vocabulary;

const char *vocabulary_namespace(Vocabulary vocabulary, Dialect dialect);
const char *dialect_name(Dialect dialect);

typedef enum { VERB_PROCESS, VERB_CHANGE, VERB_CANCEL, VERB_GET, VERB_REPLY } Verb;

typedef struct {
    const char *name;
    Vocabulary vocabulary; /* of the root and the DataArea */
    Verb verb;
    Service service;
    const char *reply; /* the name of its own reply BOD, or NULL */
    const struct Binding *data_area;
} BodType;

/* Ended by a row with no name. */
extern const BodType bod_catalogue[];

const BodType *bod_type_named(const char *name);
const BodType *bod_type_of_service(Service service);

/* Of a request: the element that follows the verb in its DataArea. */
const char *bod_noun_name(const BodType *type);

/* The type whose root element this is, and its dialect; or NULL. */
const BodType *bod_type_of_root(const char *namespace, const char *name, Dialect *dialect);

typedef struct Receiver {
    struct Receiver *next;
    Field logical_id, component_id;
    FieldList *ids;
} Receiver;

/* What a reply says to the options of its request. */
typedef struct {
    Field position, next_page, dry_run;
    Field created, updated, unchanged, deleted, refused, faults;
    Assignment *assignments;
} Result;

/* An ApplicationArea, less what only its sender understands: the Signature and foreign UserArea content. */
typedef struct {
    Field logical_id, component_id, task_id, reference_id, confirmation_code, authorization_id;
    Receiver *receivers;
    Field created, bod_id;
    Field options; /* all in its attributes */
    Result result;
} Header;

typedef struct ErrorMessage {
    struct ErrorMessage *next;
    Field description, reason_code;
} ErrorMessage;

typedef struct {
    Header original;
    Field action_code, summary;
    Fault *faults;
    ErrorMessage *errors;
    Field success; /* present, and empty, in a ConfirmBOD that reports no error */
    Found found;
    Notification notification;
} Reply;

typedef struct {
    const BodType *type; /* NULL if the root element was not reached or is unknown */
    Dialect dialect;
    Header header;
    Field reply_code; /* acknowledgeCode or responseCode */
    Request request;
    Reply reply;
    Problem *problems; /* why it cannot be executed; then only the members above `request` mean anything */
} Bod;

typedef enum {
    REPLY_ALWAYS,
    REPLY_ON_ERROR,
    REPLY_IF_UNEXECUTED, /* no reply was asked for, but none was refused either */
    REPLY_NEVER,
} ReplyPolicy;

ReplyPolicy bod_reply_policy(const Bod *bod);
bool reply_is_due(ReplyPolicy wish, Outcome outcome);
