#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

static bool fail_to_read(const char *path, Error *error) {
    return fail(error, ERROR_USAGE, "cannot read \"%s\": %s", path, strerror(errno));
}

bool file_read(const char *path, Buffer *content, Error *error) {
    enum { STEP = 65536 };
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!file)
        return fail_to_read(path, error);
    size_t size;
    do {
        size = fread(buffer_reserve(content, STEP), 1, STEP, file);
        buffer_commit(content, size);
    } while (size == STEP);
    bool whole = !ferror(file);
    if (!whole)
        fail_to_read(path, error);
    if (file != stdin)
        fclose(file);
    return whole;
}

bool file_temporary_failed(Error *error) {
    ErrorParts parts = {
        .kind = ERROR_REFUSED, .code = CODE_NO_ROOM, .hint = "make room there, or set TMPDIR"};
    return fail_with(error, parts, "could not use a temporary file in %s: %s", file_temporary_directory(),
                     strerror(errno));
}

FILE *file_temporary(Error *error) {
    Buffer path = {0};
    buffer_printf(&path, "%s/cirbus-XXXXXX", file_temporary_directory());
    int descriptor = mkostemp(path.data, O_CLOEXEC);
    FILE *file = NULL;
    if (descriptor >= 0 && unlink(path.data) == 0)
        file = fdopen(descriptor, "w+");
    if (!file)
        file_temporary_failed(error);
    if (!file && descriptor >= 0)
        close(descriptor);
    buffer_free(&path);
    return file;
}

bool file_temporary_flush(FILE *file, Error *error) {
    if (fflush(file) != 0)
        return file_temporary_failed(error);
    if (!ferror(file))
        return true;
    /* The cause of the earlier failure is no longer known, and this is the usual one. */
    errno = ENOSPC;
    return file_temporary_failed(error);
}

FILE *file_temporary_with(Bytes content, Error *error) {
    FILE *file = file_temporary(error);
    if (!file)
        return NULL;
    fwrite(content.data, 1, content.length, file);
    if (file_temporary_flush(file, error))
        return file;
    fclose(file);
    return NULL;
}

bool atomic_file_open(AtomicFile *file, const char *path, Error *error) {
    struct stat existing;
    *file = (AtomicFile){.stream = stdout, .path = path};
    if (strcmp(path, "-") == 0)
        return true;
    if (lstat(path, &existing) != 0 || S_ISREG(existing.st_mode))
        buffer_printf(&file->partial, "%s.partial", path);
    file->stream = fopen(file->partial.length ? file->partial.data : path, "we");
    if (file->stream)
        return true;
    fail(error, ERROR_USAGE, "cannot write \"%s\": %s", path, strerror(errno));
    buffer_free(&file->partial);
    return false;
}

bool atomic_file_close(AtomicFile *file, bool keep, Error *error) {
    if (file->stream == stdout)
        return keep;
    const char *partial = file->partial.data;
    bool written = fflush(file->stream) == 0 && !ferror(file->stream);
    if (written && keep && partial)
        written = fsync(fileno(file->stream)) == 0 && rename(partial, file->path) == 0;
    if (keep && !written)
        fail(error, ERROR_REFUSED, "could not write \"%s\": %s", file->path, strerror(errno));
    fclose(file->stream);
    if (partial && !(keep && written))
        unlink(partial);
    buffer_free(&file->partial);
    return keep && written;
}

static bool copy_to_temporary(const char *path, FILE *original, FILE *copy, Error *error) {
    char block[BUFSIZ];
    for (;;) {
        size_t length = fread(block, 1, sizeof block, original);
        if (length == 0)
            break;
        if (fwrite(block, 1, length, copy) != length)
            return file_temporary_failed(error);
    }
    if (ferror(original))
        return fail_to_read(path, error);
    return file_temporary_flush(copy, error);
}

FILE *file_temporary_copy(const char *path, Error *error) {
    FILE *original = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!original) {
        fail_to_read(path, error);
        return NULL;
    }
    FILE *copy = file_temporary(error);
    if (copy && !copy_to_temporary(path, original, copy, error)) {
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

int64_t file_temporary_free_bytes(void) {
    struct statvfs disk;
    if (statvfs(file_temporary_directory(), &disk) != 0)
        return 0;
    return (int64_t)disk.f_bavail * (int64_t)disk.f_frsize;
}
