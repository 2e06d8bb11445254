#include "cli/subcommand.h"

#include <stdio.h>

#include "base/text.h"

bool fail_silently(Error *error) {
    *error = (Error){.kind = ERROR_REFUSED};
    return false;
}

void print_notice(const char *format, ...) {
    Buffer raw = {0};
    Buffer worded = {0};
    Buffer line = {0};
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

bool invocation_open_client(Invocation *invocation, Client *client, Error *error) {
    BrokerSettings broker;
    *client = (Client){0};
    if (!settings_for_broker(invocation->arena, &invocation->settings, &broker, error))
        return false;
    return client_open(client, &broker, invocation->name, invocation->settings.timeout, error);
}

Store *invocation_open_store(Invocation *invocation, bool read_only, Error *error) {
    StoreSettings store;
    if (!settings_for_store(invocation->arena, &invocation->settings, &store, error))
        return NULL;
    store.purpose = invocation->name;
    store.read_only = read_only;
    return store_open(&store, error);
}
