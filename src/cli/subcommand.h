/* subcommand.h: what each subcommand declares, and what it is run with. */
#pragma once

#include "broker/client.h"
#include "cli/settings.h"

typedef struct {
    Arena *arena;
    const char *name;
    char **arguments; /* as they were typed; NULL-terminated */
    Settings settings;
    void *flags; /* the subcommand's own struct, filled by its table */
    TextList operands;
} Invocation;

typedef struct {
    const char *name;                     /* one word, or two as in "dead list" */
    const char *operands;                 /* for help, such as "FILE..." */
    size_t least_operands, most_operands; /* how many operands it takes */
    const char *summary;                  /* one line */
    const char *details;
    const char *example;
    unsigned groups; /* of the settings that it has */
    const Option *flags;
    size_t flags_size;
    /* On false, the error's kind is the exit status, and its message is printed unless it is empty. */
    bool (*run)(Invocation *invocation, Error *error);
} Subcommand;

/* Ends a subcommand whose answer is no, and that has said so already. Returns false. */
bool fail_silently(Error *error);

/* Prints one line on standard error, safe for a terminal. */
void print_notice(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* These connect as the settings say. Close the client even on failure. */
bool invocation_open_client(Invocation *invocation, Client *client, Error *error);
Store *invocation_open_store(Invocation *invocation, bool read_only, Error *error);
