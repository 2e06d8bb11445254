/* faults.h: the items of a response's "faults". */
#pragma once

#include "base/json_writer.h"
#include "registry/model.h"

/* `subject` may be NULL. `line` is 0 unless the fault is in a file. Parameters that are still marked in the
 * description are worded as flags. */
void json_write_fault(JsonWriter *json, const char *kind, const char *description, const Identifier *subject,
                      int64_t line);
