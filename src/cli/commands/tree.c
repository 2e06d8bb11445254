#include <stdio.h>
#include <stdlib.h>

#include "base/text.h"
#include "cli/output.h"
#include "cli/subcommand.h"
#include "client/options/flags.h"

typedef struct {
    HierarchyScope scope;
    int format;
} Flags;
OPTIONS_START_WITH(HierarchyScope, Flags, scope);

static const Option flags[] = {
    TREE_FLAGS,
    FORMAT_FLAG(Flags, format),
    {0},
};

/* Whether a line's branch goes on depends on the lines after it, so a drawing is held until it is whole. */
typedef struct {
    size_t depth;
    const char *text;
    bool is_last; /* among its siblings */
} TreeLine;

typedef struct {
    bool is_list; /* with a category or a path, levels can be absent */
    Output output;
    Arena arena;
    ARRAY_OF(TreeLine) lines;
    size_t node_count;
} Drawing;

static void hold_line(Drawing *drawing, const Node *node) {
    const char *name = node->entry->name.text;
    const char *anomalies = anomalies_list_by_kind(&drawing->arena, node->anomalies);
    Buffer text = {0};
    buffer_printf(&text, "%s%s%s",
                  id_cell(&drawing->arena, FORMAT_TABLE, node->entry->id.text, entry_is_retired(node->entry)),
                  name ? "  " : "", text_or(name, ""));
    if (anomalies[0])
        buffer_printf(&text, "  (%s)", anomalies);
    TreeLine line = {strtoul(node->depth.text, NULL, 10),
                     text_printable(&drawing->arena, buffer_bytes(&text), SIZE_MAX), true};
    ARRAY_ADD(&drawing->lines, line);
    buffer_free(&text);
}

/* Goes through the lines backwards. `goes_on` tells for each depth whether a sibling follows. */
static void mark_last_siblings(TreeLine *lines, size_t count, bool *goes_on) {
    size_t deepest = 0;
    for (size_t i = count; i > 0; i--) {
        TreeLine *line = &lines[i - 1];
        for (; deepest > line->depth; deepest--)
            goes_on[deepest] = false;
        line->is_last = !goes_on[line->depth];
        goes_on[line->depth] = true;
        deepest = line->depth;
    }
}

static void draw(Drawing *drawing, const Identifier *home) {
    bool is_list = drawing->is_list;
    TreeLine *lines = drawing->lines.items;
    size_t count = drawing->lines.count;
    bool *goes_on = ARENA_ARRAY(&drawing->arena, bool, count + 1);
    if (!is_list)
        mark_last_siblings(lines, count, goes_on);
    if (count > 0)
        puts(text_printable(&drawing->arena,
                            bytes_of(arena_printf(&drawing->arena, "%s, as %s has it", home->registry.text,
                                                  home->source.text)),
                            SIZE_MAX));
    for (size_t i = 0; i < count; i++) {
        size_t depth = is_list ? 0 : lines[i].depth;
        for (size_t level = 0; level < depth; level++)
            fputs(goes_on[level] ? "│  " : "   ", stdout);
        goes_on[depth] = is_list ? i + 1 < count : !lines[i].is_last;
        printf("%s%s\n", goes_on[depth] ? "├─ " : "└─ ", lines[i].text);
    }
    ARRAY_FREE(&drawing->lines);
    arena_free(&drawing->arena);
}

static void take_node(void *argument, const Identifier *home, const Node *node) {
    Drawing *drawing = argument;
    Arena arena = {0};
    if (node)
        drawing->node_count++;
    if (!node)
        draw(drawing, home);
    else if (drawing->output.format == FORMAT_TABLE)
        hold_line(drawing, node);
    else
        output_row(&drawing->output, node_row(&arena, home, node));
    arena_free(&arena);
}

static bool run(Invocation *invocation, Error *error) {
    const Flags *given = invocation->flags;
    HierarchyScope scope = given->scope;
    const char *id = invocation->operands.count ? invocation->operands.items[0] : NULL;
    scope.subject.id.text = id;
    if (!hierarchy_check_scope(&scope, error))
        return false;
    Client client;
    Drawing drawing = {.is_list = scope.path || scope.subject.category.text,
                       .output = output_start(given->format, node_columns)};
    bool asked = invocation_open_client(invocation, &client, error) &&
                 hierarchy_walk(&client, invocation->arena, &scope, take_node, &drawing, error);
    output_finish(&drawing.output);
    client_close(&client);
    const char *wanted = text_or(id, scope.path);
    if (asked && drawing.node_count == 0)
        return wanted ? fail(error, ERROR_REFUSED, "found no entry \"%s\"", wanted)
                      : fail(error, ERROR_REFUSED,
                             "found no hierarchy: no entry has a ParentEntityID or ChildEntityID");
    return asked;
}

const Subcommand tree_subcommand = {
    .name = "tree",
    .operands = "[ID]",
    .most_operands = 1,
    .summary = "draw the hierarchy",
    .details =
        "Draws what is below ID, or with none all that ParentEntityID and ChildEntityID describe, for each "
        "registry and source that has some. Cycles, several parents and missing entries are marked.",
    .example = "cirbus tree 10004700 --source ERP --depth 2",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
