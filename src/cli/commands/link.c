#include "base/text.h"
#include "cli/output.h"
#include "cli/subcommand.h"
#include "client/lookup.h"

typedef struct {
    Identifier within;
    bool merge, dry_run;
    int format;
} Flags;

// clang-format off
#define COMMON_FLAGS \
    {"registry", "ID", OPTION_TEXT, offsetof(Flags, within.registry.text), \
     "the entries' registry, if there is a choice", NULL, 0}, \
    {"category", "ID", OPTION_TEXT, offsetof(Flags, within.category.text), \
     "their category, likewise", NULL, 0}, \
    {"category-source", "ID", OPTION_TEXT, offsetof(Flags, within.category_source.text), \
     "their category's source, likewise", NULL, 0}, \
    {"dry-run", NULL, OPTION_FLAG, offsetof(Flags, dry_run), \
     "show what would result, and change nothing", NULL, 0}, \
    FORMAT_FLAG(Flags, format)
// clang-format on

static const Option link_flags[] = {
    {"merge", NULL, OPTION_FLAG, offsetof(Flags, merge),
     "if they have different CIRIDs, join their whole groups under the first one's", NULL, 0},
    COMMON_FLAGS,
    {0},
};
static const Option unlink_flags[] = {COMMON_FLAGS, {0}};

static const Column columns[] = {
    {.name = "registry"},
    {.name = "category"},
    {.name = "category_source", .only_for_programs = true},
    {.name = "source"},
    {.name = "id"},
    {.name = "cirid"},
    {0},
};

/* At the first colon, so an ID may hold more. One in the source is written \: . */
static bool parse_member(Arena *arena, const char *typed, Identifier *key, Error *error) {
    Buffer source = {0};
    const char *at = typed;
    for (; *at && *at != ':'; at++) {
        at += at[0] == '\\' && at[1] == ':';
        buffer_add_char(&source, *at);
    }
    char *parts[] = {text_take(arena, &source), arena_text(arena, *at ? at + 1 : "")};
    key->source.text = parts[0];
    key->id.text = parts[1];
    return (text_collapse(parts[0]) > 0 && text_collapse(parts[1]) > 0) ||
           fail(error, ERROR_USAGE, "expected SOURCE:ID, as in DCS:P-101, found \"%s\"", typed);
}

static bool is_placed(const Identifier *key) {
    return key->registry.text && key->category.text && key->category_source.text;
}

/* Leaves the key as it is if there is no such entry. */
static bool find_home(Invocation *invocation, Client *client, Identifier *key, Error *error) {
    Arena *arena = invocation->arena;
    Bod *request = request_new(arena, SERVICE_GET_ENTRIES);
    request->request.entry_query.count.text = "2";
    criteria_add_key(arena, &request->request.entry_query.criteria, key);
    Located *found;
    if (!locate(client, arena, request, &found, error))
        return false;
    if (found && found->next)
        return fail(error, ERROR_REFUSED,
                    "there is both %s and %s; choose with --registry, --category or --category-source",
                    identifier_describe(arena, &found->key), identifier_describe(arena, &found->next->key));
    *key = found ? found->key : *key;
    return true;
}

/* A new entry goes where the existing ones are, if they are all in one place. */
static bool place_new_member(Arena *arena, Identifier *key, const Identifier *members, size_t count,
                             Error *error) {
    const Identifier *home = NULL;
    for (const Identifier *other = members; other < members + count; other++) {
        if (!is_placed(other))
            continue;
        if (home && !text_equal(identifier_path(arena, home), identifier_path(arena, other))) {
            home = NULL;
            break;
        }
        home = other;
    }
    if (!home)
        return fail(error, ERROR_REFUSED,
                    "%s:%s is not registered, and it is not clear where it would go; give --registry, "
                    "--category and --category-source",
                    key->source.text, key->id.text);
    *key = (Identifier){.registry = home->registry,
                        .category = home->category,
                        .category_source = home->category_source,
                        .id = key->id,
                        .source = key->source};
    return true;
}

static Identifier *find_members(Invocation *invocation, Client *client, bool may_be_new, Error *error) {
    size_t count = invocation->operands.count;
    Identifier *members = ARENA_ARRAY(invocation->arena, Identifier, count);
    for (size_t i = 0; i < count; i++) {
        members[i] = ((Flags *)invocation->flags)->within;
        if (!parse_member(invocation->arena, invocation->operands.items[i], &members[i], error) ||
            !find_home(invocation, client, &members[i], error))
            return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        if (!is_placed(&members[i]) &&
            !(may_be_new ? place_new_member(invocation->arena, &members[i], members, count, error)
                         : fail(error, ERROR_REFUSED, "%s is not registered", invocation->operands.items[i])))
            return NULL;
        members[i].next = i + 1 < count ? &members[i + 1] : NULL;
    }
    return members;
}

static bool report(const Flags *given, const Bod *reply, Error *error) {
    const Result *result = &reply->header.result;
    for (const Fault *fault = reply->reply.faults; fault; fault = fault->next)
        tell("cirbus: %s%s", fault->description.text,
             fault->kind == FAULT_LINK_CONFLICT ? "; if they are all one thing, give --merge" : "");
    if (reply->reply.faults)
        return answer_no(error);
    Output output = output_start(given->format, columns);
    for (const Assignment *row = result->assignments; row; row = row->next)
        output_row(&output, (const char *[]){row->entry.registry.text, row->entry.category.text,
                                             row->entry.category_source.text, row->entry.source.text,
                                             row->entry.id.text, row->cirid.text});
    output_finish(&output);
    tell("created %s, updated %s%s", result->created.text, result->updated.text,
         given->dry_run ? " (a dry run: nothing was changed)" : "");
    return true;
}

static bool update_links(Invocation *invocation, bool links, Error *error) {
    const Flags *given = invocation->flags;
    Client client;
    Identifier *members = invocation_client(invocation, &client, error)
                              ? find_members(invocation, &client, links, error)
                              : NULL;
    Bod *request = request_new(invocation->arena, SERVICE_LINK);
    request->request.links = links ? &(Link){.members = members} : NULL;
    request->request.identifiers = links ? NULL : members;
    request->request.merge.text = given->merge ? "true" : NULL;
    request->request.options.dry_run = given->dry_run;
    request->request.options.return_cirids = true;
    const Bod *reply = members ? ask(&client, invocation->arena, request, error) : NULL;
    client_close(&client);
    return reply && report(given, reply, error);
}

static bool run_link(Invocation *invocation, Error *error) {
    return update_links(invocation, true, error);
}

static bool run_unlink(Invocation *invocation, Error *error) {
    return update_links(invocation, false, error);
}

const Subcommand link_subcommand = {
    .name = "link",
    .operands = "SOURCE:ID SOURCE:ID...",
    .least = 2,
    .most = SIZE_MAX,
    .summary = "say that entries are the same thing",
    .details = "Gives the entries one CIRID. One that is not registered yet is created, in the category of "
               "the others. Entries that have different CIRIDs already are refused unless --merge is given.",
    .example = "cirbus link ERP:10004711 DCS:P-101 Historian:S1.P101.PV",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = link_flags,
    .flags_size = sizeof(Flags),
    .run = run_link,
};

const Subcommand unlink_subcommand = {
    .name = "unlink",
    .operands = "SOURCE:ID...",
    .least = 1,
    .most = SIZE_MAX,
    .summary = "take entries out of their groups",
    .details = "Clears each entry's CIRID. The entry stays, and so does the rest of its group.",
    .example = "cirbus unlink DCS:P-101",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = unlink_flags,
    .flags_size = sizeof(Flags),
    .run = run_unlink,
};
