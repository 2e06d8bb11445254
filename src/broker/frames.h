/* frames.h: the next frame from the broker. Private to broker/.
 *
 * After a message whose headers rabbitmq-c cannot decode, it can read nothing more from that connection. So a
 * Broker that has to get past such messages cuts the stream into frames itself, and hides nested headers from
 * the decoder. */
#pragma once

#include "broker/connection.h"

/* Before a TLS socket is opened: lets frame_read find its session. */
void frames_watch_tls(Broker *broker, amqp_socket_t *socket);

/* Returns a status of rabbitmq-c's. The frame is valid until the next call. */
int frame_read(Broker *broker, amqp_frame_t *frame, int timeout_micros);
