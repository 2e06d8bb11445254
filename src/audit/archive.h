/* archive.h: a range of the journal as one file. docs/auditors/journal-format.md describes it. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "store/admin/journal.h"

/* The records after `previous`, up to and including `last`. */
void archive_write_header(FILE *file, const ChainLink *previous, int64_t last);
void archive_write_record(FILE *file, const JournalRecord *record);

typedef struct {
    const char *path;
    FILE *file;
    ChainLink previous;
    int64_t last;

    int64_t line_number;
    char *line;
    size_t capacity;
    json_t *json;
    Buffer body;
    JournalRecord record;
} Archive;

/* "-" is standard input. Close it even if this fails. */
bool archive_open(Archive *archive, const char *path, Error *error);
void archive_close(Archive *archive);

/* The record is valid until the next call, and NULL after the last. A file that ends early is an error. */
bool archive_next(Archive *archive, const JournalRecord **record, Error *error);
