/* Any bytes are read as a table or refused with a reason, and so is any XML as a part of a workbook. */
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zip.h>

#include "base/memory.h"
#include "fuzz.h"
#include "import/guess.h"

#define RELATION(type, target) "<R Id='" type "' Type='/" type "' Target='" target "'/>"

/* A zip archive's checksums would stop every mutation, so the input goes into one. Its first byte says as
 * which part. */
static const char *const parts[][2] = {
    {"sheet",
     "<a><row><c t='s'><v>0</v></c><c s='1'><v>7</v></c></row><row><c s='0'><v>45000.5</v></c></row></a>"},
    {"strings", "<a><si><t>Tag</t></si></a>"},
    {"styles", "<a><numFmts><numFmt numFmtId='164' formatCode='000'/></numFmts><cellXfs><xf "
               "numFmtId='22'/><xf numFmtId='164'/></cellXfs></a>"},
    {"book", "<a><sheet name='S' id='worksheet'/></a>"},
    {"_rels/book.rels", "<a>" RELATION("worksheet", "sheet") RELATION("sharedStrings", "strings")
                            RELATION("styles", "styles") "</a>"},
    {"_rels/.rels", "<a>" RELATION("officeDocument", "book") "</a>"},
};

static void write_workbook(int file, size_t replaced, Bytes content) {
    zip_source_t *memory = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *archive = zip_open_from_source(memory, ZIP_TRUNCATE, NULL);
    zip_source_keep(memory);
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        Bytes part = i == replaced ? content : bytes_of(parts[i][1]);
        zip_file_add(archive, parts[i][0], zip_source_buffer(archive, part.data, part.length, 0), 0);
        zip_set_file_compression(archive, i, ZIP_CM_STORE, 0);
    }
    REQUIRE(zip_close(archive) == 0 && zip_source_open(memory) == 0, "the archive is written");
    char block[BUFSIZ];
    for (;;) {
        zip_int64_t length = zip_source_read(memory, block, sizeof block);
        if (length <= 0)
            break;
        REQUIRE(write(file, block, (size_t)length) == length, "the archive is copied");
    }
    zip_source_close(memory);
    zip_source_free(memory);
}

static void read_table(Arena *arena, int file) {
    Table table;
    Guess guess;
    Error error = {0};
    bool was_read =
        table_open(&table, &(TableSettings){.path = arena_printf(arena, "/proc/self/fd/%d", file)}, &error) &&
        import_guess(arena, &table, &(MappingSettings){0}, &guess, &error);
    REQUIRE(was_read || (error.kind && error.message[0]), "a refusal has a reason");
    table_close(&table);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    int file = memfd_create("table", 0);
    size_t part = size > 0 ? (size_t)(data[0] - '0') : SIZE_MAX;
    if (part < COUNT_OF(parts))
        write_workbook(file, part, (Bytes){(const char *)data + 1, size - 1});
    else
        REQUIRE(write(file, data, size) == (ssize_t)size, "the input is copied");
    read_table(&arena, file);
    close(file);
    arena_free(&arena);
    return 0;
}
