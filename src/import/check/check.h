/* check.h: reading a whole table before any of it is sent, to find what is wrong with it. What only the whole
 * shows is sorted on disk into verdicts on its lines, so that a file of any length takes the same memory. */
#pragma once

#include "base/sorter.h"
#include "broker/client.h"
#include "import/mapping/row_stream.h"

/* How an import reaches its user and the registry. */
typedef struct {
    void (*warn)(void *argument, int64_t line, Remark warning); /* line 0 is the whole file */
    void (*refuse)(void *argument, const TableRow *row, Remark problem);
    bool (*progress)(void *argument, const char *doing, int64_t done, int64_t total); /* false interrupts */
    Client *(*connect)(void *argument,
                       Error *error); /* gives the same one each time; NULL if there is no registry to ask */
    void *argument;
} Reporter;

/* Set the members above the gap, and zero the rest. */
typedef struct {
    const Mapping *mapping;
    const Reporter *reporter;
    bool is_partial, may_merge, existing_only, is_sync;

    Arena arena;
    int64_t rows;
    int64_t bad_rows; /* at least this many cannot be loaded; 0 only if all can */
    Identifier scope; /* of a sync: the category and source of its rows */
    Sorter verdicts;
    const char *next_verdict;
} FileCheck;

bool check_file(FileCheck *check, Error *error);
void check_free(FileCheck *check);

typedef enum {
    VERDICT_PROBLEM = 'a',
    VERDICT_REPEAT,
    VERDICT_PARENT, /* the number of a value of the parents, a tab, and the identifier that it stands for, if
                       any */
    VERDICT_HOME, /* the number of a partner, and then its category and that one's source, each after a tab */
    VERDICT_LINK_VALUE, /* a further value of the link column */
} VerdictKind;

bool verdict_add(FileCheck *check, int64_t line, VerdictKind kind, const char *text, Error *error);

/* For the rows of a further reading, in order: applies the verdicts on this one. */
bool verdicts_apply(FileCheck *check, Arena *arena, ImportRow *row, Error *error);

/* A client, or NULL if there is no registry to ask or nothing will be sent to it. */
bool check_connect(const FileCheck *check, Client **client, Error *error);

void check_warn(const FileCheck *check, int64_t line, size_t column, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* In a sorted text, a line number has so many digits. */
#define LINE_FORMAT "%012" PRId64
enum { LINE_DIGITS = 12 };
int64_t line_in(const char *digits);
