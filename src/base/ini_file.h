/* ini_file.h: reading "key = value" lines under [sections]. */
#pragma once

#include "base/error.h"

/* `section` is "" before the first. Returns false, with `error` set, to stop at this line. */
typedef bool IniHandler(void *argument, const char *section, const char *key, const char *value,
                        Error *error);

/* Any error is ERROR_USAGE, and starts with the file and line. */
bool ini_file_read(const char *path, IniHandler *handler, void *argument, Error *error);
