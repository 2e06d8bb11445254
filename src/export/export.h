/* export.h: the entries that a GetEntries finds, as they were at one moment, in one of the layouts. */
#pragma once

#include "client/request/requests.h"
#include "table/table_writer.h"

typedef enum { LAYOUT_LONG, LAYOUT_WIDE, LAYOUT_BODS } Layout;

typedef struct {
    Client *client;
    Bod *request;
    TableTarget target; /* for BODs, its path is a directory */
    Layout layout;
    bool has_bom, with_names;
    void (*print_bod)(Bytes xml); /* takes the one BOD that standard output can have */
} ExportSettings;

bool export_run(const ExportSettings *settings, Error *error);

/* `start` is the offset of the ExportSettings in the struct that the table fills. */
// clang-format off
#define EXPORT_FLAGS(start) \
    {"names", NULL, OPTION_MEMBER_AT(OPTION_FLAG, start, ExportSettings, with_names), \
     "in the wide layout, each entry's name and description too", NULL, 0}, \
    {"bom", NULL, OPTION_MEMBER_AT(OPTION_FLAG, start, ExportSettings, has_bom), \
     "start with the byte order mark by which Excel knows UTF-8", NULL, 0}
// clang-format on
