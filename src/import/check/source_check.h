/* source_check.h: whether the systems that a file names are the ones that were meant. */
#pragma once

#include "client/read/lookup.h"
#include "import/check/check.h"

/* Zero it first. */
typedef struct {
    TextList first; /* those of the first rows */
    bool uses_flag; /* some row is of the system that --source names */
} Sources;

void sources_note(Sources *sources, FileCheck *check, const ImportRow *row);

/* A column that merely happens to be called SourceID would make a system of each row. */
bool sources_judge(Sources *sources, FileCheck *check, Error *error);

/* The first entry of a system in a registry, or NULL. If it has none, warns of a system whose name differs
 * only in case. */
bool system_find(FileCheck *check, Client *client, const Identifier *system, Located **first, Error *error);
