#include <stdio.h>

#include "base/file.h"
#include "base/text.h"
#include "bod/reader.h"
#include "cli/output.h"
#include "cli/subcommand.h"

typedef struct {
    int format;
} Flags;

static const Option flags[] = {FORMAT_FLAG(Flags, format), {0}};

static const Column columns[] = {
    {.name = "file"},
    {.name = "valid", .is_json = true},
    {.name = "bod"},
    {.name = "dialect"},
    {.name = "line", .is_json = true},
    {.name = "reason"},
    {.name = "problem"},
    {0},
};

/* `problem` is NULL for a valid BOD. */
static void report(Arena *arena, Output *output, const char *path, const Bod *bod, const Problem *problem) {
    const char *type = bod->type ? bod->type->name : NULL;
    const char *dialect = type ? dialect_name(bod->dialect) : NULL;
    const char *shown = text_printable(arena, bytes_of(path), SIZE_MAX);
    if (output->format == FORMAT_TABLE && problem)
        printf("%s:%d: %s\n", shown, problem->line, problem->text);
    else if (output->format == FORMAT_TABLE)
        printf("%s: valid %s (%s)\n", shown, type, dialect);
    else if (problem)
        output_row(output,
                   (const char *[]){shown, "false", type, dialect, arena_printf(arena, "%d", problem->line),
                                    reason_name(problem->reason), problem->text});
    else
        output_row(output, (const char *[]){shown, "true", type, dialect, NULL, NULL, NULL});
}

static ErrorKind validate_file(Output *output, const char *path) {
    Arena arena = {0};
    Buffer content = {0};
    Error error = {0};
    if (file_read(path, &content, &error)) {
        const Bod *bod = bod_read(&arena, buffer_bytes(&content));
        if (!bod->problems)
            report(&arena, output, path, bod, NULL);
        for (const Problem *problem = bod->problems; problem; problem = problem->next)
            report(&arena, output, path, bod, problem);
        error.kind = bod->problems ? ERROR_REFUSED : ERROR_NONE;
    } else {
        print_notice("cirbus: %s", error_text(&error).text);
    }
    buffer_free(&content);
    arena_free(&arena);
    return error.kind;
}

static bool run(Invocation *invocation, Error *error) {
    Output output = output_start(((Flags *)invocation->flags)->format, columns);
    *error = (Error){0};
    for (size_t i = 0; i < invocation->operands.count; i++) {
        ErrorKind kind = validate_file(&output, invocation->operands.items[i]);
        error->kind = kind > error->kind ? kind : error->kind;
    }
    output_finish(&output);
    return error->kind == ERROR_NONE;
}

const Subcommand validate_subcommand = {
    .name = "validate",
    .operands = "FILE...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "check BODs as the processor would, with no server",
    .details = "Reads each BOD (\"-\" is standard input) with the processor's own reader and schemas, and "
               "reports every problem as \"file:line: problem\". Exits 1 if any is invalid.",
    .example = "cirbus validate examples/*.xml",
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
