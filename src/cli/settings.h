/* settings.h: what can be set by a flag, a CIRBUS_ variable or the configuration file, in that order of
 * precedence. */
#pragma once

#include "broker/broker.h"
#include "client/options/option.h"
#include "store/session/store.h"

typedef enum {
    FOR_BROKER = 1 << 0,
    FOR_DATABASE = 1 << 1,
    FOR_CLIENT = 1 << 2, /* those that wait for a processor's reply */
    FOR_SERVE = 1 << 3,
    FOR_QUEUES = 1 << 4, /* those that must know all of a processor's queues */
    FOR_GATEWAY = 1 << 5,
    FOR_ISBM = 1 << 6,
} SettingGroup;

enum { CHOICE_ALLOW, CHOICE_DENY };
enum { CHOICE_ON, CHOICE_OFF };

typedef struct {
    const char *config;
    const char *amqp_url, *amqp_password_file, *amqp_ca_file, *amqp_cert_file, *amqp_key_file;
    int64_t heartbeat;
    const char *database_url, *database_password_file, *query_database_url;
    int64_t database_timeout;
    int64_t timeout;
    TextList queues;
    const char *policy;
    int new_registries, new_categories, duplicates, events;
    int64_t max_request_size, max_reply_size, query_timeout, query_sessions;
    const char *listen;
    const char *http, *http_cert_file, *http_key_file, *http_cookie_key_file;
    int http_tls_proxy;
    int64_t http_connections, http_timeout, http_max_body, http_max_file, http_cookie_life,
        broker_connections;
    const char *isbm_url, *isbm_request_channel, *isbm_publication_channel, *isbm_user, *isbm_password_file;
    const char *isbm_publication_user, *isbm_publication_password_file, *isbm_ca_file, *isbm_state_directory,
        *isbm_queue;
    TextList isbm_topics;
    int64_t isbm_poll, isbm_max_size;
    int log_level, log_format;
} Settings;

extern const Option settings_table[];

/* The bit that stands for this row of the table in a set of settings. */
uint64_t setting_bit(const Option *setting);

/* Fills in every setting that no flag gave. `by_flag` is the set of those that one did. */
bool settings_complete(Arena *arena, Settings *settings, uint64_t by_flag, Error *error);

/* The first line of the file; NULL if there is no path. */
bool settings_read_password(Arena *arena, const char *path, const char **password, Error *error);

/* These fail if the URL is missing or a file cannot be used. */
bool settings_for_broker(Arena *arena, const Settings *settings, BrokerSettings *broker, Error *error);
bool settings_for_store(Arena *arena, const Settings *settings, StoreSettings *store, Error *error);
