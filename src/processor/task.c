#include "processor/task.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/compress.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "bod/reader.h"
#include "bod/retry_key.h"
#include "broker/names.h"
#include "processor/redaction.h"
#include "registry/limits.h"
#include "store/command/command.h"
#include "store/query/query.h"

enum { MAX_FAILURES = 3 };

Task *task_new(Processor *processor, const char *queue, Message *message) {
    Task *task = memory_zeroed(sizeof *task);
    *task = (Task){.message = message,
                   .processor = processor,
                   .queue = queue,
                   .received_at = clock_micros(),
                   .bod_id = "",
                   .sender = ""};
    task->user = text_printable(&message->arena, message->properties.user_id, MAX_IDENTIFIER_BYTES);
    return task;
}

void task_clear(Task *task) {
    if (task->call && task->call->is_command)
        task->processor->commands_held--;
    call_free(task->call);
    arena_free(&task->arena);
    arena_free(&task->noun_arena);
    task->bod = NULL;
    task->query = NULL;
    task->call = NULL;
    task->problems = NULL;
    task->session = OWN_SESSION;
}

void task_free(Task *task) {
    task_clear(task);
    message_free(task->message);
    free(task);
}

static size_t reply_limit(const Task *task) {
    return (size_t)task->processor->settings.rules.max_reply_size;
}

/* What is wrong with the message as a whole outranks what the reader found inside it. */
static void find_problems(Task *task) {
    const BodType *type = task->bod->type;
    if (task->message->oversized)
        problem_add(&task->arena, &task->problems, REASON_LIMIT_EXCEEDED,
                    "the request has %zu bytes, over the limit of %" PRId64 " (max-request-size); split it",
                    task->message->size, task->processor->settings.max_request_size);
    else if (type && type->verb == VERB_REPLY)
        problem_add(&task->arena, &task->problems, REASON_UNKNOWN_BOD, "%s is a reply, not a request",
                    type->name);
    else if (type && type->verb != VERB_GET && text_equal(task->queue, QUEUE_QUERIES))
        problem_add(&task->arena, &task->problems, REASON_UNKNOWN_BOD,
                    "queue " QUEUE_QUERIES " takes only Get BODs; send %s to " QUEUE_REQUESTS, type->name);
    else
        task->problems = task->bod->problems;
}

static Call *journal_call(Task *task, const Plan *plan, const Permission *permission) {
    Rules rules = task->processor->settings.rules;
    rules.duplicates =
        policy_duplicates(task->processor->policy, task->message->properties.user_id, rules.duplicates);
    Bytes body = buffer_bytes(&task->message->body);
    Buffer compressed = {0};
    compress_bytes(body, &compressed);
    Submission submission = {
        .digest = digest_of(body),
        .seed = id_random(),
        .queue = task->queue,
        .user = task->user,
        .sender = task->sender,
        .bod_id = task->bod_id,
        .bod = task->bod->type->name,
        .rules = rules,
        .denial = permission->denial,
        .rights = permission->rights,
        .body = buffer_bytes(&compressed),
        .retry_key = service_is_command(plan->request->service)
                         ? bod_retry_key(&task->arena, task->bod, task->user, &rules)
                         : NULL,
        .is_redelivery = task->message->is_redelivered || task->was_sent,
    };
    Call *call = command_call(&task->arena, &submission, plan);
    buffer_free(&compressed);
    return call;
}

static Call *prepare_call(Task *task) {
    const Request *request = &task->bod->request;
    bool is_query = service_is_query(request->service);
    Plan plan = is_query ? (Plan){.request = request} : plan_command(&task->noun_arena, request);
    Permission permission =
        policy_check(task->processor->policy, &task->arena, task->message->properties.user_id, &plan);
    size_t room_for_cirids = reply_limit(task) * 3 / 4; /* the rest of the reply needs some too */
    if (!permission.denial && reply_size_of_cirids(&plan) > room_for_cirids) {
        problem_add(&task->arena, &task->problems, REASON_LIMIT_EXCEEDED,
                    "returnCIRIDs: listing so many could take the reply over the limit of %zu bytes "
                    "(max-reply-size); split the request",
                    reply_limit(task));
        return NULL;
    }
    if (!is_query || permission.denial)
        return journal_call(task, &plan, &permission);
    task->query = ARENA_NEW(&task->arena, Query);
    *task->query = query_of_request(&task->arena, request, permission.readable);
    return query_call(&task->arena, task->query, reply_limit(task), false);
}

/* A command's call has a copy of all that it needs, and libpq is about to make another. */
static void drop_noun(Task *task) {
    Request *request = &task->bod->request;
    *request = (Request){.service = request->service, .options = request->options};
    arena_free(&task->noun_arena);
}

void task_read(Task *task) {
    Arena *lasting = &task->message->arena;
    task->bod = bod_read_with_noun_arena(&task->arena, &task->noun_arena, buffer_bytes(&task->message->body));
    task->bod_id = text_printable(lasting, bytes_of(task->bod->header.bod_id.text), MAX_IDENTIFIER_BYTES);
    task->sender = text_printable(lasting, bytes_of(task->bod->header.logical_id.text), MAX_IDENTIFIER_BYTES);
    find_problems(task);
    task->call = task->problems ? NULL : prepare_call(task);
    if (task->call && task->call->is_command) {
        task->processor->commands_held++;
        drop_noun(task);
    }
    task->state = task->call ? TASK_READY : TASK_DECIDED;
}

void task_give_up(Task *task, const char *why) {
    task->bod = ARENA_NEW(&task->arena, Bod);
    problem_add(&task->arena, &task->problems, REASON_INTERNAL_ERROR, "%s", why);
    task->state = TASK_DECIDED;
}

static void refuse_large_reply(Task *task) {
    Problem *problem = problem_add(
        &task->arena, &task->problems, REASON_LIMIT_EXCEEDED,
        "the reply would be over the limit of %zu bytes (max-reply-size); narrow the query, or read it in "
        "pages with the option pageSize",
        reply_limit(task));
    problem->setting = LIMIT_OF_REPLIES;
}

void task_handle_failure(Task *task) {
    Call *call = task->call;
    if (call->failure == FAILURE_UNEXPECTED)
        task->failures++;
    if (call->failure == FAILURE_TOO_LARGE && !call->is_large) {
        call_free(call);
        task->call = query_call(&task->arena, task->query, reply_limit(task), true);
    } else if (call->failure == FAILURE_TOO_LARGE) {
        refuse_large_reply(task);
    } else if (call->failure == FAILURE_TIMEOUT && call->has_short_timeout) {
        task->is_slow = true;
    } else if (call->failure == FAILURE_TIMEOUT) {
        problem_add(&task->arena, &task->problems, REASON_TIMEOUT,
                    "the query ran past the limit of %g s (query-timeout); narrow it",
                    (double)task->processor->settings.store.query_timeout_ms / 1000);
    } else if (call->failure == FAILURE_TOO_COMPLEX) {
        problem_add(&task->arena, &task->problems, REASON_LIMIT_EXCEEDED, "the query is too complex; %s",
                    call->failure_text);
    } else if (call->failure == FAILURE_BAD_VALUE) {
        problem_add(&task->arena, &task->problems, REASON_INVALID_VALUE, "%s", call->failure_text);
    } else if (call->failure == FAILURE_UNEXPECTED && task->failures == MAX_FAILURES) {
        problem_add(&task->arena, &task->problems, REASON_INTERNAL_ERROR, "failed %d times; %s", MAX_FAILURES,
                    call->failure_text);
    }
    task->state = task->problems ? TASK_DECIDED : TASK_READY;
}

static TaskResult finish_failure(Task *task, Outcome outcome) {
    TaskResult result = {.outcome = outcome,
                         .dead_letter_cause = outcome == OUTCOME_FAILED ? task->problems : NULL};
    log_event(LOG_WARNING, TASK_FIELDS(task), "%s: %s", reason_name(task->problems->reason),
              problem_describe(&task->arena, task->problems));
    if (reply_is_due(bod_reply_policy(task->bod), outcome))
        result.reply = reply_to_failure(&task->arena, task->bod, task->problems, reply_limit(task));
    return result;
}

static TaskResult finish_query(Task *task) {
    TaskResult result = {.outcome = OUTCOME_ACCEPTED};
    if (!reply_to_query(&task->arena, task->bod, &task->call->found, reply_limit(task), &result.reply)) {
        refuse_large_reply(task);
        return finish_failure(task, OUTCOME_FAILED);
    }
    log_event(LOG_DEBUG, TASK_FIELDS(task), "answered %s", task->bod->type->name);
    return result;
}

static void log_receipt(Task *task, const Receipt *receipt) {
    const char *name = task->bod->type->name;
    const char *outcome = outcome_name(receipt->outcome);
    if (receipt->stale_cirid && receipt->outcome != OUTCOME_REJECTED && !task->call->rolls_back)
        log_event(LOG_WARNING, TASK_FIELDS(task),
                  "sender \"%s\" supplied a stale CIRID: its %s gave %s; if that is a mistake, \"cirbus undo "
                  "%" PRId64 "\" takes it back",
                  task->sender, name, receipt->stale_cirid, receipt->position);
    if (receipt->changed_at)
        log_event(
            LOG_WARNING, TASK_FIELDS(task),
            "sender \"%s\" repeated the %s of position %" PRId64
            ", whose entries were changed at position %" PRId64
            "; it is a duplicate, so it got the old reply and was not executed. If it is meant as a new "
            "command, it needs a new BODID",
            task->sender, name, receipt->position, receipt->changed_at);
    else if (receipt->duplicate)
        log_event(LOG_DEBUG, TASK_FIELDS(task), "%s is a duplicate of position %" PRId64, name,
                  receipt->position);
    else if (receipt->faults)
        log_event(LOG_INFO, TASK_FIELDS(task), "%s %s with %" PRId64 " fault(s), the first: %s: %s", name,
                  outcome, receipt->fault_count, fault_name(receipt->faults->kind),
                  fault_describe(&task->arena, receipt->faults));
    else
        log_event(LOG_DEBUG, TASK_FIELDS(task), "%s %s at position %" PRId64, name, outcome,
                  receipt->position);
}

/* A reply echoes its request's header, and a duplicate gets the first one's reply. */
static ReplyText reply_from_receipt(Task *task, const Receipt *receipt) {
    const Bod *request = task->bod;
    Bytes message = buffer_bytes(&task->message->body);
    Buffer first_message = {0};
    if (receipt->first_body.data && decompress_bytes(receipt->first_body, &first_message)) {
        message = buffer_bytes(&first_message);
        const Bod *first = bod_read_journalled(&task->arena, message);
        if (!first->problems)
            request = first;
    }
    Receipt shown = receipt_redact(&task->arena, receipt, message, task->processor->policy,
                                   task->message->properties.user_id);
    buffer_free(&first_message);
    return reply_to_command(&task->arena, request, &shown);
}

static TaskResult finish_command(Task *task) {
    const Receipt *receipt = &task->call->receipt;
    TaskResult result = {.outcome = receipt->outcome, .duplicate = receipt->duplicate};
    if (receipt->denial) {
        problem_add(&task->arena, &task->problems, REASON_NOT_AUTHORIZED, "%s", receipt->denial);
        result = finish_failure(task, OUTCOME_DENIED);
    } else {
        log_receipt(task, receipt);
        if (reply_is_due(bod_reply_policy(task->bod), receipt->outcome))
            result.reply = reply_from_receipt(task, receipt);
    }
    result.position = task->call->rolls_back ? 0 : receipt->position;
    return result;
}

static void count_result(const Task *task, const TaskResult *result) {
    Metrics *metrics = &task->processor->metrics;
    if (result->dead_letter_cause)
        metrics->dead_letters[result->dead_letter_cause->reason]++;
    else if (task->call->is_command)
        metrics_count_receipt(metrics, &task->call->receipt, result->position != 0);
    if (result->duplicate)
        return;
    Service service = task->bod->type ? task->bod->type->service : SERVICE_NONE;
    metrics->bods[service][result->outcome]++;
    if (!result->reply.type && (result->outcome == OUTCOME_PARTIAL || result->outcome == OUTCOME_REJECTED))
        metrics->unreported_faults++;
}

TaskResult task_finish(Task *task) {
    TaskResult result;
    if (task->problems)
        result = finish_failure(task, OUTCOME_FAILED);
    else if (task->call->is_command)
        result = finish_command(task);
    else
        result = finish_query(task);
    count_result(task, &result);
    return result;
}
