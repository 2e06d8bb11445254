#include "table/xls_texts.h"

#include <errno.h>
#include <freexl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/file.h"
#include "base/text.h"
#include "table/cell_format.h"

enum { MOST_SECONDS = 60, MOST_MEMORY = 1 << 30 };

typedef enum { TEXTS_READ, TEXTS_ENCRYPTED = 10, TEXTS_UNREADABLE } Ending;

static void add_value(Buffer *text, const FreeXL_CellValue *cell) {
    if (cell->type == FREEXL_CELL_INT || cell->type == FREEXL_CELL_DOUBLE)
        cell_add_number(text, &(CellFormats){0}, 0,
                        cell->type == FREEXL_CELL_INT ? cell->value.int_value : cell->value.double_value);
    else if (cell->type != FREEXL_CELL_NULL)
        buffer_add(text, text_or(cell->value.text_value, ""));
    if (cell->type == FREEXL_CELL_DATETIME && strchr(buffer_text(text), ' '))
        *strchr(text->data, ' ') = 'T';
}

static bool select_sheet(const void *book, const char *wanted) {
    const char *name;
    for (unsigned short i = 0; freexl_get_worksheet_name(book, i, &name) == FREEXL_OK; i++)
        if (!wanted || text_equal(name, wanted))
            return freexl_select_active_worksheet(book, i) == FREEXL_OK;
    return false;
}

static Ending write_cells(const char *path, const char *name, FILE *cells) {
    const void *book = NULL;
    unsigned int rows, password = 0;
    unsigned short columns;
    int status = freexl_open(path, &book);
    if (book && freexl_get_info(book, FREEXL_BIFF_PASSWORD, &password) == FREEXL_OK &&
        password == FREEXL_BIFF_OBFUSCATED)
        return TEXTS_ENCRYPTED;
    if (status != FREEXL_OK || !select_sheet(book, name) ||
        freexl_worksheet_dimensions(book, &rows, &columns) != FREEXL_OK)
        return TEXTS_UNREADABLE;
    Buffer text = {0};
    for (uint32_t row = 0; row < rows; row++)
        for (unsigned short column = 0; column < columns; column++) {
            FreeXL_CellValue value;
            buffer_truncate(&text, 0);
            if (freexl_get_cell_value(book, row, column, &value) == FREEXL_OK)
                add_value(&text, &value);
            if (text.length == 0)
                continue;
            fwrite(&(XlsCell){row, column}, sizeof(XlsCell), 1, cells);
            fwrite(text.data, text.length + 1, 1, cells);
        }
    buffer_free(&text);
    return fflush(cells) == 0 && !ferror(cells) ? TEXTS_READ : TEXTS_UNREADABLE;
}

/* What the parent holds counts too, and a server's threads make that much. */
static rlim_t inherited_memory(void) {
    Buffer status = {0};
    const char *line =
        file_read("/proc/self/status", &status, &(Error){0}) ? strstr(status.data, "VmData:") : NULL;
    rlim_t size = line ? 1024 * strtoul(line + strlen("VmData:"), NULL, 10) : 0;
    buffer_free(&status);
    return size;
}

static void limit_this_process(void) {
    rlim_t memory = inherited_memory() + MOST_MEMORY;
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    setrlimit(RLIMIT_CPU, &(struct rlimit){MOST_SECONDS, MOST_SECONDS});
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){MOST_UNPACKED_BYTES, MOST_UNPACKED_BYTES});
#ifdef HAS_SANITIZER /* which reserves terabytes */
    memory = RLIM_INFINITY;
#endif
    setrlimit(RLIMIT_DATA, &(struct rlimit){memory, memory});
    close(STDERR_FILENO);
}

bool xls_read_texts(FILE *file, const Sheet *sheet, const char *name, FILE *cells, Error *error) {
    const char *path = file_path_of(sheet->arena, file);
    pid_t child = fork();
    if (child == 0) {
        limit_this_process();
        _exit((int)write_cells(path, name, cells));
    }
    int status = 0;
    if (child < 0 || TEMP_FAILURE_RETRY(waitpid(child, &status, 0)) < 0)
        return fail(error, ERROR_REFUSED, "%s: could not start reading it: %s", sheet->path, strerror(errno));
    rewind(cells);
    if (WIFEXITED(status) && WEXITSTATUS(status) == TEXTS_ENCRYPTED)
        return workbook_is_encrypted(sheet, error);
    return status == 0 || fail(error, ERROR_REFUSED,
                               "%s: this is no .xls workbook that can be read: it is damaged, too large, "
                               "or another program's document; open it, and save it as .xlsx",
                               sheet->path);
}
