/* sorter.h: sorts any number of tuples in a few megabytes, through temporary files. They are sorted field by
 * field, as tuple.h describes, and can be read one by one or in runs of one key. */
#pragma once

#include "base/arena.h"
#include "base/error.h"
#include "base/tuple.h"

/* A zeroed Sorter is empty. Add all, and then read all, once. It must not move while it is read. */
typedef struct {
    bool drops_duplicates; /* set it before reading, to get equal tuples only once */

    Arena arena;
    ARRAY_OF(const char *) held;       /* the records that are in memory */
    ARRAY_OF(struct SortedFile) files; /* the others */
    bool is_reading;
    size_t held_taken;
    struct SortedFile *current_file;
    Bytes record;   /* the tuple that was read last, encoded; absent after the end */
    Buffer scratch; /* for the one that is being added, or the one before `record` */
    TupleFields fields;
    Tuple tuple;
} Sorter;

/* The tuple is copied. */
bool sorter_add(Sorter *sorter, Tuple tuple, Error *error);

/* Whether nothing was added. */
bool sorter_is_empty(const Sorter *sorter);

/* The tuple is valid until the next call, and NULL after the last. */
bool sorter_next(Sorter *sorter, const Tuple **tuple, Error *error);

void sorter_free(Sorter *sorter);

/* The tuples that start with the same fields. */
typedef struct {
    Tuple key;            /* those fields; they are valid for the whole run */
    const Tuple *current; /* at first the run's first; valid until it advances, and NULL after its last */
    Arena arena;          /* for the handler; it is freed after each run */
    bool is_last;         /* the handler sets it to be given no further runs */

    Sorter *sorter;
    Buffer encoded_key;
    TupleFields key_fields;
} SorterRun;

/* It need not read its run to the end. Returning false, with an error, stops the reading. */
typedef bool SorterRunHandler(void *argument, SorterRun *run, Error *error);

/* Reads the whole sorter, as runs whose key is the first `key_width` fields. */
bool sorter_each_run(Sorter *sorter, size_t key_width, SorterRunHandler *handler, void *argument,
                     Error *error);
bool sorter_run_advance(SorterRun *run, Error *error);
