/* text_file.h: a file in whatever encoding, as UTF-8 that can be read more than once. */
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "base/arena.h"
#include "base/error.h"

/* Set the members above the gap, and zero the rest. */
typedef struct {
    Arena *arena;
    const char *path;
    const char *encoding; /* if NULL, the file's own mark decides, or else its content */

    const char *excerpt; /* if the encoding is a guess: some text, to check it by */
    FILE *stream;
    int64_t size;
} TextFile;

/* Fills a temporary file from `raw`. An error names the line. */
bool text_file_convert(TextFile *file, FILE *raw, Error *error);
void text_file_close(TextFile *file);

/* For fail_with: a refusal of one line. The hint may be NULL. */
ErrorParts text_file_refusal(const TextFile *file, int64_t line, const char *hint);
