#include "processor/policy.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "base/ini_file.h"
#include "base/memory.h"
#include "base/text.h"

/* As a denial quotes them. */
enum { LONGEST_USER = 255, LONGEST_NAME = 200 };

/* The last is no right, but the setting of that name for one user. */
typedef enum {
    RIGHT_READ,
    RIGHT_WRITE,
    RIGHT_SOURCE,
    RIGHT_DELETE,
    RIGHT_MERGE,
    RIGHT_DUPLICATES,
    RIGHT_COUNT
} Right;

static const char *const right_names[RIGHT_COUNT + 1] = {"read",  "write",      "source", "delete",
                                                         "merge", "duplicates", NULL};

/* One line of the file. */
typedef struct Grant {
    struct Grant *next;
    const char *user;
    Right right;
    const char *name;
    bool is_prefix;
} Grant;

typedef struct {
    Arena arena;
    Grant *grants;
} GrantList;

struct Policy {
    const char *path;
    pthread_mutex_t lock;
    GrantList rules;
};

static bool read_name(Grant *grant, char *name, Error *error) {
    size_t length = text_collapse_spaces(name);
    const char *star = strchr(name, '*');
    if (length == 0 || (star && star != name + length - 1))
        return fail_with(error, (ErrorParts){ERROR_USAGE, .subject = right_names[grant->right]},
                         "expected a name, or the start of one followed by *, found \"%s\"", name);
    grant->is_prefix = star != NULL;
    name[grant->is_prefix ? length - 1 : length] = '\0';
    grant->name = name;
    return true;
}

static bool read_grant(void *argument, const char *user, const char *key, const char *value, Error *error) {
    GrantList *rules = argument;
    Grant grant = {.next = rules->grants, .user = arena_text(&rules->arena, user), .name = ""};
    if (user[0] == '\0')
        return fail(error, ERROR_USAGE, "\"%s\" comes before any [user]", key);
    grant.right = (Right)text_nearest(right_names, key);
    if (!text_equal(key, right_names[grant.right])) {
        fail(error, ERROR_USAGE, "there is no right \"%s\"", key);
        return error_add_hint(error, "did you mean \"%s\"?", right_names[grant.right]);
    }
    if (grant.right == RIGHT_MERGE && text_equal(value, "no"))
        return true;
    if (grant.right == RIGHT_MERGE && !text_equal(value, "yes"))
        return fail_with(error, (ErrorParts){ERROR_USAGE, .subject = "merge"},
                         "expected yes or no, found \"%s\"", value);
    if (grant.right == RIGHT_DUPLICATES && !text_equal(value, "bytes") && !text_equal(value, "bodid"))
        return fail_with(error, (ErrorParts){ERROR_USAGE, .subject = "duplicates"},
                         "expected bytes or bodid, found \"%s\"", value);
    if (grant.right != RIGHT_MERGE && !read_name(&grant, arena_text(&rules->arena, value), error))
        return false;
    rules->grants = ARENA_NEW(&rules->arena, Grant);
    *rules->grants = grant;
    return true;
}

bool policy_reload(Policy *policy, Error *error) {
    GrantList rules = {0};
    bool valid = ini_file_read(policy->path, read_grant, &rules, error);
    if (valid) {
        pthread_mutex_lock(&policy->lock);
        GrantList old = policy->rules;
        policy->rules = rules;
        rules = old;
        pthread_mutex_unlock(&policy->lock);
    }
    arena_free(&rules.arena);
    return valid;
}

Policy *policy_load(const char *path, Error *error) {
    Policy *policy = memory_zeroed(sizeof *policy);
    *policy = (Policy){.path = path, .lock = PTHREAD_MUTEX_INITIALIZER};
    if (policy_reload(policy, error))
        return policy;
    free(policy);
    return NULL;
}

void policy_free(Policy *policy) {
    if (policy)
        arena_free(&policy->rules.arena);
    free(policy);
}

/* One user's request under one set of rules. */
typedef struct {
    Arena *arena;
    const Grant *grants;
    Bytes user;
    const char *denial; /* the first */
} AccessCheck;

static bool grant_applies(const Grant *grant, const AccessCheck *check, Right right) {
    return grant->right == right && strlen(grant->user) == check->user.length &&
           text_equal(grant->user, check->user.data);
}

static bool has_right(const AccessCheck *check, Right right, const char *name) {
    for (const Grant *grant = check->grants; grant; grant = grant->next)
        if (grant_applies(grant, check, right) &&
            (grant->is_prefix ? text_starts_with(name, grant->name) : text_equal(name, grant->name)))
            return true;
    return false;
}

static void require_right(AccessCheck *check, Right right, const char *name) {
    static const char *const actions[RIGHT_COUNT] = {
        [RIGHT_WRITE] = "write to registry",
        [RIGHT_SOURCE] = "write entries of source",
        [RIGHT_DELETE] = "delete, or delete a category of, registry",
        [RIGHT_MERGE] = "merge CIRIDs",
    };
    if (check->denial || has_right(check, right, name))
        return;
    const char *object = name[0] ? arena_printf(check->arena, " \"%s\"",
                                                text_printable(check->arena, bytes_of(name), LONGEST_NAME))
                                 : "";
    check->denial = arena_printf(check->arena, "user \"%s\" may not %s%s: the policy gives no such \"%s\"",
                                 text_printable(check->arena, check->user, LONGEST_USER), actions[right],
                                 object, right_names[right]);
}

static void check_command(AccessCheck *check, const Plan *plan) {
    Service service = plan->request->service;
    bool deletes_container = service == SERVICE_DELETE_REGISTRY || service == SERVICE_DELETE_CATEGORY;
    if (service == SERVICE_UPDATE_CIRID || text_equal(plan->request->merge.text, "true"))
        require_right(check, RIGHT_MERGE, "");
    for (size_t i = 0; i < plan->registry_count; i++)
        require_right(check, deletes_container ? RIGHT_DELETE : RIGHT_WRITE, plan->registries[i].id.text);
    for (size_t i = 0; i < plan->entry_count; i++)
        if (!plan->entries[i].only_named)
            require_right(check, RIGHT_SOURCE, plan->entries[i].entry->source.text);
}

/* Which rights an undo needs only the database can tell, but it needs one of these. */
static void check_undo(AccessCheck *check) {
    for (const Grant *grant = check->grants; grant; grant = grant->next)
        if (grant_applies(grant, check, RIGHT_WRITE) || grant_applies(grant, check, RIGHT_DELETE) ||
            grant_applies(grant, check, RIGHT_MERGE))
            return;
    check->denial = arena_printf(
        check->arena,
        "user \"%s\" may not undo commands: the policy gives no \"write\", \"delete\" or \"merge\"",
        text_printable(check->arena, check->user, LONGEST_USER));
}

static const Condition *readable_registries(const AccessCheck *check) {
    Arena *arena = check->arena;
    Condition *any = condition_group(arena, CONDITION_ANY);
    for (const Grant *grant = check->grants; grant; grant = grant->next) {
        if (!grant_applies(grant, check, RIGHT_READ))
            continue;
        if (grant->name[0] == '\0')
            return NULL;
        Condition *test = condition_test(arena, grant->is_prefix ? CONDITION_MATCHES : CONDITION_EQUAL,
                                         SUBJECT_REGISTRY, arena_text(arena, grant->name));
        test->regex = ""; /* the prefix decides */
        condition_add(arena, any, test);
    }
    return any;
}

static const FieldList *rights_as_lines(const AccessCheck *check) {
    FieldList *lines = ARENA_NEW(check->arena, FieldList);
    lines->field.text = ""; /* so that a user with no rights has a list too */
    for (const Grant *grant = check->grants; grant; grant = grant->next) {
        if (!grant_applies(grant, check, grant->right))
            continue;
        FieldList *line = ARENA_NEW(check->arena, FieldList);
        *line = (FieldList){.next = lines,
                            .field.text = arena_printf(check->arena, "%s=%s%s", right_names[grant->right],
                                                       grant->name, grant->is_prefix ? "*" : "")};
        lines = line;
    }
    return lines;
}

Permission policy_check(Policy *policy, Arena *arena, Bytes user, const Plan *plan) {
    if (!policy)
        return (Permission){0};
    if (user.length == 0)
        return (Permission){
            .denial = "the message has no user_id; set that AMQP property to the name you log in with"};
    Permission permission = {0};
    pthread_mutex_lock(&policy->lock);
    AccessCheck check = {.arena = arena, .grants = policy->rules.grants, .user = user};
    if (service_is_query(plan->request->service)) {
        permission.readable = readable_registries(&check);
    } else if (plan->request->service == SERVICE_UNDO) {
        check_undo(&check);
        permission.rights = rights_as_lines(&check);
    } else {
        check_command(&check, plan);
    }
    pthread_mutex_unlock(&policy->lock);
    permission.denial = check.denial;
    return permission;
}

bool policy_may_read(Policy *policy, Bytes user, const char *registry) {
    if (!policy)
        return true;
    pthread_mutex_lock(&policy->lock);
    AccessCheck check = {.grants = policy->rules.grants, .user = user};
    /* Only "read = *" covers the empty name. */
    bool may_read = has_right(&check, RIGHT_READ, text_or(registry, ""));
    pthread_mutex_unlock(&policy->lock);
    return may_read;
}

Duplicates policy_duplicates(Policy *policy, Bytes user, Duplicates otherwise) {
    if (!policy)
        return otherwise;
    pthread_mutex_lock(&policy->lock);
    const Grant *grant = policy->rules.grants;
    while (grant && !grant_applies(grant, &(AccessCheck){.user = user}, RIGHT_DUPLICATES))
        grant = grant->next;
    Duplicates rule = otherwise;
    if (grant)
        rule = text_equal(grant->name, "bodid") ? DUPLICATES_BY_BODID : DUPLICATES_BY_BYTES;
    pthread_mutex_unlock(&policy->lock);
    return rule;
}
