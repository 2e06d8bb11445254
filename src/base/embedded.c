#include "base/embedded.h"

#include "base/text.h"

const EmbeddedFile *embedded_file(const char *path) {
    const EmbeddedFile *file = embedded_files;
    while (file->path && !text_equal(file->path, path))
        file++;
    return file->path ? file : NULL;
}
