#include "cli/settings.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/ini_file.h"
#include "base/memory.h"
#include "base/text.h"

const Option settings_table[] = {
    {"config", "FILE", OPTION_MEMBER(OPTION_TEXT, Settings, config), "read settings from this file", NULL,
     FOR_BROKER | FOR_DATABASE},
    {"amqp-url", "URL", OPTION_MEMBER(OPTION_TEXT, Settings, amqp_url),
     "the broker, as amqp://USER:PASSWORD@HOST:PORT/VHOST or amqps://...; several with commas between", NULL,
     FOR_BROKER},
    {"amqp-password-file", "FILE", OPTION_MEMBER(OPTION_TEXT, Settings, amqp_password_file),
     "take the broker's password from this file", NULL, FOR_BROKER},
    {"amqp-ca-file", "FILE", OPTION_MEMBER(OPTION_TEXT, Settings, amqp_ca_file),
     "for amqps, trust these CA certificates instead of the system's", NULL, FOR_BROKER},
    {"amqp-cert-file", "FILE", OPTION_MEMBER(OPTION_TEXT, Settings, amqp_cert_file),
     "for amqps, present this client certificate", NULL, FOR_BROKER},
    {"amqp-key-file", "FILE", OPTION_MEMBER(OPTION_TEXT, Settings, amqp_key_file),
     "the client certificate's key", NULL, FOR_BROKER},
    {"heartbeat", "TIME", OPTION_MEMBER(OPTION_DURATION, Settings, heartbeat),
     "the AMQP heartbeat; a peer that is silent for two is taken for dead", "30s", FOR_BROKER},
    {"timeout", "TIME", OPTION_MEMBER(OPTION_DURATION, Settings, timeout),
     "how long a client waits for each reply", "60s", FOR_CLIENT},
    {"database-url", "URL", OPTION_MEMBER(OPTION_TEXT, Settings, database_url),
     "the database, as postgresql://USER:PASSWORD@HOST:PORT/DATABASE or any libpq connection string", NULL,
     FOR_DATABASE},
    {"database-password-file", "FILE", OPTION_MEMBER(OPTION_TEXT, Settings, database_password_file),
     "take the database's password from this file", NULL, FOR_DATABASE},
    {"database-timeout", "TIME", OPTION_MEMBER(OPTION_DURATION, Settings, database_timeout),
     "after this long with no answer, reconnect unless the database is still at work", "30s", FOR_DATABASE},
    {"query-database-url", "URL", OPTION_MEMBER(OPTION_TEXT, Settings, query_database_url),
     "answer cir.queries from this database, such as a standby", NULL, FOR_SERVE},
    {"queue", "NAME", OPTION_MEMBER(OPTION_LIST, Settings, queues),
     "one more ordered queue of requests; may be repeated", NULL, FOR_QUEUES},
    {"policy", "FILE", OPTION_MEMBER(OPTION_TEXT, Settings, policy),
     "allow only what this access policy grants", NULL, FOR_SERVE},
    {"new-registries", "allow|deny", OPTION_MEMBER(OPTION_CHOICE, Settings, new_registries),
     "whether a BOD may create a registry", "allow", FOR_SERVE},
    {"new-categories", "allow|deny", OPTION_MEMBER(OPTION_CHOICE, Settings, new_categories),
     "whether a BOD may create a category", "allow", FOR_SERVE},
    {"duplicates", "bytes|bodid", OPTION_MEMBER(OPTION_CHOICE, Settings, duplicates),
     "what is a duplicate: only the same bytes, or also the same user, sender, BODID, options and DataArea",
     "bytes", FOR_SERVE},
    {"events", "on|off", OPTION_MEMBER(OPTION_CHOICE, Settings, events),
     "whether to publish changes to cir.events", "on", FOR_SERVE},
    {"max-request-size", "SIZE", OPTION_MEMBER(OPTION_SIZE, Settings, max_request_size),
     "refuse larger requests", "64MiB", FOR_SERVE},
    {"max-reply-size", "SIZE", OPTION_MEMBER(OPTION_SIZE, Settings, max_reply_size),
     "refuse queries whose reply would be larger", "15MiB", FOR_SERVE},
    {"query-timeout", "TIME", OPTION_MEMBER(OPTION_DURATION, Settings, query_timeout),
     "refuse queries that run longer", "30s", FOR_SERVE},
    {"query-sessions", "N", OPTION_MEMBER(OPTION_COUNT, Settings, query_sessions),
     "the most database sessions for cir.queries; one is kept for look-ups by key", "6", FOR_SERVE},
    {"listen", "HOST:PORT", OPTION_MEMBER(OPTION_TEXT, Settings, listen),
     "serve /healthz, /readyz and /metrics over HTTP here", NULL, FOR_SERVE | FOR_ISBM},
    {"http", "HOST:PORT", OPTION_MEMBER(OPTION_TEXT, Settings, http), "where the gateway listens",
     "127.0.0.1:8080", FOR_GATEWAY},
    {"http-cert-file", "FILE", OPTION_MEMBER(OPTION_TEXT, Settings, http_cert_file),
     "serve HTTPS with this certificate chain, in PEM", NULL, FOR_GATEWAY},
    {"http-key-file", "FILE", OPTION_MEMBER(OPTION_TEXT, Settings, http_key_file), "that certificate's key",
     NULL, FOR_GATEWAY},
    {"http-tls-proxy", "on|off", OPTION_MEMBER(OPTION_CHOICE, Settings, http_tls_proxy),
     "whether a proxy in front does the TLS, so that plain HTTP is allowed off loopback", "off", FOR_GATEWAY},
    {"http-cookie-key-file", "FILE", OPTION_MEMBER(OPTION_TEXT, Settings, http_cookie_key_file),
     "the secret that seals the console's logins; without it they end with this gateway, and no other knows "
     "them",
     NULL, FOR_GATEWAY},
    {"http-cookie-life", "TIME", OPTION_MEMBER(OPTION_DURATION, Settings, http_cookie_life),
     "how long a login to the console lasts", "10h", FOR_GATEWAY},
    {"http-connections", "N", OPTION_MEMBER(OPTION_COUNT, Settings, http_connections),
     "the most HTTP connections; past it, the slowest is ended", "512", FOR_GATEWAY},
    {"http-timeout", "TIME", OPTION_MEMBER(OPTION_DURATION, Settings, http_timeout),
     "how long a caller may take over its headers, or pause in its body", "10s", FOR_GATEWAY},
    {"http-max-body", "SIZE", OPTION_MEMBER(OPTION_SIZE, Settings, http_max_body),
     "refuse larger BODs, and SOAP, PPS and EIE messages", "64MiB", FOR_GATEWAY},
    {"http-max-file", "SIZE", OPTION_MEMBER(OPTION_SIZE, Settings, http_max_file),
     "refuse larger files to import", "256MiB", FOR_GATEWAY},
    {"broker-connections", "N", OPTION_MEMBER(OPTION_COUNT, Settings, broker_connections),
     "the most requests that the gateway has at the broker at once; one user can have three quarters", "128",
     FOR_GATEWAY},
    {"isbm-url", "URL", OPTION_MEMBER(OPTION_TEXT, Settings, isbm_url),
     "the ISBM server's REST interface, as https://HOST/PATH", NULL, FOR_ISBM},
    {"isbm-request-channel", "URI", OPTION_MEMBER(OPTION_TEXT, Settings, isbm_request_channel),
     "the channel to answer requests on; or none", "/OIIE/CIR/Request", FOR_ISBM},
    {"isbm-publication-channel", "URI", OPTION_MEMBER(OPTION_TEXT, Settings, isbm_publication_channel),
     "the channel of BODs that get no reply; or none", "/OIIE/CIR/Publication", FOR_ISBM},
    {"isbm-topic", "NAME", OPTION_MEMBER(OPTION_LIST, Settings, isbm_topics),
     "a topic to read, in place of ws-CIR; may be repeated", NULL, FOR_ISBM},
    {"isbm-user", "NAME", OPTION_MEMBER(OPTION_TEXT, Settings, isbm_user),
     "log in to the channels as this user", NULL, FOR_ISBM},
    {"isbm-password-file", "FILE", OPTION_MEMBER(OPTION_TEXT, Settings, isbm_password_file),
     "with the password in this file", NULL, FOR_ISBM},
    {"isbm-publication-user", "NAME", OPTION_MEMBER(OPTION_TEXT, Settings, isbm_publication_user),
     "the publication channel's user, if it is another", NULL, FOR_ISBM},
    {"isbm-publication-password-file", "FILE",
     OPTION_MEMBER(OPTION_TEXT, Settings, isbm_publication_password_file), "that user's password", NULL,
     FOR_ISBM},
    {"isbm-ca-file", "FILE", OPTION_MEMBER(OPTION_TEXT, Settings, isbm_ca_file),
     "for https, trust these CA certificates instead of the system's", NULL, FOR_ISBM},
    {"isbm-state-directory", "DIRECTORY", OPTION_MEMBER(OPTION_TEXT, Settings, isbm_state_directory),
     "keep the sessions and the messages in hand here, and not in the unit's or the user's state directory",
     NULL, FOR_ISBM},
    {"isbm-queue", "NAME", OPTION_MEMBER(OPTION_TEXT, Settings, isbm_queue),
     "the ordered queue to pass the BODs to", "cir.requests", FOR_ISBM},
    {"isbm-poll", "TIME", OPTION_MEMBER(OPTION_DURATION, Settings, isbm_poll),
     "how often to read a channel that is empty", "500ms", FOR_ISBM},
    {"isbm-max-size", "SIZE", OPTION_MEMBER(OPTION_SIZE, Settings, isbm_max_size), "refuse larger messages",
     "64MiB", FOR_ISBM},
    {"log-level", "debug|info|warning|error", OPTION_MEMBER(OPTION_CHOICE, Settings, log_level),
     "log events of this level and above; debug has a line for every request", "info",
     FOR_SERVE | FOR_GATEWAY | FOR_ISBM},
    {"log-format", "text|json", OPTION_MEMBER(OPTION_CHOICE, Settings, log_format),
     "how log lines are written", "text", FOR_SERVE | FOR_GATEWAY | FOR_ISBM},
    {0},
};

_Static_assert(COUNT_OF(settings_table) <= 64, "a set of settings has one bit for each");

static const char variable_prefix[] = "CIRBUS_";

#define ALL_GROUPS (~0U)

uint64_t setting_bit(const Option *setting) {
    return (uint64_t)1 << (setting - settings_table);
}

/* Each source sets what no stronger one has. */
typedef struct {
    Arena *arena;
    Settings *settings;
    uint64_t settled; /* by a stronger source */
    uint64_t given;   /* by any so far */
} Layer;

static bool apply(Layer *layer, const Option *setting, const char *text, Error *error) {
    uint64_t bit = setting_bit(setting);
    Settings overruled = {0}; /* a bad value is an error even where it has no effect */
    layer->given |= bit;
    return option_set(layer->arena, setting, text, layer->settled & bit ? &overruled : layer->settings,
                      error);
}

/* "CIRBUS_AMQP_URL" for amqp-url. */
static char *setting_variable(Arena *arena, const char *name) {
    char *variable = arena_printf(arena, "%s%s", variable_prefix, name);
    for (char *at = variable; *at; at++)
        *at = (char)(*at == '-' ? '_' : toupper((unsigned char)*at));
    return variable;
}

static bool apply_variable(Layer *layer, const char *assignment, Error *error) {
    enum { MOST_TYPOS = 3 };
    char *value = arena_text(layer->arena, assignment);
    const char *variable = strsep(&value, "=");
    char *name = arena_text(layer->arena, variable + strlen(variable_prefix));
    for (char *at = name; *at; at++)
        *at = (char)(*at == '_' ? '-' : tolower((unsigned char)*at));
    const Option *setting = option_nearest(settings_table, ALL_GROUPS, name, NULL);
    size_t typos = text_edit_distance(name, setting->name);
    /* Others use the prefix too: Kubernetes sets CIRBUS_PORT for a service of that name. */
    if (typos > MOST_TYPOS || 3 * typos > strlen(name) || !value || value[0] == '\0')
        return true;
    if (typos > 0) {
        fail(error, ERROR_USAGE, "variable %s is no setting", variable);
        return error_add_hint(error, "did you mean %s?", setting_variable(layer->arena, setting->name));
    }
    const char *separators = setting->kind == OPTION_LIST ? "," : "";
    while (value) {
        const char *item = strsep(&value, separators);
        if (!apply(layer, setting, item, error))
            return error_add_context(error, "variable %s", variable);
    }
    return true;
}

static bool apply_line(void *argument, const char *section, const char *key, const char *value,
                       Error *error) {
    const Option *setting = option_nearest(settings_table, ALL_GROUPS, key, NULL);
    if (section[0] != '\0')
        return fail(error, ERROR_USAGE, "the configuration has no sections; remove [%s]", section);
    if (!text_equal(key, setting->name))
        return fail(error, ERROR_USAGE, "there is no setting \"%s\"; did you mean \"%s\"?", key,
                    setting->name);
    if (text_equal(key, "config"))
        return fail(error, ERROR_USAGE, "one configuration file cannot name another");
    if (!apply(argument, setting, value, error))
        return error_add_context(error, "%s", key);
    return true;
}

bool settings_complete(Arena *arena, Settings *settings, uint64_t by_flag, Error *error) {
    Layer layer = {.arena = arena, .settings = settings, .settled = by_flag, .given = by_flag};
    for (char **assignment = environ; *assignment; assignment++)
        if (text_starts_with(*assignment, variable_prefix) && !apply_variable(&layer, *assignment, error))
            return false;
    layer.settled = layer.given;
    if (settings->config && !ini_file_read(settings->config, apply_line, &layer, error))
        return false;
    layer.settled = layer.given;
    for (const Option *setting = settings_table; setting->name; setting++)
        if (setting->fallback && !apply(&layer, setting, setting->fallback, error))
            return false;
    return true;
}

bool settings_read_password(Arena *arena, const char *path, const char **password, Error *error) {
    *password = NULL;
    if (!path)
        return true;
    Buffer content = {0};
    bool was_read = file_read(path, &content, error);
    *password = arena_copy(arena, content.data, strcspn(buffer_text(&content), "\r\n"));
    buffer_free(&content);
    return was_read;
}

static bool fail_not_set(Arena *arena, const char *name, Error *error) {
    fail(error, ERROR_USAGE, "%s is not set", name);
    return error_add_hint(error, "give --%s, set %s, or name a file with --config", name,
                          setting_variable(arena, name));
}

bool settings_for_broker(Arena *arena, const Settings *settings, BrokerSettings *broker, Error *error) {
    *broker = (BrokerSettings){.urls = settings->amqp_url,
                               .ca_file = settings->amqp_ca_file,
                               .certificate_file = settings->amqp_cert_file,
                               .key_file = settings->amqp_key_file,
                               .heartbeat_ms = settings->heartbeat};
    if (!broker->urls)
        return fail_not_set(arena, "amqp-url", error);
    if (!settings_read_password(arena, settings->amqp_password_file, &broker->password, error))
        return false;
    return broker_check_settings(broker, error);
}

bool settings_for_store(Arena *arena, const Settings *settings, StoreSettings *store, Error *error) {
    *store = (StoreSettings){.url = settings->database_url,
                             .silence_ms = settings->database_timeout,
                             .query_timeout_ms = settings->query_timeout};
    if (!store->url)
        return fail_not_set(arena, "database-url", error);
    return settings_read_password(arena, settings->database_password_file, &store->password, error);
}
