/* close.c: ending a subscription or a connection. */
#include <stdlib.h>

#include "base/clock.h"
#include "broker/frames.h"

enum { CLOSE_MS = 3000, FRAME_WAIT_MICROS = 100000 };

/* Sends a method and waits for its answer, dropping all else that arrives. The library's own calls would keep
 * every delivery that is still on its way in memory. */
static void call_discarding(Broker *broker, amqp_channel_t channel, amqp_method_number_t method, void *fields,
                            amqp_method_number_t answer) {
    int status = amqp_send_method(broker->connection, channel, method, fields);
    int64_t deadline = clock_millis() + CLOSE_MS;
    while (status == AMQP_STATUS_OK || status == AMQP_STATUS_TIMEOUT) {
        amqp_frame_t frame;
        status = frame_read(broker, &frame, FRAME_WAIT_MICROS);
        if (status == AMQP_STATUS_OK) {
            if (frame.frame_type == AMQP_FRAME_METHOD && frame.payload.method.id == answer)
                return;
            if (frame.frame_type != AMQP_FRAME_HEARTBEAT)
                deadline = clock_millis() + CLOSE_MS;
        }
        if (clock_millis() > deadline)
            return;
    }
}

void broker_flush_acknowledgements(Broker *broker) {
    if (broker->is_open && broker->consumer_tag)
        call_discarding(broker, CHANNEL, AMQP_BASIC_CANCEL_METHOD,
                        &(amqp_basic_cancel_t){amqp_cstring_bytes(broker->consumer_tag), false},
                        AMQP_BASIC_CANCEL_OK_METHOD);
}

void broker_close(Broker *broker) {
    if (!broker)
        return;
    if (broker->is_open && !broker->is_blocked)
        call_discarding(broker, 0, AMQP_CONNECTION_CLOSE_METHOD,
                        &(amqp_connection_close_t){.reply_code = AMQP_REPLY_SUCCESS,
                                                   .reply_text = amqp_cstring_bytes("")},
                        AMQP_CONNECTION_CLOSE_OK_METHOD);
    amqp_destroy_connection(broker->connection);
    message_free(broker->incoming);
    buffer_free(&broker->unconfirmed);
    buffer_free(&broker->input);
    empty_amqp_pool(&broker->decoded);
    arena_free(&broker->arena);
    free(broker);
}
