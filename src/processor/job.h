/* job.h: the path of one message, from its bytes to its reply. A job does no I/O: its lane does. */
#pragma once

#include "bod/reply.h"
#include "processor/processor.h"
#include "store/session/batch.h"

typedef enum {
    JOB_RECEIVED,
    JOB_READY,     /* read, and its call waits for a batch */
    JOB_SENT,      /* in the running batch */
    JOB_EXECUTED,  /* but not yet durable */
    JOB_DECIDED,   /* its reply may leave */
    JOB_PUBLISHED, /* and is acknowledged once the broker has confirmed that */
} JobState;

typedef struct Job {
    struct Job *next;
    JobState state;
    Message *message;
    Processor *processor;
    const char *queue;
    int64_t received_at; /* by clock_micros */

    Arena noun_arena; /* of a command, only until its call is made */
    Arena arena;      /* holds the next four, until the reply has left */
    Bod *bod;
    Query *query;
    Call *call;
    Problem *problems;

    int session;  /* which of its lane's has its call: see helpers.h */
    bool is_slow; /* it did not finish in the moment that it was given */

    const char *bod_id, *sender, *user;       /* printable, "" if absent; in the message's arena */
    int failures;                             /* of its call, that the database did not explain */
    int interruptions;                        /* how often the database was lost while its call ran */
    bool was_sent;                            /* to the database, at some time */
    uint64_t reply_sequence, letter_sequence; /* unconfirmed publishes, or 0 */
    bool is_dead;                             /* a dead letter has been published for it */
} Job;

/* The job takes the message over. */
Job *job_new(Processor *processor, const char *queue, Message *message);
void job_free(Job *job);

/* Frees what was made from the message. It can then be read again. */
void job_clear(Job *job);

/* Reads and authorises it, leaving it JOB_READY or, if it cannot be executed, JOB_DECIDED. */
void job_read(Job *job);

/* Decides it without reading it, since reading it may be what goes wrong. */
void job_give_up(Job *job, const char *why);

/* After its call has failed: leaves it JOB_READY for another try, or JOB_DECIDED. */
void job_take_failure(Job *job);

typedef struct {
    Outcome outcome;
    ReplyText reply;  /* `type` is NULL if none is due; the caller frees `xml` */
    int64_t position; /* 0 if it was not journalled */
    bool duplicate;
    const Problem *dead_for; /* why it also goes to cir.dead, or NULL */
} Verdict;

/* For a decided job: renders its reply, and logs and counts how it ended. */
Verdict job_conclude(Job *job);

#define JOB_FIELDS(job) LOG_FIELDS("queue", (job)->queue, "bodid", (job)->bod_id, "sender", (job)->sender)
