#include "cli/progress.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "base/clock.h"

enum { BAR_WIDTH = 30, BAR_EVERY_MS = 100, LINE_EVERY_MS = 5000 };

static volatile sig_atomic_t interrupted;

static void note_interrupt(int signal_number) {
    (void)signal_number;
    interrupted = true;
}

void progress_catch_interrupts(void) {
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = SA_RESETHAND | SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

Progress progress_start(const char *what) {
    progress_catch_interrupts();
    bool on_terminal = isatty(STDERR_FILENO);
    return (Progress){.what = what, .on_terminal = on_terminal, .shown_at = on_terminal ? 0 : clock_millis()};
}

bool progress_is_interrupted(void) {
    return interrupted;
}

bool progress_show(Progress *progress, int64_t done, int64_t total) {
    if (clock_millis() - progress->shown_at < (progress->on_terminal ? BAR_EVERY_MS : LINE_EVERY_MS))
        return !interrupted;
    progress->shown_at = clock_millis();
    double share = total > done ? (double)done / (double)total : 1;
    if (progress->on_terminal)
        fprintf(stderr, "\r\x1b[K[%-*.*s] %3.0f%%  ", BAR_WIDTH, (int)(share * BAR_WIDTH),
                "##############################", share * 100);
    fprintf(stderr, "%s %" PRId64 " of %" PRId64 "%s", progress->what, done, total,
            progress->on_terminal ? "" : "\n");
    progress->is_drawn = progress->on_terminal;
    return !interrupted;
}

void progress_clear(Progress *progress) {
    if (progress->is_drawn)
        fputs("\r\x1b[K", stderr);
    progress->is_drawn = false;
}
