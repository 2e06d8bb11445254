/* document.h: reading a PPS Message and its Documents. */
#pragma once

#include "gateway/pps/model.h"

/* Checks all of a message but what its Documents hold. */
bool pps_read_message(Arena *arena, Bytes xml, XmlTree *tree, Error *error);

/* The namespace of the answer to a message, which may have been read only in part, or not at all. It is NULL
 * for a Message that has none. */
const char *pps_namespace_of(const XmlTree *tree);

PpsAction pps_action_of(const XmlNode *document);

/* Even on failure it fills in the members up to `confirm`, as far as they are given. */
bool pps_read_document(Arena *arena, const XmlNode *transaction, const XmlNode *node, PpsDocument *document,
                       Error *error);
