#include "store/query/conditions.h"

#include "base/text.h"
#include "registry/criteria.h"

/* The CIRID and the name are compared in a form that their indexes do not serve: matches.c chooses the
 * index, and the planner is not to. `list` is given where the subject is any one of several. */
static const struct {
    const char *expression, *list;
} subjects[] = {
    [SUBJECT_REGISTRY] = {"c.registry", NULL},
    [SUBJECT_CATEGORY] = {"c.id", NULL},
    [SUBJECT_CATEGORY_SOURCE] = {"c.source", NULL},
    [SUBJECT_REFERENCE_URI] = {"c.reference_uri", NULL},
    [SUBJECT_ID] = {"e.id", NULL},
    [SUBJECT_SOURCE] = {"e.source", NULL},
    [SUBJECT_CIRID] = {"e.cirid::text", NULL},
    [SUBJECT_OWNER] = {"e.owner", NULL},
    [SUBJECT_NAME] = {"e.name", NULL},
    [SUBJECT_INACTIVE] = {"coalesce(e.inactive, false)::text", NULL},
    [SUBJECT_DESCRIPTION] = {"(item ->> 'text')", "e.descriptions"},
    [SUBJECT_PROPERTY_ID] = {"(property ->> 'id')", NULL},
    [SUBJECT_DATA_TYPE] = {"(property ->> 'dataType')", NULL},
    [SUBJECT_VALUE] = {"(item ->> 'value')", "property -> 'values'"},
    [SUBJECT_VALUE_KEY] = {"(item ->> 'key')", "property -> 'values'"},
    [SUBJECT_UNIT] = {"(item ->> 'unit')", "property -> 'values'"},
};

static const char *converted(Sql *sql, const char *text, Comparison comparison) {
    static const char *const formats[] = {
        [COMPARE_TEXT] = "", [COMPARE_NUMBER] = "as_number", [COMPARE_TIME] = "as_time"};
    return arena_printf(sql->arena, "%s(%s COLLATE \"C\")", formats[comparison], text);
}

const char *sql_operand_values(Sql *sql, const Operand *operand) {
    Subject subject = operand_subject(operand);
    const char *property = "coalesce(NULL::jsonb)";
    if (operand->property.text)
        property = arena_printf(sql->arena, "property_named(e.properties, %s)",
                                sql_bind_text(sql, operand->property.text));
    const char *items = "";
    if (subjects[subject].list)
        items = arena_printf(sql->arena, ", jsonb_array_elements(%s) item", subjects[subject].list);
    const char *value = converted(sql, subjects[subject].expression, operand_comparison(operand));
    return arena_printf(sql->arena, "SELECT %s AS v FROM %s property%s", value, property, items);
}

static void add_comparison(Sql *sql, const Condition *test, const char *subject) {
    static const char *const operators[] = {
        [CONDITION_EQUAL] = "=",    [CONDITION_NOT_EQUAL] = "<>", [CONDITION_LESS] = "<",
        [CONDITION_AT_MOST] = "<=", [CONDITION_GREATER] = ">",    [CONDITION_AT_LEAST] = ">=",
    };
    const char *value = sql_bind_text(sql, test->value);
    const char *format = test->comparison == COMPARE_TEXT ? "" : "SELECT "; /* so that it is converted once */
    sql_add(sql, "%s %s (%s%s)", converted(sql, subject, test->comparison), operators[test->kind], format,
            converted(sql, value, test->comparison));
}

static void add_value_test(Sql *sql, const Condition *test, const char *subject) {
    if (test->kind == CONDITION_PRESENT) {
        sql_add(sql, "%s IS NOT NULL", converted(sql, subject, test->comparison));
    } else if (test->kind == CONDITION_MATCHES) {
        sql_add(sql, "(starts_with(%s COLLATE \"C\", %s)", subject, sql_bind_text(sql, test->value));
        sql_add(sql, " AND %s COLLATE \"C\" ~ %s)", subject, sql_bind_text(sql, test->regex));
    } else {
        add_comparison(sql, test, subject);
    }
}

static void add_test(Sql *sql, const Condition *test) {
    const char *subject = subjects[test->subject].expression;
    const char *list = subjects[test->subject].list;
    if (list)
        sql_add(sql, "EXISTS (SELECT FROM jsonb_array_elements(%s) item WHERE ", list);
    sql_add(sql, "(");
    for (; test; test = test->also) {
        add_value_test(sql, test, subject);
        if (test->also)
            sql_add(sql, " AND ");
    }
    sql_add(sql, ")");
    if (list)
        sql_add(sql, " OFFSET 0)");
}

/* That the entry's group has an entry of this source; or, with no source, any other entry. */
static void add_linked(Sql *sql, const char *source) {
    const char *wanted = source ? sql_bind_text(sql, source) : NULL;
    sql_add(sql, "(");
    if (wanted)
        sql_add(sql, "e.source = %s OR ", wanted);
    sql_add(sql, "(SELECT true FROM (SELECT * FROM %s o WHERE o.cirid = e.cirid OFFSET 0) o",
            sql_table(sql, "entry"));
    if (sql->readable)
        sql_add(sql, ", LATERAL (SELECT * FROM category c WHERE c.key = o.category_key OFFSET 0) c");
    if (wanted)
        sql_add(sql, " WHERE o.source = %s AND ", wanted);
    else
        sql_add(sql, " WHERE (o.category_key, o.id, o.source) <> (e.category_key, e.id, e.source) AND ");
    sql_add_condition(sql, sql->readable, SUBJECT_UNIT);
    sql_add(sql, " LIMIT 1) IS NOT NULL)");
}

static bool reaches_below(const Condition *condition, Subject deepest) {
    if (condition_is_test(condition))
        return condition->subject > deepest;
    if (condition->kind == CONDITION_ANY_PROPERTY)
        return deepest < SUBJECT_PROPERTY_ID;
    for (const Condition *child = condition->children; child; child = child->next)
        if (reaches_below(child, deepest))
            return true;
    return false;
}

static void add_children(Sql *sql, const Condition *group, Subject deepest) {
    bool any = group->kind == CONDITION_ANY;
    sql_add(sql, "(%s", any ? "false" : "true");
    for (const Condition *child = group->children; child; child = child->next) {
        sql_add(sql, any ? " OR " : " AND ");
        sql_add_condition(sql, child, deepest);
    }
    sql_add(sql, ")");
}

void sql_add_condition(Sql *sql, const Condition *condition, Subject deepest) {
    if (condition && (condition->kind == CONDITION_ALL || condition->kind == CONDITION_ANY)) {
        add_children(sql, condition, deepest);
    } else if (!condition || reaches_below(condition, deepest)) {
        sql_add(sql, "true");
    } else if (condition->kind == CONDITION_LINKED) {
        add_linked(sql, condition->value);
    } else if (condition_is_test(condition)) {
        add_test(sql, condition);
    } else if (condition->kind == CONDITION_NOT_ALL) {
        sql_add(sql, "(");
        add_children(sql, condition, deepest);
        sql_add(sql, " IS NOT TRUE)"); /* a test on an absent field is NULL, and its negation must hold */
    } else {
        sql_add(sql, "EXISTS (SELECT FROM jsonb_array_elements(e.properties) property WHERE ");
        add_children(sql, condition, deepest);
        sql_add(sql, " OFFSET 0)");
    }
}

void sql_add_registries(Sql *sql, const Condition *condition) {
    sql_add(sql, "ARRAY(SELECT DISTINCT c.registry FROM category c WHERE ");
    sql_add_condition(sql, condition, SUBJECT_REGISTRY);
    sql_add(sql, ")");
}
