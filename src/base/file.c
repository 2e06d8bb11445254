#include "base/file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

bool file_read(const char *path, Buffer *content, Error *error) {
    enum { STEP = 65536 };
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!file)
        return fail(error, ERROR_USAGE, "cannot read \"%s\": %s", path, strerror(errno));
    size_t size;
    do {
        size = fread(buffer_reserve(content, STEP), 1, STEP, file);
        buffer_commit(content, size);
    } while (size == STEP);
    bool whole = !ferror(file) || fail(error, ERROR_USAGE, "cannot read \"%s\": %s", path, strerror(errno));
    if (file != stdin)
        fclose(file);
    return whole;
}
