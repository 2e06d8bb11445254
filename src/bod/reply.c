#include "bod/reply.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"
#include "bod/binding.h"
#include "bod/writer.h"
#include "registry/limits.h"

static const char own_logical_id[] = "cirbus";

static Field count_field(Arena *arena, int64_t count) {
    return (Field){.text = text_of_number(arena, count)};
}

static Field short_or_absent(Field field) {
    return (Field){.text = field.text && strlen(field.text) <= MAX_IDENTIFIER_BYTES ? field.text : NULL};
}

/* A header can be as large as its request. One that would crowd out the answer is cut to its essentials. */
static void trim_echo(Bod *reply, size_t limit) {
    Bod header_alone = {.type = bod_type_named("ShowRegistry"), .header = reply->reply.original};
    Buffer trial = {0};
    Header *echo = &reply->reply.original;
    if (!bod_write(&header_alone, limit / 4, &trial))
        *echo = (Header){.logical_id = short_or_absent(echo->logical_id),
                         .created = short_or_absent(echo->created),
                         .bod_id = short_or_absent(echo->bod_id)};
    buffer_free(&trial);
}

static Bod *start_reply(Arena *arena, const Bod *request, const char *type, Uuid id, Moment time,
                        size_t limit) {
    Bod *reply = ARENA_NEW(arena, Bod);
    reply->type = bod_type_named(type);
    reply->dialect = request->dialect;
    reply->header.logical_id.text = own_logical_id;
    reply->header.created.text = arena_text(arena, moment_format(time).text);
    reply->header.bod_id.text = arena_text(arena, id_format(&id).text);

    Header *echo = &reply->reply.original;
    *echo = request->header;
    echo->options = (Field){0};
    trim_echo(reply, limit);
    /* The schema demands a time in the echo, so a request that gave none that is valid is lent ours. */
    if (!echo->created.text && (echo->bod_id.text || echo->logical_id.text))
        echo->created = reply->header.created;
    if (!echo->created.text)
        *echo = (Header){0};
    return reply;
}

static bool write_reply(const Bod *reply, size_t limit, ReplyText *text) {
    buffer_truncate(&text->xml, 0);
    text->type = reply->type->name;
    memcpy(text->bod_id.text, reply->header.bod_id.text, sizeof text->bod_id.text);
    return bod_write(reply, limit, &text->xml);
}

/* The faults or errors of a reply, of which the last ones may have to go. */
typedef struct {
    Fault *faults;
    ErrorMessage *errors;
    size_t count;
    int64_t total; /* including those that the journal did not keep; 0 if there is no total to state */
} FaultListing;

static void list_first(Arena *arena, Bod *reply, const FaultListing *listing, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (listing->faults)
            listing->faults[i].next = i + 1 < count ? &listing->faults[i + 1] : NULL;
        else
            listing->errors[i].next = i + 1 < count ? &listing->errors[i + 1] : NULL;
    }
    reply->reply.faults = count ? listing->faults : NULL;
    reply->reply.errors = count ? listing->errors : NULL;
    if (listing->total > 0)
        reply->reply.summary.text = arena_printf(arena, "%" PRId64 " fault%s in total, %zu listed",
                                                 listing->total, listing->total == 1 ? "" : "s", count);
}

/* At least one is listed whatever the limit, since a reply with none reads as success. */
static ReplyText write_what_fits(Arena *arena, Bod *reply, const FaultListing *listing, size_t limit) {
    ReplyText text = {0};
    size_t fits = listing->count > 0 ? 1 : 0;
    size_t too_many = listing->count + 1;
    /* All are tried first, and then it is a binary search. */
    for (size_t count = listing->count; fits + 1 < too_many; count = (fits + too_many) / 2) {
        list_first(arena, reply, listing, count);
        if (!write_reply(reply, limit, &text))
            too_many = count;
        else if (count == listing->count)
            return text;
        else
            fits = count;
    }
    list_first(arena, reply, listing, fits);
    write_reply(reply, SIZE_MAX, &text);
    return text;
}

static bool can_carry(const BodType *type, const Fault *faults) {
    unsigned kinds = 0;
    for (const Binding *binding = type->data_area; binding->name; binding++)
        if (binding->tag)
            kinds |= 1U << (binding->tag - 1);
    for (const Fault *fault = faults; fault; fault = fault->next)
        if (!(kinds & (1U << fault->kind)))
            return false;
    return true;
}

static FaultListing list_faults(Arena *arena, const Receipt *receipt, bool as_errors) {
    FaultListing listing = {.total = receipt->fault_count};
    for (const Fault *fault = receipt->faults; fault; fault = fault->next)
        listing.count++;
    listing.errors = as_errors ? ARENA_ARRAY(arena, ErrorMessage, listing.count) : NULL;
    listing.faults = as_errors ? NULL : ARENA_ARRAY(arena, Fault, listing.count);
    size_t i = 0;
    for (const Fault *fault = receipt->faults; fault; fault = fault->next, i++) {
        Field description = {.text = fault_describe(arena, fault)};
        if (as_errors)
            listing.errors[i] =
                (ErrorMessage){.description = description, .reason_code.text = fault_name(fault->kind)};
        else
            listing.faults[i] = (Fault){.kind = fault->kind,
                                        .description = description,
                                        .subject = fault->subject,
                                        .item = fault->item,
                                        .cause = fault->cause};
    }
    return listing;
}

static Result result_of_command(Arena *arena, const Options *options, const Receipt *receipt) {
    return (Result){
        .position = options->dry_run ? (Field){0} : count_field(arena, receipt->position),
        .dry_run.text = options->dry_run ? "true" : NULL,
        .created = count_field(arena, receipt->tally.created),
        .updated = count_field(arena, receipt->tally.updated),
        .unchanged = count_field(arena, receipt->tally.unchanged),
        .deleted = count_field(arena, receipt->tally.deleted),
        .refused = count_field(arena, receipt->tally.refused),
        .faults = count_field(arena, receipt->fault_count),
        .assignments = receipt->assignments,
    };
}

/* The first of them that take no more than half of the reply. */
static Change *changes_that_fit(Change *changes, size_t limit) {
    Buffer trial = {0};
    Change **tail = &changes;
    for (; *tail; tail = &(*tail)->next) {
        Change alone = **tail;
        alone.next = NULL;
        bod_write(&(Bod){.type = bod_type_named("AcknowledgeUndo"), .reply.found.changes = &alone}, SIZE_MAX,
                  &trial);
        if (trial.length > limit / 2)
            break;
    }
    *tail = NULL;
    buffer_free(&trial);
    return changes;
}

ReplyText reply_to_command(Arena *arena, const Bod *request, const Receipt *receipt) {
    static const char *const action_codes[OUTCOME_COUNT] = {"Accepted", "Modified", "Rejected"};
    size_t limit = (size_t)receipt->rules.max_reply_size;
    bool confirms =
        !request->type->reply || !can_carry(bod_type_named(request->type->reply), receipt->faults);
    Bod *reply = start_reply(arena, request, confirms ? "ConfirmBOD" : request->type->reply,
                             id_derive(&receipt->seed, "reply"), receipt->time, limit);
    reply->reply.action_code.text = action_codes[receipt->outcome];
    reply->reply.success.text = receipt->outcome == OUTCOME_ACCEPTED ? "" : NULL;
    if (request->request.options.given)
        reply->header.result = result_of_command(arena, &request->request.options, receipt);
    reply->reply.found.changes = changes_that_fit(receipt->changes, limit);
    FaultListing listing = list_faults(arena, receipt, confirms);
    return write_what_fits(arena, reply, &listing, limit);
}

static size_t escaped_size(const char *text) {
    size_t size = 0;
    for (; *text; text++)
        size += strchr("<>&\"", *text) ? strlen("&amp;") : 1;
    return size;
}

size_t reply_size_of_cirids(const Plan *plan) {
    static const char markup[] =
        "<Entry registry='' category='' categorySource='' id='' source='' cirid=''/>";
    if (!plan->request->options.return_cirids)
        return 0;
    size_t size = 0;
    for (const PlannedEntry *row = plan->entries; row < plan->entries + plan->entry_count; row++) {
        const PlannedCategory *category = &plan->categories[row->category - 1];
        size += sizeof markup + sizeof(UuidText) + escaped_size(category->registry) +
                escaped_size(category->category.id.text) + escaped_size(category->category.source.text) +
                escaped_size(row->entry->id.text) + escaped_size(row->entry->source.text);
    }
    return size;
}

bool reply_to_query(Arena *arena, const Bod *request, const Found *found, size_t limit, ReplyText *text) {
    Bod *reply = start_reply(arena, request, request->type->reply, id_random(), moment_now(), limit);
    reply->reply.found = *found;
    if (request->request.options.given)
        reply->header.result =
            (Result){.position = count_field(arena, found->position), .next_page.text = found->next_page};
    *text = (ReplyText){0};
    if (write_reply(reply, limit, text))
        return true;
    buffer_free(&text->xml);
    return false;
}

ReplyText notification_write(Arena *arena, const Notification *notification, const Uuid *seed) {
    Uuid id = id_derive(seed, arena_printf(arena, "event %s", notification->part.text));
    Bod bod = {.type = bod_type_named("NotifyRegistry"),
               .header = {.logical_id.text = own_logical_id,
                          .created = notification->cause.time,
                          .bod_id.text = arena_text(arena, id_format(&id).text)},
               .reply.notification = *notification};
    ReplyText text = {0};
    write_reply(&bod, SIZE_MAX, &text);
    return text;
}

ReplyText reply_to_failure(Arena *arena, const Bod *request, const Problem *problems, size_t limit) {
    Bod *reply = start_reply(arena, request, "ConfirmBOD", id_random(), moment_now(), limit);
    reply->reply.action_code.text = "Rejected";
    FaultListing listing = {0};
    for (const Problem *problem = problems; problem; problem = problem->next)
        listing.count++;
    listing.errors = ARENA_ARRAY(arena, ErrorMessage, listing.count);
    ErrorMessage *error = listing.errors;
    for (const Problem *problem = problems; problem; problem = problem->next, error++) {
        error->description.text = problem_describe(arena, problem);
        error->reason_code.text = reason_name(problem->reason);
    }
    return write_what_fits(arena, reply, &listing, limit);
}
