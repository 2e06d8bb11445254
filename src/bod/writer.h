/* writer.h: Bod to XML, in UTF-8. */
#pragma once

#include "base/buffer.h"
#include "bod/bod.h"

/* Appends the document. Gives up, returning false, as soon as it is longer than `limit` bytes. */
bool bod_write(const Bod *bod, size_t limit, Buffer *xml);

/* Parts of one, for another envelope: what follows the verb in its DataArea; and one fault's element. */
void bod_write_noun(const Bod *bod, Buffer *xml);
void bod_write_fault(const Fault *fault, Dialect dialect, Buffer *xml);

/* Escaped; the attribute comes with a blank before it. */
void xml_add_text(Buffer *xml, const char *text, bool in_attribute);
void xml_add_attribute(Buffer *xml, const char *name, const char *value);

/* A request of ours, with a new BODID and the present time, for the caller to fill in. */
Bod *bod_new(Arena *arena, const BodType *type, const char *sender);

/* Writes such a request, with the Options element that bod->request.options calls for. */
void bod_write_request(Arena *arena, Bod *bod, Buffer *xml);

/* A Get that finds nothing. Its reply shows that its queue has been answered up to it. */
void bod_write_marker(Arena *arena, const char *sender, Buffer *xml);
