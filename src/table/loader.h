/* loader.h: sends a surveyed sheet as BODs, a few at a time, and keeps account of what became of each row. */
#pragma once

#include "broker/client.h"
#include "table/line_ranges.h"
#include "table/survey.h"

enum { PARCELS_IN_FLIGHT = 4 };

/* Set the members above the gap, and zero the rest. */
typedef struct {
    const Sheet *sheet;
    Survey *survey;
    const Reporter *reporter;
    Request pattern; /* the options, create_cirid and merge of every BOD */
    size_t rows_a_parcel;
    Client *client; /* NULL to write the BODs to `directory` instead */
    const char *queue, *directory;

    Tally tally;
    int64_t linked; /* entries whose CIRID changed by link_by */
    int64_t parcels_sent, parcels_answered;
    LineRanges applied, unanswered;
    bool is_linking; /* every row's entry has been dealt with */
    Error halt;      /* why no more is sent, although what is in flight is still waited for */
    Parcel filling, in_flight[PARCELS_IN_FLIGHT];
    Sorter links;
} Loader;

/* If the survey found a flaw and the options are not `partial`, only reports the flawed rows. */
bool loader_run(Loader *loader, Error *error);
void loader_free(Loader *loader);
