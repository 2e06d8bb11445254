/* compress.h: one Zstandard frame per value, as the journal keeps a BOD. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"

/* Both append to `output`. Decompression fails on a damaged frame. */
void compress_bytes(Bytes plain, Buffer *output);
bool decompress_bytes(Bytes frame, Buffer *output);
