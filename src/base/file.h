/* file.h: reading a whole file. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

/* Appends the file at `path`, or standard input if that is "-". */
bool file_read(const char *path, Buffer *content, Error *error);
