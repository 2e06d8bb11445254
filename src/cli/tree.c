#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "cli/lookup.h"
#include "cli/output.h"
#include "registry/criteria.h"

typedef struct {
    Identifier within;
    int64_t depth;
    bool up;
    const char *path;
    AsOf as_of;
    int format;
} Flags;

static const Option flags[] = {
    {"registry", "ID", OPTION_TEXT, offsetof(Flags, within.registry.text), "only this registry's hierarchies",
     NULL, 0},
    {"source", "SOURCEID", OPTION_TEXT, offsetof(Flags, within.source.text), "only this source's hierarchies",
     NULL, 0},
    {"category", "ID", OPTION_TEXT, offsetof(Flags, within.category.text),
     "show only the entries of this category", NULL, 0},
    {"depth", "N", OPTION_COUNT, offsetof(Flags, depth), "go only N levels down", NULL, 0},
    {"up", NULL, OPTION_FLAG, offsetof(Flags, up),
     "show the path from the root down to ID, not what is below it", NULL, 0},
    {"at", "A/B/C", OPTION_TEXT, offsetof(Flags, path), "show the entry at this path of IDs or names", NULL,
     0},
    {"as-of", "POSITION|TIME", OPTION_MOMENT, offsetof(Flags, as_of), "as the registry was then", NULL, 0},
    FORMAT_FLAG(Flags, format),
    {0},
};

static const Column columns[] = {
    {.name = "registry"},
    {.name = "source"},
    {.name = "depth", .is_json = true},
    {.name = "parent"},
    {.name = "id"},
    {.name = "name"},
    {.name = "category"},
    {.name = "cirid"},
    {.name = "has_children", .is_json = true},
    {.name = "anomalies"},
    {0},
};

/* Whether a line's branch goes on depends on the lines after it, so a drawing is held until it is whole. */
typedef struct {
    size_t depth;
    const char *text;
    bool is_last; /* among its siblings */
} Line;

typedef struct {
    const Identifier *subject;
    Output output;
    Arena arena;
    Buffer lines;
    size_t node_count;
} Drawing;

static const char *describe_anomalies(Arena *arena, const Anomaly *anomaly) {
    Buffer text = {0};
    for (const char *kind = NULL; anomaly; kind = anomaly->kind.text, anomaly = anomaly->next) {
        if (text_equal(kind, anomaly->kind.text))
            buffer_printf(&text, ", %s", anomaly->id.text);
        else
            buffer_printf(&text, "%s%s: %s", kind ? "; " : "", anomaly->kind.text, anomaly->id.text);
    }
    return text_take(arena, &text);
}

static void hold_line(Drawing *drawing, const Node *node, const char *anomalies) {
    const char *name = node->entry->name.text;
    Buffer text = {0};
    buffer_printf(&text, "%s%s%s", node->entry->id.text, name ? "  " : "", text_or(name, ""));
    if (anomalies[0])
        buffer_printf(&text, "  (%s)", anomalies);
    Line line = {strtoul(node->depth.text, NULL, 10),
                 text_printable(&drawing->arena, buffer_bytes(&text), SIZE_MAX), true};
    buffer_append(&drawing->lines, &line, sizeof line);
    buffer_free(&text);
}

static bool take_page(void *argument, const Bod *page, Error *error) {
    (void)error;
    Drawing *drawing = argument;
    Arena arena = {0};
    for (const Node *node = page->reply.found.nodes; node; node = node->next, drawing->node_count++) {
        const char *anomalies = describe_anomalies(&arena, node->anomalies);
        if (drawing->output.format == FORMAT_TABLE)
            hold_line(drawing, node, anomalies);
        else
            output_row(&drawing->output,
                       (const char *[]){drawing->subject->registry.text, drawing->subject->source.text,
                                        node->depth.text, node->parent.text, node->entry->id.text,
                                        node->entry->name.text, node->category.text, node->entry->cirid.text,
                                        node->has_children.text, anomalies[0] ? anomalies : NULL});
    }
    arena_free(&arena);
    return true;
}

/* With a category or a path, levels can be absent: then the lines are a list, and not a tree. */
static void draw(Drawing *drawing, bool is_list) {
    Line *lines = (Line *)(void *)drawing->lines.data;
    size_t count = drawing->lines.length / sizeof *lines;
    bool *goes_on = ARENA_ARRAY(&drawing->arena, bool, count + 1);
    for (size_t i = count, deepest = 0; !is_list && i-- > 0; deepest = lines[i].depth) {
        while (deepest > lines[i].depth)
            goes_on[deepest--] = false;
        lines[i].is_last = !goes_on[lines[i].depth];
        goes_on[lines[i].depth] = true;
    }
    if (count > 0)
        puts(text_printable(
            &drawing->arena,
            bytes_of(arena_printf(&drawing->arena, "%s, as %s has it", drawing->subject->registry.text,
                                  drawing->subject->source.text)),
            SIZE_MAX));
    for (size_t i = 0; i < count; i++) {
        size_t depth = is_list ? 0 : lines[i].depth;
        for (size_t level = 0; level < depth; level++)
            fputs(goes_on[level] ? "│  " : "   ", stdout);
        goes_on[depth] = is_list ? i + 1 < count : !lines[i].is_last;
        printf("%s%s\n", goes_on[depth] ? "├─ " : "└─ ", lines[i].text);
    }
    buffer_free(&drawing->lines);
    arena_free(&drawing->arena);
}

static FieldList *steps_of(Arena *arena, const char *path) {
    FieldList *steps = NULL, **tail = &steps;
    for (char *rest = arena_text(arena, path); rest; tail = &(*tail)->next) {
        *tail = ARENA_NEW(arena, FieldList);
        (*tail)->field.text = strsep(&rest, "/");
    }
    return steps;
}

static bool show_hierarchy(Invocation *invocation, Client *client, const Identifier *subject,
                           Drawing *drawing, Error *error) {
    const Flags *given = invocation->flags;
    Bod *request = request_new(invocation->arena, invocation, SERVICE_GET_HIERARCHY);
    request->request.options.as_of = given->as_of;
    request->request.hierarchy = (HierarchyQuery){
        .find.text = given->path ? "entry"
                     : given->up ? "path"
                                 : "subtree",
        .depth.text = given->depth ? text_of_number(invocation->arena, given->depth) : NULL,
        .subject = *subject,
        .steps = steps_of(invocation->arena, given->path),
    };
    drawing->subject = subject;
    bool asked = ask_pages(client, request, take_page, drawing, error);
    draw(drawing, given->path || subject->category.text);
    return asked;
}

/* A hierarchy belongs to one registry and source. This finds one, not among those `seen`, that has the ID or,
 * with none, any link at all. */
static bool find_hierarchy(Invocation *invocation, Client *client, const Identifier *subject, Criterion *seen,
                           Located **found, Error *error) {
    Arena *arena = invocation->arena;
    Bod *request = request_new(arena, invocation, SERVICE_GET_ENTRIES);
    EntryQuery *query = &request->request.entry_query;
    request->request.options.as_of = ((Flags *)invocation->flags)->as_of;
    *query = (EntryQuery){.criteria = seen, .count.text = "1"};
    criteria_add_key(
        arena, &query->criteria,
        &(Identifier){.registry = subject->registry, .source = subject->source, .id = subject->id});
    if (!subject->id.text) {
        Criterion *any = criteria_add(arena, &query->criteria, (Criterion){.kind = CRITERION_OR});
        criteria_add(arena, &any->children,
                     (Criterion){.operand.property.text = "ParentEntityID", .is.text = "present"});
        criteria_add(arena, &any->children,
                     (Criterion){.operand.property.text = "ChildEntityID", .is.text = "present"});
    }
    return locate(client, arena, request, found, error);
}

static bool show_hierarchies(Invocation *invocation, Client *client, const Identifier *subject,
                             Drawing *drawing, Error *error) {
    if (subject->registry.text && subject->source.text)
        return show_hierarchy(invocation, client, subject, drawing, error);
    for (Criterion *seen = NULL;;) {
        Located *found;
        if (!find_hierarchy(invocation, client, subject, seen, &found, error))
            return false;
        if (!found)
            return true;
        Identifier one = *subject;
        one.registry = found->key.registry;
        one.source = found->key.source;
        if (!show_hierarchy(invocation, client, &one, drawing, error))
            return false;
        criteria_add_key(
            invocation->arena,
            &criteria_add(invocation->arena, &seen, (Criterion){.kind = CRITERION_NOT})->children,
            &(Identifier){.registry = one.registry, .source = one.source});
    }
}

static bool run(Invocation *invocation, Error *error) {
    const Flags *given = invocation->flags;
    Identifier subject = given->within;
    subject.id.text = invocation->operands.count ? invocation->operands.items[0] : NULL;
    if ((given->up && !subject.id.text) || (given->path && subject.id.text) ||
        (given->depth && (given->up || given->path)))
        return fail(error, ERROR_USAGE, "--up needs an ID, --at takes none, and neither goes with --depth");
    Client client;
    Drawing drawing = {.output = output_start(given->format, columns)};
    bool asked = invocation_client(invocation, &client, error) &&
                 show_hierarchies(invocation, &client, &subject, &drawing, error);
    output_finish(&drawing.output);
    client_close(&client);
    const char *wanted = text_or(subject.id.text, given->path);
    if (asked && drawing.node_count == 0)
        return wanted ? fail(error, ERROR_REFUSED, "found no entry \"%s\"", wanted)
                      : fail(error, ERROR_REFUSED,
                             "found no hierarchy: no entry has a ParentEntityID or ChildEntityID");
    return asked;
}

const Subcommand tree_subcommand = {
    .name = "tree",
    .operands = "[ID]",
    .most = 1,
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
