/* compound_file.h: a stream of a Compound File Binary, which is what holds an .xls or an encrypted .xlsx. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/buffer.h"

/* Appends the stream of this ASCII name. False if there is none, or the file is damaged. */
bool compound_file_stream(Bytes file, const char *name, Buffer *stream);

/* The number in the `size` bytes at `offset`; those past the end count as 0. */
uint64_t little_endian(Bytes bytes, size_t offset, size_t size);
