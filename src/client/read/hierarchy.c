#include "client/read/hierarchy.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"
#include "registry/criteria.h"

const Column node_columns[] = {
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
    {.name = "inactive", .is_json = true},
    {0},
};

const char *anomalies_list_by_kind(Arena *arena, const Anomaly *anomalies) {
    Buffer text = {0};
    const char *previous_kind = NULL;
    for (const Anomaly *anomaly = anomalies; anomaly; anomaly = anomaly->next) {
        if (text_equal(previous_kind, anomaly->kind.text))
            buffer_printf(&text, ", %s", anomaly->id.text);
        else
            buffer_printf(&text, "%s%s: %s", previous_kind ? "; " : "", anomaly->kind.text, anomaly->id.text);
        previous_kind = anomaly->kind.text;
    }
    return text_take_buffer(arena, &text);
}

Cells node_row(Arena *arena, const Identifier *home, const Node *node) {
    const char *anomalies = node->anomalies ? anomalies_list_by_kind(arena, node->anomalies) : NULL;
    return CELLS(arena, home->registry.text, home->source.text, node->depth.text, node->parent.text,
                 node->entry->id.text, node->entry->name.text, node->category.text, node->entry->cirid.text,
                 node->has_children.text, anomalies, boolean_cell(entry_is_retired(node->entry)));
}

typedef struct {
    Client *client;
    Arena *arena;
    const HierarchyScope *scope;
    NodeHandler *handler;
    void *argument;
    Identifier home;

    bool is_paged;
    int64_t room;      /* for more nodes on the page */
    int64_t reached;   /* how many hierarchies so far */
    int64_t skipped;   /* how many earlier pages finished */
    const char *after; /* the processor's mark within the first that is not skipped */
    const char *next;  /* the next page's mark, once this page is full */
} HierarchyWalk;

static bool take_page(void *argument, const Bod *page, Error *error) {
    (void)error;
    HierarchyWalk *walk = argument;
    for (const Node *node = page->reply.found.nodes; node; node = node->next) {
        walk->handler(walk->argument, &walk->home, node);
        walk->room--;
    }
    return true;
}

static FieldList *steps_of(Arena *arena, const char *path) {
    FieldList *steps = NULL;
    FieldList **tail = &steps;
    char *rest = arena_text(arena, path);
    while (rest) {
        *tail = ARENA_NEW(arena, FieldList);
        (*tail)->field.text = strsep(&rest, "/");
        tail = &(*tail)->next;
    }
    return steps;
}

static void end_page(HierarchyWalk *walk, int64_t hierarchy, const char *mark_within) {
    walk->next = arena_printf(walk->arena, "%" PRId64 ".%s", hierarchy, mark_within);
}

static bool fill_page(HierarchyWalk *walk, Bod *request, Error *error) {
    int64_t hierarchy = walk->reached++;
    if (hierarchy < walk->skipped)
        return true;
    if (walk->room <= 0) {
        end_page(walk, hierarchy, "");
        return true;
    }
    request->request.options.page_size = walk->room;
    request->request.options.after = hierarchy == walk->skipped ? walk->after : NULL;
    const Bod *page = request_run_page(walk->client, walk->arena, request, error);
    if (!page)
        return false;
    if (page->header.result.next_page.text)
        end_page(walk, hierarchy, page->header.result.next_page.text);
    return take_page(walk, page, error);
}

static const char *what_to_find(const HierarchyScope *scope) {
    if (scope->children)
        return scope->subject.id.text ? "children" : "roots";
    if (scope->path)
        return "entry";
    return scope->up ? "path" : "subtree";
}

static bool walk_hierarchy(HierarchyWalk *walk, Error *error) {
    const HierarchyScope *scope = walk->scope;
    Bod *request = request_new(walk->arena, SERVICE_GET_HIERARCHY);
    request->request.options.as_of = scope->as_of;
    request->request.hierarchy = (HierarchyQuery){
        .find.text = what_to_find(scope),
        .depth.text = scope->depth ? text_of_number(walk->arena, scope->depth) : NULL,
        .subject = walk->home,
        .steps = steps_of(walk->arena, scope->path),
    };
    bool asked = walk->is_paged ? fill_page(walk, request, error)
                                : request_for_each_page(walk->client, request, take_page, walk, error);
    walk->handler(walk->argument, &walk->home, NULL);
    return asked;
}

/* A hierarchy belongs to one registry and source. This finds one, not among those `seen`, that has the ID or,
 * with none, any link at all. */
static bool find_hierarchy(const HierarchyWalk *walk, Criterion *seen, EntrySummary **found, Error *error) {
    Arena *arena = walk->arena;
    const Identifier *subject = &walk->scope->subject;
    Bod *request = request_new(arena, SERVICE_GET_ENTRIES);
    EntryQuery *query = &request->request.entry_query;
    request->request.options.as_of = walk->scope->as_of;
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
    return lookup_entries(walk->client, arena, request, found, error);
}

static bool walk_all(HierarchyWalk *walk, Error *error) {
    if (walk->home.registry.text && walk->home.source.text)
        return walk_hierarchy(walk, error);
    Criterion *seen = NULL;
    while (!walk->next) {
        EntrySummary *found;
        if (!find_hierarchy(walk, seen, &found, error))
            return false;
        if (!found)
            break;
        walk->home.registry = found->key.registry;
        walk->home.source = found->key.source;
        if (!walk_hierarchy(walk, error))
            return false;
        Identifier walked = {.registry = walk->home.registry};
        if (!walk->scope->subject.source.text)
            walked.source = walk->home.source;
        Criterion *negation = criteria_add(walk->arena, &seen, (Criterion){.kind = CRITERION_NOT});
        criteria_add_key(walk->arena, &negation->children, &walked);
    }
    return true;
}

bool hierarchy_check_scope(const HierarchyScope *scope, Error *error) {
    const char *id = scope->subject.id.text;
    if ((scope->up && !id) || (scope->path && id) || (scope->depth && (scope->up || scope->path)))
        return fail(error, ERROR_USAGE,
                    PARAMETER("up") " needs an ID, " PARAMETER(
                        "at") " takes none, and neither goes with " PARAMETER("depth"));
    if (scope->children && (scope->up || scope->path || scope->depth))
        return fail(error, ERROR_USAGE,
                    PARAMETER("children") " does not go with " PARAMETER("up") ", " PARAMETER(
                        "at") " or " PARAMETER("depth"));
    return true;
}

bool hierarchy_walk(Client *client, Arena *arena, const HierarchyScope *scope, NodeHandler *handler,
                    void *argument, Error *error) {
    return walk_all(&(HierarchyWalk){client, arena, scope, handler, argument, .home = scope->subject}, error);
}

/* A mark is the number of a hierarchy, a dot, and the processor's mark within that. */
bool hierarchy_page(Client *client, Arena *arena, const HierarchyScope *scope, int64_t size,
                    const char **mark, NodeHandler *handler, void *argument, Error *error) {
    HierarchyWalk walk = {client,           arena,       scope, handler, argument, scope->subject,
                          .is_paged = true, .room = size};
    char *after = arena_text(arena, text_or(*mark, "0."));
    const char *number = strsep(&after, ".");
    if (!after || !text_parse_count(number, &walk.skipped))
        return fail(error, ERROR_USAGE, "expected the mark that the page before gave, found \"%s\"", *mark);
    walk.after = after[0] ? after : NULL;
    bool walked = walk_all(&walk, error);
    *mark = walk.next;
    return walked;
}
