/* xlsx_part.h: the elements of one XML file in a workbook's zip archive, one after another. Names are local
 * ones, so that both of the standard's namespaces are read. */
#pragma once

#include <libxml/xmlreader.h>
#include <zip.h>

#include "table/workbook/sheet.h"

typedef struct {
    const Sheet *sheet; /* for messages */
    const char *name;
    zip_file_t *file;
    int64_t size, left;
    xmlTextReaderPtr reader;
    char trouble[200];
} XlsxPart;

/* Close it even if this fails. It must not move while it is open. A part that is absent has no elements. */
bool part_open(XlsxPart *part, zip_t *archive, const char *name, const Sheet *sheet, Error *error);

/* Fails if the part was damaged as far as it was read, and leaves `error` alone otherwise. */
bool part_close(XlsxPart *part, Error *error);

/* Goes to the next element's start, and returns its name; or NULL. */
const char *part_next(XlsxPart *part);

/* The same, among those inside the element whose start was at `depth`. */
const char *part_next_inside(XlsxPart *part, int depth);

/* Of the element that is starting; -1 if it has nothing inside. */
int part_depth(const XlsxPart *part);

/* Valid until the part moves on; NULL if it is absent. */
const char *part_attribute(const XlsxPart *part, const char *name);

/* Appends the text of the element that is starting, with its _xHHHH_ escapes read. */
void part_add_text(XlsxPart *part, Buffer *text);

/* The same for a string, which may be in several runs, and have a pronunciation beside it. */
void part_add_string(XlsxPart *part, Buffer *text);

/* Whether one of those escapes starts here. */
bool xlsx_is_escape(const char *text);
