#include "cli/help.h"

#include <string.h>

#include "base/text.h"
#include "cli/subcommand_list.h"

enum { WIDTH = 100, HELP_COLUMN = 32, SMALLEST_GAP = 2 };

/* The first line goes on from where the cursor is, which must be column `indent`. */
static void print_wrapped(const char *text, int indent) {
    while (*text) {
        int length = (int)strcspn(text, "\n");
        if (length > WIDTH - indent) {
            const char *blank = memrchr(text, ' ', (size_t)(WIDTH - indent));
            if (blank)
                length = (int)(blank - text);
        }
        printf("%.*s\n", length, text);
        text += length;
        if (*text)
            text++; /* the blank or the line feed at which it broke */
        if (*text)
            printf("%*s", indent, "");
    }
}

static void print_option(const Option *option) {
    int column = printf("  --%s", option->name);
    if (option->placeholder)
        column += printf(" %s", option->placeholder);
    if (column + SMALLEST_GAP > HELP_COLUMN) {
        putchar('\n');
        column = 0;
    }
    printf("%*s", HELP_COLUMN - column, "");
    Buffer help = {0};
    wording_add(&help, &wording_of_flags, option->help);
    if (option->fallback)
        buffer_printf(&help, " (default: %s)", option->fallback);
    print_wrapped(buffer_text(&help), HELP_COLUMN);
    buffer_free(&help);
}

/* With no option to print, it leaves the heading out too. */
static void print_options(const char *heading, const Option *table, unsigned groups) {
    bool is_first = true;
    for (const Option *option = table; option && option->name; option++) {
        if (option->groups && !(option->groups & groups))
            continue;
        if (is_first)
            fputs(heading, stdout);
        is_first = false;
        print_option(option);
    }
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
