#include "store/query/search.h"

#include "store/query/indexed.h"

#define WITH_CATEGORY "LATERAL (SELECT * FROM %s c WHERE c.key = e.category_key OFFSET 0) c WHERE "
#define MATCH_COLUMNS CATEGORY_COLUMNS ", " ENTRY_COLUMNS ", e.since, e.category_key"

/* The index gives them in the order of the answer, so it is read only until there are enough. */
static void add_indexed_matches(Sql *sql, const Condition *condition, const char *limit) {
    sql_add(sql,
            "SELECT " MATCH_COLUMNS
            " FROM (SELECT search_ranges(access_path.phrase, rank, access_path.ranges) OFFSET 0) r (ranges), "
            "LATERAL (SELECT * FROM indexed_candidates(access_path.segments, r.ranges) OFFSET 0) k, "
            "LATERAL (SELECT * FROM entry e WHERE " IS_CANDIDATE
            " AND k.since <= access_path.pos OFFSET 0) e, " WITH_CATEGORY,
            sql_table(sql, "category"));
    sql_add_condition(sql, condition, SUBJECT_UNIT);
    sql_add(sql,
            " AND search_rank(access_path.typed, access_path.phrase, e.id, e.name, e.descriptions) = rank "
            "LIMIT %s",
            limit);
}

static void add_unindexed_matches(Sql *sql, const Condition *condition) {
    sql_add(sql,
            "SELECT a.rank, " MATCH_COLUMNS
            " FROM access_path, unindexed_matches(access_path.typed, access_path.phrase, access_path.pos) a, "
            "LATERAL (SELECT (a.matched).*) e, " WITH_CATEGORY,
            sql_table(sql, "category"));
    sql_add_condition(sql, condition, SUBJECT_UNIT);
}

void sql_add_search(Sql *sql, const Query *query, const char *limit) {
    const Condition *condition = condition_and(sql->arena, query->where, query->readable);
    const char *typed = sql_bind_text(sql, query->search);
    sql_add(sql,
            "WITH access_path AS MATERIALIZED (SELECT * FROM (SELECT %s, search_words(search_fold(%s)) "
            "OFFSET 0) t "
            "(typed, phrase), ",
            typed, typed);
    sql_add_access_path(sql, condition, term_ranges_of_condition(sql->arena, condition, false));
    sql_add(sql, " WHERE phrase <> ' '), unindexed AS MATERIALIZED (");
    add_unindexed_matches(sql, condition);
    sql_add(
        sql,
        ") SELECT a.* FROM (SELECT access_path.*, generate_series(1, last_rank()) AS rank FROM access_path "
        "OFFSET 0) access_path, "
        "LATERAL (SELECT * FROM ((SELECT rank, * FROM (");
    add_indexed_matches(sql, condition, limit);
    sql_add(sql,
            ") i) UNION ALL SELECT * FROM unindexed u WHERE u.rank = access_path.rank) a "
            "ORDER BY since, category_key, id COLLATE \"C\", source COLLATE \"C\" LIMIT %s) a LIMIT %s",
            limit, limit);
}
