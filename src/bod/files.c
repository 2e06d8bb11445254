#include "bod/files.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/arena.h"
#include "base/file.h"

bool bod_file_write(const char *directory, int64_t number, Bytes xml, Error *error) {
    Arena arena = {0};
    const char *path = arena_printf(&arena, "%s/%06" PRId64 ".xml", directory, number);
    WholeFile file;
    bool written =
        (mkdir(directory, 0777) == 0 || errno == EEXIST ||
         fail(error, ERROR_USAGE, "cannot make the directory \"%s\": %s", directory, strerror(errno))) &&
        (access(path, F_OK) != 0 ||
         fail(error, ERROR_USAGE, "\"%s\" exists; name an empty directory, so that two runs do not mix",
              path)) &&
        whole_file_open(&file, path, error);
    if (written)
        fwrite(xml.data, 1, xml.length, file.stream);
    written = written && whole_file_close(&file, true, error);
    arena_free(&arena);
    return written;
}
