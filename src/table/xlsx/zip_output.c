#include "table/xlsx/zip_output.h"

#include <errno.h>
#include <string.h>

#include "base/memory.h"

static zip_int64_t fail_in_zip(ZipOutput *output, int zip_error, int system_error) {
    output->zip_error = zip_error;
    output->system_error = system_error;
    return -1;
}

static zip_int64_t copy_error_codes(const ZipOutput *output, void *data) {
    const int codes[] = {output->zip_error, output->system_error};
    memcpy(data, codes, sizeof codes);
    return sizeof codes;
}

static zip_int64_t seek(ZipOutput *output, const zip_source_args_seek_t *wanted) {
    if (fseeko(output->file, wanted->offset, wanted->whence) != 0)
        return fail_in_zip(output, ZIP_ER_SEEK, errno);
    return 0;
}

/* libzip's interface for a source of its own kind. To readers it is empty. */
static zip_int64_t run_source_command(void *argument, void *data, zip_uint64_t length,
                                      zip_source_cmd_t command) {
    ZipOutput *output = argument;
    switch (command) {
    case ZIP_SOURCE_SUPPORTS:
        return ZIP_SOURCE_SUPPORTS_WRITABLE;
    case ZIP_SOURCE_STAT:
        zip_stat_init(data);
        return sizeof(zip_stat_t);
    case ZIP_SOURCE_ERROR:
        return copy_error_codes(output, data);
    case ZIP_SOURCE_WRITE:
        if (fwrite(data, 1, length, output->file) != length)
            return fail_in_zip(output, ZIP_ER_WRITE, errno);
        return (zip_int64_t)length;
    case ZIP_SOURCE_SEEK_WRITE:
        return seek(output, data);
    case ZIP_SOURCE_TELL_WRITE: {
        off_t offset = ftello(output->file);
        return offset >= 0 ? offset : fail_in_zip(output, ZIP_ER_TELL, errno);
    }
    default:
        return 0;
    }
}

zip_t *zip_output_open(ZipOutput *output, FILE *file) {
    *output = (ZipOutput){.file = file};
    zip_source_t *source = memory_require(zip_source_function_create(run_source_command, output, NULL));
    return memory_require(zip_open_from_source(source, ZIP_CREATE | ZIP_TRUNCATE, NULL));
}
