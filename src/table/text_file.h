/* text_file.h: a file in whatever encoding, as UTF-8 that can be read more than once. */
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "base/error.h"

typedef struct {
    const char *path;
    FILE *stream; /* a private copy, so the file may be a pipe, and may change meanwhile */
    const char *encoding;
    bool is_guessed; /* the encoding is only the likeliest */
    int64_t size;
} TextFile;

/* "-" is standard input. With no `encoding`, the file's own mark decides, or else whether it is valid UTF-8.
 * An error names the line. */
bool text_file_open(TextFile *file, const char *path, const char *encoding, Error *error);
void text_file_close(TextFile *file);
