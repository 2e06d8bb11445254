/* effect.h: what a command did, as its reply tells it, and the undo that takes it back. */
#pragma once

#include "client/request/requests.h"

typedef struct {
    int64_t position; /* 0 for a dry run */
    bool is_rejected; /* nothing was applied; not told by a ConfirmBOD */
    Tally tally;
    int64_t fault_count; /* may exceed the length of `faults` */
    const Fault *faults;
    const Assignment *assignments;
    const Change *changes; /* of an Undo's dry run */
} Effect;

/* Of a reply to a request that has options. */
Effect effect_from_reply(const Bod *reply);

/* Sends a command and waits for its reply. Faults are no failure. */
bool command_run(Client *client, Arena *arena, Bod *request, Effect *effect, Error *error);

bool effect_has_changes(const Effect *effect);

/* Whether it was refused because another command had changed what it touches since its unchangedSince. */
bool effect_is_changed_since(const Effect *effect);

/* The code for an error that reports a fault of this kind; CODE_NONE if none fits. */
ErrorCode fault_error_code(FaultKind kind);

/* The journal positions of one run's commands, added in rising order. Zeroed, it is empty. */
typedef struct {
    Buffer closed;       /* the text of the ranges before the last */
    int64_t first, last; /* of the last range */
} Positions;

/* 0 is passed over. */
void positions_add(Positions *positions, int64_t position);

/* As "cirbus undo" takes them: "7..9 12". NULL if there are none. */
const char *positions_format(Arena *arena, const Positions *positions);
void positions_free(Positions *positions);
