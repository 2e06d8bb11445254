/* query.h: which entries a Get asks for, whichever BOD it came as. */
#pragma once

#include "registry/change.h"
#include "registry/condition.h"
#include "registry/outcome.h"
#include "registry/request.h"

/* Where a page ended. A row that is an empty category or registry has "" for the parts it lacks. */
typedef struct {
    int64_t position; /* that all pages show */
    int64_t ordinal;  /* how many rows came before; in a history, the position of the last change */
    const char *path; /* the registry, category and category source, joined by tabs */
    const char *id, *source;
} PageCursor;

/* The token that a client sends back as `after`. */
char *page_cursor_format(Arena *arena, const PageCursor *mark);
bool page_cursor_parse(Arena *arena, const char *token, PageCursor *mark);

/* A NULL condition lets everything through, unless its comment says otherwise. */
typedef struct {
    const Request *request;
    const Identifier *named; /* if given, only these entries are candidates */
    const Condition *where;
    const char *search;                /* if given, only the entries that answer it, best first */
    bool with_equivalents;             /* add the entries that share a CIRID with one that was found */
    const Condition *targets;          /* on those added entries */
    const Condition *empty_categories; /* which to list although they hold nothing; NULL for none */
    const Condition *empty_registries;
    const Condition *readable; /* the registries that the sender may see */
    int64_t offset, count;     /* of rows, on this page and those after it; a count of -1 is all */
    AsOf as_of;
    bool wants_position;
    int64_t page_size; /* 0 for all */
    PageCursor after;  /* `path` is NULL on the first page */
} Query;

typedef struct {
    Registry *registries;
    Change *changes;
    Successor *successors;
    Aggregate *aggregates;
    Node *nodes;
    SourceTally *sources;
    int64_t position;      /* the last command that the answer reflects, if it was asked for */
    const char *next_page; /* a token, if there is more */
} Found;

/* Translates a Get that the reader has accepted. */
Query query_of_request(Arena *arena, const Request *request, const Condition *readable);
