/* file.h: reading a whole file, and writing one that appears only when it is whole. */
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "base/arena.h"
#include "base/buffer.h"
#include "base/error.h"

/* Appends the file at `path`, or standard input if that is "-". */
bool file_read(const char *path, Buffer *content, Error *error);

/* An empty file that has no name, in TMPDIR or else /var/tmp: /tmp is often memory. */
FILE *file_temporary(Error *error);
const char *file_temporary_directory(void);

/* How many bytes are free there; 0 if that cannot be told. */
int64_t file_temporary_free_bytes(void);

/* Every failure to make, write or read back a temporary file is told by this, from errno, so that none is put
 * down to the input. Always returns false. */
bool file_temporary_failed(Error *error);

/* Flushes a temporary file. Fails also if an earlier write or read did. */
bool file_temporary_flush(FILE *file, Error *error);

/* A temporary file with this content. */
FILE *file_temporary_with(Bytes content, Error *error);

typedef struct {
    FILE *stream;
    const char *path;
    Buffer partial; /* its name until then; empty if it is written in place */
} AtomicFile;

/* "-" is standard output. That, and whatever else is no regular file, is written in place. */
bool atomic_file_open(AtomicFile *file, const char *path, Error *error);

/* Puts it in place, on disk, if `keep`; and otherwise removes it and returns false, leaving `error` alone. */
bool atomic_file_close(AtomicFile *file, bool keep, Error *error);

/* A temporary copy of the file at `path`, or of standard input, so that it may be a pipe and may change
 * meanwhile. */
FILE *file_temporary_copy(const char *path, Error *error);
