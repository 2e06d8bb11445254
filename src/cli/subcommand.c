#include "cli/subcommand.h"

#include <stdio.h>

#include "base/text.h"

// clang-format off
#define SUBCOMMANDS(X) \
    X(serve) X(gateway) X(isbm) X(send) X(validate) \
    X(resolve) X(search) X(get) X(tree) X(counts) X(history) X(watch) \
    X(set) X(delete) X(link) X(unlink) X(undo) X(import) X(export) X(match) X(reject) \
    X(dead_list) X(dead_show) X(dead_retry) X(dead_drop) \
    X(journal_list) X(journal_show) X(journal_export) X(journal_head) X(replay) X(audit) \
    X(status) X(migrate)
// clang-format on

#define DECLARE(name) extern const Subcommand name##_subcommand;
#define LIST(name) &name##_subcommand,

SUBCOMMANDS(DECLARE)
const Subcommand *const subcommands[] = {SUBCOMMANDS(LIST) NULL};

bool answer_no(Error *error) {
    *error = (Error){.kind = ERROR_REFUSED};
    return false;
}

void tell(const char *format, ...) {
    Buffer raw = {0}, worded = {0}, line = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&raw, format, arguments);
    va_end(arguments);
    wording_add(&worded, &wording_of_flags, buffer_text(&raw));
    text_add_printable(&line, buffer_bytes(&worded));
    fflush(stdout);
    fprintf(stderr, "%s\n", buffer_text(&line));
    buffer_free(&raw);
    buffer_free(&worded);
    buffer_free(&line);
}

bool invocation_client(Invocation *invocation, Client *client, Error *error) {
    BrokerSettings broker;
    *client = (Client){0};
    return settings_for_broker(invocation->arena, &invocation->settings, &broker, error) &&
           client_open(client, &broker, invocation->name, invocation->settings.timeout, error);
}

Store *invocation_store(Invocation *invocation, bool read_only, Error *error) {
    StoreSettings store;
    if (!settings_for_store(invocation->arena, &invocation->settings, &store, error))
        return NULL;
    store.purpose = invocation->name;
    store.read_only = read_only;
    return store_open(&store, error);
}
