/* tree.h: XML that is no BOD, whole in memory. Elements go by their local names, and attributes that are in a
 * namespace are left out. */
#pragma once

#include "bod/scan.h"

typedef struct XmlNode {
    struct XmlNode *next, *children;
    const char *name;
    const char *text; /* "" if it has children */
    XmlName *attributes;
    int line;
} XmlNode;

typedef struct {
    const XmlNode *root;
    const char *namespace; /* the root's, or NULL */
} XmlTree;

/* On failure the tree has what came before the flaw. */
bool xml_read_tree(Arena *arena, Bytes xml, XmlTree *tree, Error *error);

/* Each gives NULL if there is none, also of a NULL node. */
const char *xml_attribute(const XmlNode *node, const char *name);
const XmlNode *xml_child(const XmlNode *node, const char *name);

/* Less the white space around it. */
const char *xml_child_text(Arena *arena, const XmlNode *node, const char *name);

/* These fail, naming the line, on a child or an attribute that a NULL-terminated list lacks. */
bool xml_check_children(const XmlNode *node, const char *const *allowed, Error *error);
bool xml_check_attributes(const XmlNode *node, const char *const *allowed, Error *error);

/* As fail_with_code, with the node's line and name as the subject. */
bool xml_fail(const XmlNode *node, ErrorCode code, Error *error, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})
