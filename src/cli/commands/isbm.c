#include <stdlib.h>
#include <unistd.h>

#include "base/log.h"
#include "base/text.h"
#include "cli/subcommand.h"
#include "http/fetch.h"
#include "isbm/bridge.h"

/* systemd sets the first for a unit that has a StateDirectory. */
static const char *usual_state_directory(Arena *arena) {
    const char *of_unit = getenv("STATE_DIRECTORY");
    if (of_unit)
        return of_unit;
    const char *of_user = getenv("XDG_STATE_HOME");
    if (of_user)
        return arena_printf(arena, "%s/cirbus", of_user);
    const char *home = getenv("HOME");
    if (home)
        return arena_printf(arena, "%s/.local/state/cirbus", home);
    return "/var/lib/cirbus";
}

static bool read_channel(Arena *arena, const char *uri, const char *user, const char *password_file,
                         ChannelSettings *channel, Error *error) {
    *channel = (ChannelSettings){.uri = text_equal(uri, "none") ? NULL : uri, .user = user};
    if (!user != !password_file)
        return fail(error, ERROR_USAGE, "an ISBM channel's user and password file go together");
    return settings_read_password(arena, password_file, &channel->password, error);
}

static bool read_server(Arena *arena, const Settings *given, BridgeSettings *bridge, Error *error) {
    if (!given->isbm_url)
        return fail_with(error, (ErrorParts){.kind = ERROR_USAGE, .subject = "isbm-url"},
                         "say where the ISBM server is, as https://HOST/PATH");
    bool is_in_the_clear;
    if (!url_check(given->isbm_url, &is_in_the_clear, error)) {
        error->kind = ERROR_USAGE;
        return error_add_context(error, "isbm-url");
    }
    char *url = arena_text(arena, given->isbm_url);
    char *last = url + strlen(url) - 1;
    if (*last == '/')
        *last = '\0';
    bridge->url = url;
    if (given->isbm_ca_file && access(given->isbm_ca_file, R_OK) != 0)
        return fail(error, ERROR_USAGE, "isbm-ca-file: cannot read \"%s\"", given->isbm_ca_file);
    if (is_in_the_clear)
        log_event(LOG_WARNING, NULL,
                  "isbm-url is not https, so the BODs and any password cross the network in the clear");
    if (!read_channel(arena, given->isbm_request_channel, given->isbm_user, given->isbm_password_file,
                      &bridge->channels[CHANNEL_REQUESTS], error))
        return false;
    bool has_own_login = given->isbm_publication_user || given->isbm_publication_password_file;
    return read_channel(arena, given->isbm_publication_channel,
                        has_own_login ? given->isbm_publication_user : given->isbm_user,
                        has_own_login ? given->isbm_publication_password_file : given->isbm_password_file,
                        &bridge->channels[CHANNEL_PUBLICATIONS], error);
}

static bool run(Invocation *invocation, Error *error) {
    const Settings *given = &invocation->settings;
    Arena *arena = invocation->arena;
    BridgeSettings bridge = {
        .ca_file = given->isbm_ca_file,
        .state_directory = text_or(given->isbm_state_directory, usual_state_directory(arena)),
        .queue = given->isbm_queue,
        .listen = given->listen,
        .topics = given->isbm_topics,
        .timeout_ms = given->timeout,
        .poll_ms = given->isbm_poll,
        .longest_message = given->isbm_max_size,
    };
    if (bridge.topics.count == 0)
        text_list_add(arena, &bridge.topics, "ws-CIR");
    log_configure((LogLevel)given->log_level, given->log_format != 0);
    if (!read_server(arena, given, &bridge, error) ||
        !settings_for_broker(arena, given, &bridge.broker, error))
        return false;
    return bridge_run(&bridge, error);
}

const Subcommand isbm_subcommand = {
    .name = "isbm",
    .summary = "answer the BODs on a plant's ISBM server",
    .details = "Joins an ISBM 2.0 server as the provider on a request channel and a subscriber on a "
               "publication channel, until SIGTERM or SIGINT. It passes each channel's BODs to the broker in "
               "order, and posts the replies. A message that has been read is kept in the state directory "
               "until it is finished. The BODs have the rights of the user in amqp-url.",
    .example =
        "cirbus isbm --isbm-url https://isbm.example/api --isbm-user cir --isbm-password-file isbm.password",
    .groups = FOR_BROKER | FOR_CLIENT | FOR_ISBM,
    .run = run,
};
