/* embedded.h: the schemas, SQL, descriptions and web page that the build put inside the binary. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *path;    /* such as "sql/functions/command/journal.sql" or "oagis/envelope.xsd" */
    const char *content; /* NUL-terminated */
    size_t length;
} EmbeddedFile;

/* Sorted by path, and ended by a row whose path is NULL. */
extern const EmbeddedFile embedded_files[];

/* Or NULL. */
const EmbeddedFile *embedded_file(const char *path);
