#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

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

FILE *file_temporary(Error *error) {
    const char *directory = file_temporary_directory();
    Buffer path = {0};
    buffer_printf(&path, "%s/cirbus-XXXXXX", directory);
    int descriptor = mkostemp(path.data, O_CLOEXEC);
    FILE *file = descriptor >= 0 && unlink(path.data) == 0 ? fdopen(descriptor, "w+") : NULL;
    if (!file)
        fail(error, ERROR_REFUSED, "could not make a temporary file in %s: %s; set TMPDIR", directory,
             strerror(errno));
    buffer_free(&path);
    return file;
}

FILE *file_holding(Bytes content, Error *error) {
    FILE *file = file_temporary(error);
    if (!file || (fwrite(content.data, 1, content.length, file) == content.length && fflush(file) == 0))
        return file;
    fail(error, ERROR_UNAVAILABLE, "could not write a temporary file in %s: %s", file_temporary_directory(),
         strerror(errno));
    fclose(file);
    return NULL;
}

const char *file_path_of(Arena *arena, FILE *file) {
    return arena_printf(arena, "/proc/self/fd/%d", fileno(file));
}

bool whole_file_open(WholeFile *file, const char *path, Error *error) {
    struct stat existing;
    *file = (WholeFile){.stream = stdout, .path = path};
    if (strcmp(path, "-") == 0)
        return true;
    if (lstat(path, &existing) != 0 || S_ISREG(existing.st_mode))
        buffer_printf(&file->partial, "%s.partial", path);
    if ((file->stream = fopen(file->partial.length ? file->partial.data : path, "we")))
        return true;
    fail(error, ERROR_USAGE, "cannot write \"%s\": %s", path, strerror(errno));
    buffer_free(&file->partial);
    return false;
}

bool whole_file_close(WholeFile *file, bool keep, Error *error) {
    if (file->stream == stdout)
        return keep;
    const char *partial = file->partial.data;
    bool written =
        fflush(file->stream) == 0 && !ferror(file->stream) &&
        (!keep || !partial || (fsync(fileno(file->stream)) == 0 && rename(partial, file->path) == 0));
    if (keep && !written)
        fail(error, ERROR_REFUSED, "could not write \"%s\": %s", file->path, strerror(errno));
    fclose(file->stream);
    if (partial && !(keep && written))
        unlink(partial);
    buffer_free(&file->partial);
    return keep && written;
}

FILE *file_private_copy(const char *path, Error *error) {
    FILE *original = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!original) {
        fail(error, ERROR_USAGE, "cannot read \"%s\": %s", path, strerror(errno));
        return NULL;
    }
    FILE *copy = file_temporary(error);
    char block[BUFSIZ];
    for (size_t length; copy && (length = fread(block, 1, sizeof block, original)) > 0;)
        fwrite(block, 1, length, copy);
    if (copy && (ferror(original) || fflush(copy) != 0 || ferror(copy))) {
        fail(error, ERROR_USAGE, "could not read or copy \"%s\": %s", path, strerror(errno));
        fclose(copy);
        copy = NULL;
    }
    if (original != stdin)
        fclose(original);
    return copy;
}

const char *file_temporary_directory(void) {
    return getenv("TMPDIR") ? getenv("TMPDIR") : "/var/tmp";
}
