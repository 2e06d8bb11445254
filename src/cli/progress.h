/* progress.h: how far a long job is, on standard error: a bar on a terminal, and elsewhere a line now and
 * then. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *what; /* is being counted, as in "position" */
    bool on_terminal, is_drawn;
    int64_t shown_at;
} Progress;

/* From here on the first SIGINT or SIGTERM does not end the program, but makes progress_show return false. */
void progress_catch_interrupts(void);

/* Also catches interrupts. */
Progress progress_start(const char *what);

bool progress_show(Progress *progress, int64_t done, int64_t total);
bool progress_is_interrupted(void);

/* Takes the bar away, before something else is printed. */
void progress_clear(Progress *progress);
