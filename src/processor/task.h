/* task.h: the path of one message, from its bytes to its reply. A task does no I/O: its lane does. */
#pragma once

#include "bod/reply.h"
#include "processor/state.h"
#include "store/session/call.h"

/* The session of a lane's own executor. Those of its query pool count from 1. */
enum { OWN_SESSION = 0 };

typedef enum {
    TASK_RECEIVED,
    TASK_READY,     /* read, and its call waits for a batch */
    TASK_SENT,      /* in the running batch */
    TASK_EXECUTED,  /* but not yet durable */
    TASK_DECIDED,   /* its reply may leave */
    TASK_PUBLISHED, /* and is acknowledged once the broker has confirmed that */
} TaskState;

typedef struct Task {
    struct Task *next;
    TaskState state;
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

    int session;  /* which of its lane's database sessions has its call: see query_pool.h */
    bool is_slow; /* it ran into the short timeout */

    const char *bod_id, *sender, *user;       /* printable, "" if absent; in the message's arena */
    int failures;                             /* of its call, that the database did not explain */
    int interruptions;                        /* how often the database was lost while its call ran */
    bool was_sent;                            /* to the database, at some time */
    uint64_t reply_sequence, letter_sequence; /* unconfirmed publishes, or 0 */
    bool is_dead;                             /* a dead letter has been published for it */
} Task;

/* The task takes the message over. */
Task *task_new(Processor *processor, const char *queue, Message *message);
void task_free(Task *task);

/* Frees what was made from the message. It can then be read again. */
void task_clear(Task *task);

/* Reads and authorises it, leaving it TASK_READY or, if it cannot be executed, TASK_DECIDED. */
void task_read(Task *task);

/* Decides it without reading it, since reading it may be what goes wrong. */
void task_give_up(Task *task, const char *why);

/* After its call has failed: leaves it TASK_READY for another try, or TASK_DECIDED. */
void task_handle_failure(Task *task);

typedef struct {
    Outcome outcome;
    ReplyText reply;  /* `type` is NULL if none is due; the caller frees `xml` */
    int64_t position; /* 0 if it was not journalled */
    bool duplicate;
    const Problem *dead_letter_cause; /* why it also goes to cir.dead, or NULL */
} TaskResult;

/* For a decided task: renders its reply, and logs and counts how it ended. */
TaskResult task_finish(Task *task);

#define TASK_FIELDS(task)                                                                                    \
    LOG_FIELDS("queue", (task)->queue, "bodid", (task)->bod_id, "sender", (task)->sender)
