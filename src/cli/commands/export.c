#include "export/export.h"

#include "cli/output.h"
#include "cli/subcommand.h"
#include "client/options/flags.h"

typedef struct {
    Selection selection;
    int layout;
    ExportSettings export;
} Flags;
OPTIONS_START_WITH(Selection, Flags, selection);

static const Option flags[] = {
    SELECTION_FLAGS,
    LIMIT_FLAG,
    {"layout", "long|wide|bods", OPTION_MEMBER(OPTION_CHOICE, Flags, layout),
     "a row for each entry; a row for each object and a column for each system; or ProcessRegistry BODs",
     "long", 0},
    EXPORT_FLAGS(OPTION_OFFSET(ExportSettings, Flags, export)),
    {0},
};

static bool run(Invocation *invocation, Error *error) {
    const Flags *given = invocation->flags;
    Client client = {0};
    ExportSettings export = {.client = &client,
                             .request = selection_request(invocation->arena, &given->selection, error),
                             .target.path = invocation->operands.count ? invocation->operands.items[0] : "-",
                             .layout = (Layout)given->layout,
                             .has_bom = given->export.has_bom,
                             .with_names = given->export.with_names,
                             .print_bod = output_document};
    bool exported =
        export.request && invocation_open_client(invocation, &client, error) && export_run(&export, error);
    client_close(&client);
    return exported;
}

const Subcommand export_subcommand = {
    .name = "export",
    .operands = "[FILE|DIRECTORY]",
    .most_operands = 1,
    .summary = "write entries as CSV, as a workbook or as BODs",
    .details = "Writes the entries that \"get\" would find, as they were at one moment, to FILE or standard "
               "output, as a workbook if its name ends in .xlsx; or as BODs into DIRECTORY. \"cirbus "
               "import\" reads the long layout back without "
               "loss. No cell can run as a formula.",
    .example = "cirbus export --registry Plant --layout wide --names cross-reference.xlsx",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
