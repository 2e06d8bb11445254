#include "store/query/entry_tree.h"

#include "store/session/details.h"
#include "store/session/rows.h"

/* The last of each level, which the next row continues. */
typedef struct {
    Arena *arena;
    Found *found;
    Registry *registry;
    Category *category;
    Entry *entry;
} ResultTree;

static void read_registry(ResultTree *tree, Row *row) {
    const char *id = row_copy_text(row, tree->arena);
    const char *details = row_text(row);
    if (!id)
        return;
    Registry *registry = ARENA_NEW(tree->arena, Registry);
    registry->id.text = id;
    details_read_registry(tree->arena, details, registry);
    if (tree->registry)
        tree->registry->next = registry;
    else
        tree->found->registries = registry;
    *tree = (ResultTree){tree->arena, tree->found, registry, NULL, NULL};
}

static void read_category(ResultTree *tree, Row *row, bool in_extension) {
    Category read = {.id.text = row_copy_text(row, tree->arena)};
    read.source.text = row_copy_text(row, tree->arena);
    const char *reference_uri = row_copy_text(row, tree->arena);
    const char *details = row_text(row);
    read.reference_uri.text = in_extension ? reference_uri : NULL;
    if (!read.id.text || !tree->registry)
        return;
    Category *category = ARENA_NEW(tree->arena, Category);
    *category = read;
    details_read_category(tree->arena, details, category);
    if (tree->category)
        tree->category->next = category;
    else
        tree->registry->categories = category;
    tree->category = category;
    tree->entry = NULL;
}

static void read_entry(ResultTree *tree, Row *row) {
    const char *id = row_copy_text(row, tree->arena);
    if (!id || id[0] == '\0' || !tree->category)
        return;
    const char *source = row_copy_text(row, tree->arena);
    Entry *entry = details_read_entry_columns(tree->arena, row, id, source);
    if (tree->entry)
        tree->entry->next = entry;
    else
        tree->category->entries = entry;
    tree->entry = entry;
}

static const char *mark_after(const ResultTree *tree, int64_t rows_so_far) {
    PageCursor mark = {tree->found->position, rows_so_far, tree->registry->id.text, "", ""};
    if (tree->category)
        mark.path = arena_printf(tree->arena, "%s\t%s\t%s", mark.path, tree->category->id.text,
                                 tree->category->source.text);
    if (tree->entry) {
        mark.id = tree->entry->id.text;
        mark.source = tree->entry->source.text;
    }
    return page_cursor_format(tree->arena, &mark);
}

void entry_tree_decode(Call *call, const PGresult *result) {
    const Query *query = call->query;
    call->found = (Found){0};
    ResultTree tree = {.arena = call->arena, .found = &call->found};
    for (int number = 0; number < PQntuples(result); number++) {
        if (tree.registry && number == query->page_size) {
            call->found.next_page = mark_after(&tree, query->after.ordinal + number);
            break;
        }
        Row row = {result, number, 0};
        if (query->wants_position)
            call->found.position = row_number(&row);
        read_registry(&tree, &row);
        read_category(&tree, &row, query->request->service == SERVICE_GET_ENTRIES);
        read_entry(&tree, &row);
    }
}
