/* check.h: reading a whole mapping before any of it is sent, to find what is wrong with it. */
#pragma once

#include "base/sorter.h"
#include "import/row.h"

/* How an import talks to its user. `progress` returns false to interrupt it. */
typedef struct {
    void (*warn)(void *argument, int64_t line, const char *text);
    void (*refuse)(void *argument, const CsvRow *row, const char *why);
    bool (*progress)(void *argument, const char *doing, int64_t done, int64_t total);
    void *argument;
} Reporter;

/* Zero it first. */
typedef struct {
    int64_t rows;
    int64_t flawed; /* at least this many cannot be loaded; 0 only if all can */
    Sorter verdicts;
    const char *next_verdict;
} FileCheck;

bool check_file(FileCheck *check, const Mapping *mapping, const Reporter *reporter, Error *error);

/* For the rows of a second reading, in order: gives one the problem that only the whole file shows, or says
 * that it merely repeats an earlier row. */
bool check_judge(FileCheck *check, Arena *arena, ImportRow *row, bool *is_repeat, Error *error);

void check_free(FileCheck *check);
