/* response.h: writing PPS. No line break is written, so a Message is one line. */
#pragma once

#include "gateway/pps/model.h"
#include "http/exchange.h"

#define PPS_TYPE "application/xml; charset=utf-8"

void pps_open_message(Buffer *xml, const char *namespace);
void pps_open_transaction(Buffer *xml, const XmlNode *answered);

/* The answer to a Document. `option` may be NULL. */
void pps_open_document(Buffer *xml, const PpsDocument *answered, const char *action, const char *option);

/* A whole Document that tells of a failure. */
void pps_add_error_document(Buffer *xml, const PpsDocument *answered, const char *code,
                            const char *description);
const char *pps_error_code(HttpStatus status, ErrorCode code);

/* One of pps_primitives. */
const char *pps_element_of(const Entry *entry);

/* An object as its element and id alone; or with what the selections take of it. */
void pps_add_reference(Buffer *xml, const Entry *entry);
void pps_add_object(Buffer *xml, const Object *object, const PpsSelection *selections);

/* A Header's Property, with the values of `property`, which may be NULL. */
void pps_add_header_property(Buffer *xml, const char *type, const PpsProperty *asked,
                             const Property *property);

/* Whether they take anything that needs an object's partners. */
bool pps_selections_need_partners(const PpsSelection *selections);
