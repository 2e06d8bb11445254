/* file_check.h: what the parts of a table's check share: its settings, its results, and its way to the user.
 */
#pragma once

#include "base/sorter.h"
#include "broker/client.h"
#include "import/mapping/import_row.h"

/* How an import reaches its user and the registry. */
typedef struct {
    void (*warn)(void *argument, int64_t line, Remark warning); /* line 0 is the whole file */
    void (*refuse)(void *argument, const TableRow *row, Remark problem);
    bool (*progress)(void *argument, const char *doing, int64_t done, int64_t total); /* false interrupts */

    /* Gives the same client each time. The member is NULL if there is no registry to ask. */
    Client *(*connect)(void *argument, Error *error);
    void *argument;
} ImportReporter;

/* In place of a line. */
enum { WHOLE_FILE = 0 };

/* Set the members above the gap, and zero the rest. It must not move. */
typedef struct {
    const Mapping *mapping;
    const ImportReporter *reporter;
    bool is_partial, may_merge, existing_only, is_sync;

    Arena arena;
    int64_t rows;
    int64_t bad_rows; /* at least this many cannot be loaded; 0 only if all can */
    Identifier scope; /* of a sync: the category and source of its rows */
    Sorter findings;  /* see row_findings.h */
    const Tuple *next_finding;
} FileCheck;

void check_free(FileCheck *check);

/* Gives a client, or NULL if there is no registry to ask or nothing will be sent to it. */
bool check_connect(const FileCheck *check, Client **client, Error *error);

void check_warn(const FileCheck *check, int64_t line, size_t column, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* For the time before anything is sent. Fails if the user interrupts. */
bool check_show_progress(const FileCheck *check, const char *doing, int64_t done, int64_t total,
                         Error *error);
