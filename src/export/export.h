/* export.h: the entries that a GetEntries finds, as they were at one moment, in one of the layouts. */
#pragma once

#include "client/asking.h"

typedef enum { LAYOUT_LONG, LAYOUT_WIDE, LAYOUT_BODS } Layout;

typedef struct {
    Client *client;
    Bod *request;
    const char *path; /* "-" is standard output; for BODs, a directory */
    Layout layout;
    bool has_bom, with_names;
    void (*print_bod)(Bytes xml); /* takes the one BOD that standard output can have */
} ExportSettings;

bool export_run(const ExportSettings *settings, Error *error);
