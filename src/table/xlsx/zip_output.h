/* zip_output.h: a new zip archive, written into a file that is already open. libzip itself writes only to
 * paths, by way of a second file beside them, which a file with no name cannot have. */
#pragma once

#include <stdio.h>
#include <zip.h>

typedef struct {
    FILE *file;
    int zip_error, system_error; /* of the last failure, or 0 */
} ZipOutput;

/* The file must be empty and able to seek, and stays open. `output` must outlive the archive. */
zip_t *zip_output_open(ZipOutput *output, FILE *file);
