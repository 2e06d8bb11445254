#include "gateway/gateway.h"

#include "base/log.h"
#include "cli/subcommand.h"

static bool run(Invocation *invocation, Error *error) {
    Settings *settings = &invocation->settings;
    GatewaySettings gateway = {
        .timeout_ms = settings->timeout,
        .broker_connections = settings->broker_connections,
        .address = settings->http,
        .certificate_file = settings->http_cert_file,
        .key_file = settings->http_key_file,
        .cookie_key_file = settings->http_cookie_key_file,
        .cookie_life_ms = settings->http_cookie_life,
        .is_behind_proxy = settings->http_tls_proxy == CHOICE_ON,
        .most_connections = settings->http_connections,
        .patience_ms = settings->http_timeout,
        .longest_body = settings->http_max_body,
        .longest_file = settings->http_max_file,
    };
    /* A gateway may share its configuration with a processor, but not its login. */
    settings->amqp_password_file = NULL;
    log_configure((LogLevel)settings->log_level, settings->log_format != 0);
    if (!settings_for_broker(invocation->arena, settings, &gateway.broker, error))
        return false;
    return gateway_run(&gateway, error);
}

const Subcommand gateway_subcommand = {
    .name = "gateway",
    .summary = "serve the console, JSON, SOAP, BODs, PPS and EIE over HTTP",
    .details =
        "Answers at /, /api/v1/, /soap, /bods, /pps/ and /eie/ until SIGTERM or SIGINT. It sends each "
        "request through the broker under its caller's own name and password, so the policy and the journal "
        "cover it; a login in amqp-url is not used. It keeps nothing, and any number can run side by side.",
    .example = "cirbus gateway --http 127.0.0.1:8080 --amqp-url amqp://mq/",
    .groups = FOR_BROKER | FOR_CLIENT | FOR_GATEWAY,
    .run = run,
};
