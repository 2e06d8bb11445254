/* scan.h: XML that is no BOD, as a series of events, read with a BOD's care: the same encodings and limits,
 * and no DOCTYPE. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"
#include "base/error.h"

typedef struct XmlName {
    struct XmlName *next;
    const char *namespace, *prefix; /* NULL if it has none */
    const char *name;
    const char *value; /* of an attribute */
} XmlName;

typedef struct {
    XmlName tag;
    XmlName *attributes;
    XmlName *declarations; /* of namespaces: each has only its prefix and its namespace */
    int depth, line;       /* the root's depth is 0 */
} XmlElement;

/* What they are given lasts only for the call. At its end an element has only its tag and depth. */
typedef struct {
    bool (*start)(void *argument, const XmlElement *element, Error *error);
    void (*end)(void *argument, const XmlElement *element);
    void (*text)(void *argument, const char *text);
    void *argument;
} XmlHandler;

/* An error names the line. */
bool xml_scan(Bytes xml, const XmlHandler *handler, Error *error);
