#include "processor/job.h"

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

Job *job_new(Processor *processor, const char *queue, Message *message) {
    Job *job = memory_zeroed(sizeof *job);
    *job = (Job){.message = message,
                 .processor = processor,
                 .queue = queue,
                 .received_at = clock_micros(),
                 .bod_id = "",
                 .sender = ""};
    job->user = text_printable(&message->arena, message->properties.user_id, MAX_IDENTIFIER_BYTES);
    return job;
}

void job_clear(Job *job) {
    job->processor->commands_held -= job->call && job->call->is_command;
    call_free(job->call);
    arena_free(&job->arena);
    arena_free(&job->noun_arena);
    job->bod = NULL;
    job->query = NULL;
    job->call = NULL;
    job->problems = NULL;
    job->session = 0;
}

void job_free(Job *job) {
    job_clear(job);
    message_free(job->message);
    free(job);
}

static size_t reply_limit(const Job *job) {
    return (size_t)job->processor->settings.rules.max_reply_size;
}

/* What is wrong with the message as a whole outranks what the reader found inside it. */
static void find_problems(Job *job) {
    const BodType *type = job->bod->type;
    if (job->message->oversized)
        problem_add(&job->arena, &job->problems, REASON_LIMIT_EXCEEDED,
                    "the request has %zu bytes, over the limit of %" PRId64 " (max-request-size); split it",
                    job->message->size, job->processor->settings.max_request_size);
    else if (type && type->verb == VERB_REPLY)
        problem_add(&job->arena, &job->problems, REASON_UNKNOWN_BOD, "%s is a reply, not a request",
                    type->name);
    else if (type && type->verb != VERB_GET && text_equal(job->queue, QUEUE_QUERIES))
        problem_add(&job->arena, &job->problems, REASON_UNKNOWN_BOD,
                    "queue " QUEUE_QUERIES " takes only Get BODs; send %s to " QUEUE_REQUESTS, type->name);
    else
        job->problems = job->bod->problems;
}

static Call *journal_call(Job *job, const Plan *plan, const Permission *permission) {
    Rules rules = job->processor->settings.rules;
    rules.duplicates =
        policy_duplicates(job->processor->policy, job->message->properties.user_id, rules.duplicates);
    Bytes body = buffer_bytes(&job->message->body);
    Buffer compressed = {0};
    compress_bytes(body, &compressed);
    Submission submission = {
        .digest = digest_of(body),
        .seed = id_random(),
        .queue = job->queue,
        .user = job->user,
        .sender = job->sender,
        .bod_id = job->bod_id,
        .bod = job->bod->type->name,
        .rules = rules,
        .denial = permission->denial,
        .rights = permission->rights,
        .body = buffer_bytes(&compressed),
        .retry_key = service_is_command(plan->request->service)
                         ? bod_retry_key(&job->arena, job->bod, job->user, &rules)
                         : NULL,
        .is_redelivery = job->message->is_redelivered || job->was_sent,
    };
    Call *call = command_call(&job->arena, &submission, plan);
    buffer_free(&compressed);
    return call;
}

static Call *prepare_call(Job *job) {
    const Request *request = &job->bod->request;
    bool is_query = service_is_query(request->service);
    Plan plan = is_query ? (Plan){.request = request} : plan_command(&job->noun_arena, request);
    Permission permission =
        policy_check(job->processor->policy, &job->arena, job->message->properties.user_id, &plan);
    if (!permission.denial && reply_size_of_cirids(&plan) > reply_limit(job) * 3 / 4) {
        problem_add(&job->arena, &job->problems, REASON_LIMIT_EXCEEDED,
                    "returnCIRIDs: listing so many could take the reply over the limit of %zu bytes "
                    "(max-reply-size); split the request",
                    reply_limit(job));
        return NULL;
    }
    if (!is_query || permission.denial)
        return journal_call(job, &plan, &permission);
    job->query = ARENA_NEW(&job->arena, Query);
    *job->query = query_of_request(&job->arena, request, permission.readable);
    return query_call(&job->arena, job->query, reply_limit(job), false);
}

/* A command's call has a copy of all that it needs, and libpq is about to make another. */
static void drop_noun(Job *job) {
    Request *request = &job->bod->request;
    *request = (Request){.service = request->service, .options = request->options};
    arena_free(&job->noun_arena);
}

void job_read(Job *job) {
    Arena *lasting = &job->message->arena;
    job->bod = bod_read_apart(&job->arena, &job->noun_arena, buffer_bytes(&job->message->body));
    job->bod_id = text_printable(lasting, bytes_of(job->bod->header.bod_id.text), MAX_IDENTIFIER_BYTES);
    job->sender = text_printable(lasting, bytes_of(job->bod->header.logical_id.text), MAX_IDENTIFIER_BYTES);
    find_problems(job);
    job->call = job->problems ? NULL : prepare_call(job);
    if (job->call && job->call->is_command) {
        job->processor->commands_held++;
        drop_noun(job);
    }
    job->state = job->call ? JOB_READY : JOB_DECIDED;
}

void job_give_up(Job *job, const char *why) {
    job->bod = ARENA_NEW(&job->arena, Bod);
    problem_add(&job->arena, &job->problems, REASON_INTERNAL_ERROR, "%s", why);
    job->state = JOB_DECIDED;
}

static void refuse_large_reply(Job *job) {
    problem_add(
        &job->arena, &job->problems, REASON_LIMIT_EXCEEDED,
        "the reply would be over the limit of %zu bytes (max-reply-size); narrow the query, or read it in "
        "pages with the option pageSize",
        reply_limit(job))
        ->setting = LIMIT_OF_REPLIES;
}

void job_take_failure(Job *job) {
    Call *call = job->call;
    if (call->failure == FAILURE_TOO_LARGE && !call->is_large) {
        call_free(call);
        job->call = query_call(&job->arena, job->query, reply_limit(job), true);
    } else if (call->failure == FAILURE_TOO_LARGE) {
        refuse_large_reply(job);
    } else if (call->failure == FAILURE_TIMEOUT && call->is_brief) {
        job->is_slow = true;
    } else if (call->failure == FAILURE_TIMEOUT) {
        problem_add(&job->arena, &job->problems, REASON_TIMEOUT,
                    "the query ran past the limit of %g s (query-timeout); narrow it",
                    (double)job->processor->settings.store.query_timeout_ms / 1000);
    } else if (call->failure == FAILURE_TOO_COMPLEX) {
        problem_add(&job->arena, &job->problems, REASON_LIMIT_EXCEEDED, "the query is too complex; %s",
                    call->complaint);
    } else if (call->failure == FAILURE_BAD_VALUE) {
        problem_add(&job->arena, &job->problems, REASON_INVALID_VALUE, "%s", call->complaint);
    } else if (call->failure == FAILURE_UNEXPECTED && ++job->failures == MAX_FAILURES) {
        problem_add(&job->arena, &job->problems, REASON_INTERNAL_ERROR, "failed %d times; %s", MAX_FAILURES,
                    call->complaint);
    }
    job->state = job->problems ? JOB_DECIDED : JOB_READY;
}

static Verdict conclude_failure(Job *job, Outcome outcome) {
    Verdict verdict = {.outcome = outcome, .dead_for = outcome == OUTCOME_FAILED ? job->problems : NULL};
    log_event(LOG_WARNING, JOB_FIELDS(job), "%s: %s", reason_name(job->problems->reason),
              problem_describe(&job->arena, job->problems));
    if (reply_is_due(bod_reply_wish(job->bod), outcome))
        verdict.reply = reply_to_failure(&job->arena, job->bod, job->problems, reply_limit(job));
    return verdict;
}

static Verdict conclude_query(Job *job) {
    Verdict verdict = {.outcome = OUTCOME_ACCEPTED};
    if (!reply_to_query(&job->arena, job->bod, &job->call->found, reply_limit(job), &verdict.reply)) {
        refuse_large_reply(job);
        return conclude_failure(job, OUTCOME_FAILED);
    }
    log_event(LOG_DEBUG, JOB_FIELDS(job), "answered %s", job->bod->type->name);
    return verdict;
}

static void log_receipt(Job *job, const Receipt *receipt) {
    const char *name = job->bod->type->name, *outcome = outcome_name(receipt->outcome);
    if (receipt->stale_cirid && receipt->outcome != OUTCOME_REJECTED && !job->call->rolls_back)
        log_event(LOG_WARNING, JOB_FIELDS(job),
                  "sender \"%s\" supplied a stale CIRID: its %s gave %s; if that is a mistake, \"cirbus undo "
                  "%" PRId64 "\" takes it back",
                  job->sender, name, receipt->stale_cirid, receipt->position);
    if (receipt->changed_at)
        log_event(
            LOG_WARNING, JOB_FIELDS(job),
            "sender \"%s\" repeated the %s of position %" PRId64
            ", whose entries were changed at position %" PRId64
            "; it is a duplicate, so it got the old reply and was not executed. If it is meant as a new "
            "command, it needs a new BODID",
            job->sender, name, receipt->position, receipt->changed_at);
    else if (receipt->duplicate)
        log_event(LOG_DEBUG, JOB_FIELDS(job), "%s is a duplicate of position %" PRId64, name,
                  receipt->position);
    else if (receipt->faults)
        log_event(LOG_INFO, JOB_FIELDS(job), "%s %s with %" PRId64 " fault(s), the first: %s: %s", name,
                  outcome, receipt->fault_count, fault_name(receipt->faults->kind),
                  fault_describe(&job->arena, receipt->faults));
    else
        log_event(LOG_DEBUG, JOB_FIELDS(job), "%s %s at position %" PRId64, name, outcome, receipt->position);
}

/* A reply echoes its request's header, and a duplicate gets the first one's reply. */
static ReplyText reply_from_receipt(Job *job, const Receipt *receipt) {
    const Bod *request = job->bod;
    Bytes message = buffer_bytes(&job->message->body);
    Buffer first_message = {0};
    if (receipt->first_body.data && decompress_bytes(receipt->first_body, &first_message)) {
        message = buffer_bytes(&first_message);
        const Bod *first = bod_read_journalled(&job->arena, message);
        if (!first->problems)
            request = first;
    }
    Receipt shown = receipt_redact(&job->arena, receipt, message, job->processor->policy,
                                   job->message->properties.user_id);
    buffer_free(&first_message);
    return reply_to_command(&job->arena, request, &shown);
}

static Verdict conclude_command(Job *job) {
    const Receipt *receipt = &job->call->receipt;
    Verdict verdict = {.outcome = receipt->outcome, .duplicate = receipt->duplicate};
    if (receipt->denial) {
        problem_add(&job->arena, &job->problems, REASON_NOT_AUTHORIZED, "%s", receipt->denial);
        verdict = conclude_failure(job, OUTCOME_DENIED);
    } else {
        log_receipt(job, receipt);
        if (reply_is_due(bod_reply_wish(job->bod), receipt->outcome))
            verdict.reply = reply_from_receipt(job, receipt);
    }
    verdict.position = job->call->rolls_back ? 0 : receipt->position;
    return verdict;
}

static void count_verdict(const Job *job, const Verdict *verdict) {
    Metrics *metrics = &job->processor->metrics;
    if (verdict->dead_for)
        metrics->dead_letters[verdict->dead_for->reason]++;
    else if (job->call->is_command)
        metrics_count_receipt(metrics, &job->call->receipt, verdict->position != 0);
    if (verdict->duplicate)
        return;
    metrics->bods[job->bod->type ? job->bod->type->service : SERVICE_NONE][verdict->outcome]++;
    if (!verdict->reply.type && (verdict->outcome == OUTCOME_PARTIAL || verdict->outcome == OUTCOME_REJECTED))
        metrics->unreported_faults++;
}

Verdict job_conclude(Job *job) {
    Verdict verdict = job->problems           ? conclude_failure(job, OUTCOME_FAILED)
                      : job->call->is_command ? conclude_command(job)
                                              : conclude_query(job);
    count_verdict(job, &verdict);
    return verdict;
}
