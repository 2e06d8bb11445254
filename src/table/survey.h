/* survey.h: reading a whole sheet before any of it is sent, to find what is wrong with it. */
#pragma once

#include "table/item.h"
#include "table/sorter.h"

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
} Survey;

bool survey_sheet(Survey *survey, const Sheet *sheet, const Reporter *reporter, Error *error);

/* For the items of a second reading, in order: gives one the problem that only the whole file shows, or says
 * that it merely repeats an earlier row. */
bool survey_judge(Survey *survey, Arena *arena, Item *item, bool *is_repeat, Error *error);

void survey_free(Survey *survey);
