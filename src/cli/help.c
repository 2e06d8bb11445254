#include "cli/help.h"

#include <string.h>

#include "base/text.h"

enum { WIDTH = 100, HELP_COLUMN = 32 };

static void print_wrapped(const char *text, int indent) {
    while (*text) {
        int length = (int)strcspn(text, "\n");
        if (length > WIDTH - indent) {
            const char *blank = memrchr(text, ' ', (size_t)(WIDTH - indent));
            length = blank ? (int)(blank - text) : length;
        }
        printf("%.*s\n", length, text);
        text += length + (text[length] != '\0');
        printf("%*s", *text ? indent : 0, "");
    }
}

static void print_options(const char *heading, const Option *table, unsigned groups) {
    Arena arena = {0};
    for (const Option *option = table; option && option->name; option++) {
        if (option->groups && !(option->groups & groups))
            continue;
        fputs(heading, stdout);
        heading = "";
        int used = printf("  --%s%s%s", option->name, option->placeholder ? " " : "",
                          text_or(option->placeholder, ""));
        printf("%s%*s", used + 2 > HELP_COLUMN ? "\n" : "",
               used + 2 > HELP_COLUMN ? HELP_COLUMN : HELP_COLUMN - used, "");
        print_wrapped(option->fallback
                          ? arena_printf(&arena, "%s (default: %s)", option->help, option->fallback)
                          : option->help,
                      HELP_COLUMN);
    }
    arena_free(&arena);
}

void help_for_program(FILE *stream, const char *prefix) {
    fputs("cirbus ties together the names that a plant's systems have for the same thing.\n\n"
          "Usage: cirbus SUBCOMMAND [FLAG]... [ARGUMENT]...\n\n",
          stream);
    for (const Subcommand *const *subcommand = subcommands; *subcommand; subcommand++)
        if (text_starts_with((*subcommand)->name, prefix))
            fprintf(stream, "  %-16s%s\n", (*subcommand)->name, (*subcommand)->summary);
    fputs("\n\"cirbus SUBCOMMAND --help\" tells more, and \"cirbus --version\" the version.\n"
          "Exit status: 0 done, 1 the answer is no, 2 wrong usage, 3 a server is away or slow.\n\n"
          "Example:\n  cirbus send examples/01-process-registry.xml\n",
          stream);
}

void help_for_subcommand(const Subcommand *subcommand) {
    printf("Usage: cirbus %s [FLAG]...%s%s\n\n", subcommand->name, subcommand->operands ? " " : "",
           text_or(subcommand->operands, ""));
    print_wrapped(subcommand->details, 0);
    print_options("\nFlags:\n", subcommand->flags, 0);
    print_options(
        "\nSettings (each is also a variable, as in CIRBUS_AMQP_URL, and a key of the --config file):\n",
        settings_table, subcommand->groups);
    printf("\nExample:\n  %s\n", subcommand->example);
}
