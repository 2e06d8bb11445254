#include "import/check/merge_conflicts.h"

#include "base/text.h"
#include "import/check/row_findings.h"

/* A run of `members` is one row's. */
enum { MEMBER_LINE, MEMBER_KEY_WIDTH };
enum { MEMBER_STATUS = MEMBER_KEY_WIDTH, MEMBER_SOURCE, MEMBER_ID, MEMBER_OBJECT };

/* A run of `shared_values` is the entries of one loaded system that one value would link. */
enum { SHARED_COLUMN, SHARED_VALUE, SHARED_SYSTEM, SHARED_KEY_WIDTH };
enum { SHARED_LINE = SHARED_KEY_WIDTH, SHARED_OBJECT, SHARED_ID };

typedef struct RowMember {
    struct RowMember *next;
    int64_t line;
    MemberStatus status;
    const char *source, *id;
    const char *object; /* its CIRID, or else its identifier */
} RowMember;

typedef struct {
    MergeConflicts *conflicts;
    FileCheck *check;
} ConflictSearch;

bool merge_conflicts_add(MergeConflicts *conflicts, int64_t line, MemberStatus status, const Identifier *key,
                         const char *cirid, Error *error) {
    conflicts->has_status[status] = true;
    Tuple member =
        TUPLE([MEMBER_LINE] = NUMBER_FIELD(line), [MEMBER_STATUS] = NUMBER_FIELD(status),
              [MEMBER_SOURCE] = TEXT_FIELD(key->source.text), [MEMBER_ID] = TEXT_FIELD(key->id.text),
              [MEMBER_OBJECT] = TEXT_FIELD(text_or(cirid, key->id.text)));
    return sorter_add(&conflicts->members, member, error);
}

static bool read_members(SorterRun *run, RowMember **tail, Error *error) {
    Arena *arena = &run->arena;
    while (run->current) {
        RowMember *member = ARENA_NEW(arena, RowMember);
        member->line = tuple_number(run->current, MEMBER_LINE);
        member->status = (MemberStatus)tuple_number(run->current, MEMBER_STATUS);
        member->source = arena_text(arena, tuple_text(run->current, MEMBER_SOURCE));
        member->id = arena_text(arena, tuple_text(run->current, MEMBER_ID));
        member->object = arena_text(arena, tuple_text(run->current, MEMBER_OBJECT));
        *tail = member;
        tail = &member->next;
        if (!sorter_run_advance(run, error))
            return false;
    }
    return true;
}

/* What the row's entry is linked to in the partner's system, unless the partner is among that. */
static const RowMember *find_other_partner(const RowMember *members, const RowMember *partner) {
    const RowMember *other = NULL;
    for (const RowMember *member = members; member; member = member->next) {
        if (member->status != MEMBER_ALREADY_LINKED || !text_equal(member->source, partner->source))
            continue;
        if (text_equal(member->id, partner->id))
            return NULL;
        other = member;
    }
    return other;
}

static bool add_shared_value(Sorter *shared_values, const RowMember *members, const RowMember *value,
                             Error *error) {
    for (const RowMember *member = members; member; member = member->next) {
        if (member->status != MEMBER_REGISTERED)
            continue;
        Tuple tuple =
            TUPLE([SHARED_COLUMN] = TEXT_FIELD(value->source), [SHARED_VALUE] = TEXT_FIELD(value->id),
                  [SHARED_SYSTEM] = TEXT_FIELD(member->source), [SHARED_LINE] = NUMBER_FIELD(member->line),
                  [SHARED_OBJECT] = TEXT_FIELD(member->object), [SHARED_ID] = TEXT_FIELD(member->id));
        if (!sorter_add(shared_values, tuple, error))
            return false;
    }
    return true;
}

static bool check_row(void *argument, SorterRun *run, Error *error) {
    ConflictSearch *search = argument;
    RowMember *members = NULL;
    if (!read_members(run, &members, error))
        return false;
    for (const RowMember *member = members; member; member = member->next) {
        if (member->status == MEMBER_OF_UNKNOWN_SYSTEM) {
            if (!add_shared_value(&search->conflicts->shared_values, members, member, error))
                return false;
        } else if (member->status != MEMBER_ALREADY_LINKED) {
            const RowMember *other = find_other_partner(members, member);
            if (other)
                return check_refuse_row(search->check, member->line, error,
                                        "it is linked to %s \"%s\" already, which would become one thing "
                                        "with \"%s\"; unlink it first, or give " PARAMETER("merge"),
                                        other->source, other->id, member->id);
        }
    }
    return true;
}

static RowMember member_sharing_value(const Tuple *tuple) {
    return (RowMember){.line = tuple_number(tuple, SHARED_LINE),
                       .id = tuple_text(tuple, SHARED_ID),
                       .object = tuple_text(tuple, SHARED_OBJECT)};
}

static bool refuse_merge(FileCheck *check, const Tuple *key, const RowMember *refused, const RowMember *other,
                         Error *error) {
    const char *column = tuple_text(key, SHARED_COLUMN);
    return check_refuse_row(
        check, refused->line, error,
        "\"%s\" in \"%s\" would make one thing of \"%s\" and \"%s\", which %s holds apart, and \"%s\" is no "
        "known system; give " PARAMETER("ignore") " '%s', or if it is a system " PARAMETER("map") " '%s=%s'",
        tuple_text(key, SHARED_VALUE), column, refused->id, other->id, tuple_text(key, SHARED_SYSTEM), column,
        column, column, column);
}

static bool check_shared_value(void *check, SorterRun *run, Error *error) {
    RowMember first = member_sharing_value(run->current);
    first.id = arena_text(&run->arena, first.id);
    first.object = arena_text(&run->arena, first.object);
    bool is_first_refused = false;
    while (run->current) {
        RowMember other = member_sharing_value(run->current);
        if (other.line != first.line && !text_equal(other.object, first.object)) {
            if (!refuse_merge(check, &run->key, &other, &first, error))
                return false;
            if (!is_first_refused && !refuse_merge(check, &run->key, &first, &other, error))
                return false;
            is_first_refused = true;
        }
        if (!sorter_run_advance(run, error))
            return false;
    }
    return true;
}

bool merge_conflicts_check(MergeConflicts *conflicts, FileCheck *check, Error *error) {
    const bool *has = conflicts->has_status;
    bool may_conflict =
        has[MEMBER_ALREADY_LINKED] || (has[MEMBER_REGISTERED] && has[MEMBER_OF_UNKNOWN_SYSTEM]);
    if (!may_conflict)
        return true;
    ConflictSearch search = {conflicts, check};
    if (!sorter_each_run(&conflicts->members, MEMBER_KEY_WIDTH, check_row, &search, error))
        return false;
    return sorter_each_run(&conflicts->shared_values, SHARED_KEY_WIDTH, check_shared_value, check, error);
}

void merge_conflicts_free(MergeConflicts *conflicts) {
    sorter_free(&conflicts->members);
    sorter_free(&conflicts->shared_values);
}
