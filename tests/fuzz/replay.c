/* Runs a fuzz target, without libFuzzer, on each file of a directory: what fuzzing once found stays a test.
 */
#include <glob.h>

#include "base/arena.h"
#include "base/file.h"
#include "fuzz.h"

int main(int count, char **arguments) {
    Arena arena = {0};
    glob_t files;
    REQUIRE(count == 2 && glob(arena_printf(&arena, "%s/*", arguments[1]), 0, NULL, &files) == 0,
            "no inputs");
    for (size_t i = 0; i < files.gl_pathc; i++) {
        Buffer content = {0};
        Error error;
        REQUIRE(file_read(files.gl_pathv[i], &content, &error), error_text(&error).text);
        LLVMFuzzerTestOneInput((const uint8_t *)content.data, content.length);
        buffer_free(&content);
    }
    globfree(&files);
    arena_free(&arena);
    return 0;
}
