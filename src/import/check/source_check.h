/* source_check.h: whether the systems that a file names are the ones that were meant. */
#pragma once

#include "client/read/lookup.h"
#include "import/check/file_check.h"

/* Zero it first. */
typedef struct {
    TextList sample;       /* the sources of the first rows */
    bool has_given_source; /* some row is of the source that the settings name */
} SourceCheck;

void sources_collect(SourceCheck *sources, FileCheck *check, const ImportRow *row);

/* A column that merely happens to be called SourceID would make a system of each row. */
bool sources_check(SourceCheck *sources, FileCheck *check, Error *error);

/* Finds the first entry of a system in a registry, or NULL. If it has none, warns of a system whose name
 * differs only in case. */
bool source_find_first_entry(FileCheck *check, Client *client, const Identifier *system, EntrySummary **first,
                             Error *error);
