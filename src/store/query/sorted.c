#include "store/query/sorted.h"

#include "base/text.h"
#include "registry/criteria.h"
#include "store/query/indexed.h"
#include "store/query/selection.h"

enum {
    MOST_ROWS_SORTED = 30000, /* by way of the index */
    /* The index is asked for more entries than are wanted, since some are outdated or fail the condition. */
    CANDIDATES_PER_ROW = 4,
    SPARE_CANDIDATES = 300,
};

static const char *terms_of_order(Arena *arena, const Query *query, int64_t rows) {
    const Operand *operand = &query->request->entry_query.sort_keys->operand;
    bool is_of_use = operand_subject(operand) == SUBJECT_VALUE &&
                     operand_comparison(operand) == COMPARE_NUMBER && rows <= MOST_ROWS_SORTED &&
                     !query->with_equivalents &&
                     index_ranges_for(arena, query->where).breadth == BREADTH_SCAN;
    return is_of_use ? term_prefix_of_first_numbers(arena, operand->property.text) : NULL;
}

/* Writes a query for at least those entries that are the first `rows` in the sorted order: in no order, each
 * once.
 *
 * The index gives all the entries whose number is beyond some bound. If enough of those meet the condition,
 * no other indexed entry can be among the first. */
static void add_sort_candidates(Sql *sql, const Query *query, int64_t rows) {
    const char *prefix = terms_of_order(sql->arena, query, rows);
    if (!prefix) {
        sql_add_unordered_selection(sql, query);
        return;
    }
    const Condition *condition = condition_and(sql->arena, query->where, query->readable);
    const char *wanted = sql_bind_number(sql, rows);
    bool is_descending = text_equal(query->request->entry_query.sort_keys->order.text, "descending");
    sql_add(
        sql,
        "WITH access_path AS MATERIALIZED (SELECT pos, segments, top_value_ranges(segments, %s, %s, %d * %s "
        "+ %d) "
        "AS ranges FROM ",
        sql_bind_text(sql, prefix), is_descending ? "true" : "false", CANDIDATES_PER_ROW, wanted,
        SPARE_CANDIDATES);
    sql_add_access_path(sql, condition, NULL);
    sql_add(sql, "), top AS MATERIALIZED (SELECT " CATEGORY_COLUMNS ", " ENTRY_COLUMNS ", k.is_indexed FROM "
                 "(SELECT * FROM access_path WHERE has_few_candidates(segments, ranges, pos, NULL) OFFSET 0) "
                 "access_path, "
                 "LATERAL (SELECT * FROM all_candidates(access_path.segments, access_path.ranges, "
                 "access_path.pos) OFFSET 0) k, ");
    sql_add_probed(sql, IS_CANDIDATE, condition);
    sql_add(
        sql,
        "), enough AS MATERIALIZED (SELECT count(*) >= %s AS found FROM top WHERE is_indexed) "
        "SELECT * FROM top WHERE (SELECT found FROM enough) UNION ALL SELECT *, false FROM (SELECT * FROM (",
        wanted);
    sql_add_unordered_selection(sql, query);
    sql_add(sql, ") s OFFSET 0) s WHERE NOT (SELECT found FROM enough)");
}

void sql_add_sorted(Sql *sql, const Query *query, int64_t rows) {
    sql_add(sql, "SELECT e.* FROM (");
    add_sort_candidates(sql, query, rows + query->offset);
    sql_add(sql, ") e, " CATEGORY_OF_SELECTED " ORDER BY ");
    for (const SortKey *key = query->request->entry_query.sort_keys; key; key = key->next)
        sql_add(sql, "(SELECT v FROM (%s) o WHERE v IS NOT NULL LIMIT 1) %s NULLS LAST, ",
                sql_operand_values(sql, &key->operand),
                text_equal(key->order.text, "descending") ? "DESC" : "ASC");
    sql_add(sql, "e.path, e.id, e.source");
}
