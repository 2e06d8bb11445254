/* encoding.h: makes a message's bytes into something libxml2 reads as the sender meant it. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"

typedef struct {
    Bytes xml;          /* in the message, or in `converted` */
    int parser_options; /* for libxml2 */
    int lines_skipped;  /* before the declaration */
    const char *damage; /* if set, `xml` stops short, for this reason */
    Buffer converted;   /* the caller frees it */
} XmlInput;

XmlInput encoding_prepare(Bytes message);
