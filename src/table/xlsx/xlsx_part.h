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
    int64_t size, unread_size;
    xmlTextReaderPtr reader;
    const char *element; /* the name of the one whose start it went to last */
    char damage[200];    /* the first that was found; after that it has no more elements */
} XlsxPart;

/* Close it even if this fails. It must not move while it is open. A part that is absent has no elements. */
bool xlsx_part_open(XlsxPart *part, zip_t *archive, const char *name, const Sheet *sheet, Error *error);

/* Fails if the part was damaged as far as it was read, and leaves `error` alone otherwise. */
bool xlsx_part_close(XlsxPart *part, Error *error);

/* Goes to the next element's start. False if there is none. */
bool xlsx_part_next(XlsxPart *part);

/* The same, among those inside the element whose start was at `depth`. */
bool xlsx_part_next_inside(XlsxPart *part, int depth);

/* Whether the element that is starting has this name. */
bool xlsx_part_is_at(const XlsxPart *part, const char *element);

/* Of the element that is starting; negative if it has nothing inside. */
int xlsx_part_depth(const XlsxPart *part);

/* Valid until the part moves on; NULL if it is absent. */
const char *xlsx_part_attribute(const XlsxPart *part, const char *name);

/* Appends the text of the element that is starting, with its _xHHHH_ escapes read. */
void xlsx_part_read_text(XlsxPart *part, Buffer *text);

/* The same for a string, which may be in several runs, and have a pronunciation beside it. */
void xlsx_part_read_string(XlsxPart *part, Buffer *text);

/* Whether one of those escapes starts here. */
bool xlsx_is_escape(const char *text);
