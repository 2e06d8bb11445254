/* What the gateway's look-ups are compared with: CLIENTS connections to the broker, each asking for one after
 * another with the same function. Prints how many a second.
 *
 * Usage: look_ups AMQP_URL CLIENTS SECONDS ID... */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "client/read/resolve.h"

enum { HEARTBEAT_MS = 30000, TIMEOUT_MS = 60000 };

static const char *url;
static char **ids;
static int id_count;
static int64_t seconds;
static _Atomic int64_t answered;
static pthread_barrier_t connected;

static void require(bool holds, const Error *error) {
    if (!holds) {
        fprintf(stderr, "%s\n", error_text(error).text);
        exit(1);
    }
}

static bool is_registered(void *unused, const Resolution *resolution, Error *error) {
    (void)unused;
    if (!resolution->equivalences)
        return fail(error, ERROR_REFUSED, "not registered");
    return true;
}

static void *look_up(void *unused) {
    Client client;
    Error error;
    BrokerSettings settings = {.urls = url, .heartbeat_ms = HEARTBEAT_MS};
    require(client_open(&client, &settings, "benchmark", TIMEOUT_MS, &error), &error);
    pthread_barrier_wait(&connected);
    int64_t end = clock_millis() + 1000 * seconds;
    while (clock_millis() < end) {
        Arena arena = {0};
        TextList wanted = {0};
        text_list_add(&arena, &wanted, ids[answered % id_count]);
        ResolutionHandler handler = {.take = is_registered};
        require(resolve_identifiers(&client, &(ResolveScope){0}, &wanted, &handler, &error), &error);
        arena_free(&arena);
        answered++;
    }
    client_close(&client);
    return unused;
}

int main(int count, char **arguments) {
    enum { FIRST_ID = 4 };
    require(count > FIRST_ID, &(Error){.message = "usage: look_ups AMQP_URL CLIENTS SECONDS ID..."});
    unsigned clients = (unsigned)strtoul(arguments[2], NULL, 10);
    pthread_t *threads = memory_zeroed(clients * sizeof *threads);
    url = arguments[1];
    seconds = strtol(arguments[3], NULL, 10);
    ids = arguments + FIRST_ID;
    id_count = count - FIRST_ID;
    pthread_barrier_init(&connected, NULL, clients);
    for (unsigned i = 0; i < clients; i++)
        pthread_create(&threads[i], NULL, look_up, NULL);
    for (unsigned i = 0; i < clients; i++)
        pthread_join(threads[i], NULL);
    free(threads);
    printf("%f\n", (double)answered / (double)seconds);
    return 0;
}
