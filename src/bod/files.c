#include "bod/files.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/arena.h"
#include "base/file.h"

static bool write_new_file(const char *path, Bytes xml, Error *error) {
    if (access(path, F_OK) == 0)
        return fail_with(
            error, (ErrorParts){ERROR_USAGE, .hint = "name an empty directory, so that two runs do not mix"},
            "\"%s\" exists", path);
    AtomicFile file;
    if (!atomic_file_open(&file, path, error))
        return false;
    fwrite(xml.data, 1, xml.length, file.stream);
    return atomic_file_close(&file, true, error);
}

bool bod_file_write(const char *directory, int64_t number, Bytes xml, Error *error) {
    if (mkdir(directory, 0777) != 0 && errno != EEXIST)
        return fail(error, ERROR_USAGE, "cannot make the directory \"%s\": %s", directory, strerror(errno));
    Arena arena = {0};
    bool was_written =
        write_new_file(arena_printf(&arena, "%s/%06" PRId64 ".xml", directory, number), xml, error);
    arena_free(&arena);
    return was_written;
}
