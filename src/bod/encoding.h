/* encoding.h: makes a message's bytes into UTF-8. libxml2 is never left to decode, since which encodings and
 * bytes it takes changes with its version and its build. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"

typedef struct {
    Bytes xml;          /* in the message, or in `converted` */
    int parser_options; /* for libxml2 */
    int lines_skipped;  /* before the declaration */
    char damage[160];   /* unless this is empty, `xml` stops short, for this reason */
    Buffer converted;   /* the caller frees it */
} XmlInput;

/* With `was_accepted`, the message is in a journal, and is read even if only another build could take it. */
XmlInput encoding_prepare(Bytes message, bool was_accepted);

/* The encoding's name in the XML declaration that `xml` starts with, in place; or absent bytes. What else may
 * be wrong with the declaration is for the parser to say. */
Bytes encoding_find_declared(Bytes xml);
