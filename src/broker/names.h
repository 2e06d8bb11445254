/* names.h: the queues, exchanges and headers that users' programs depend on. */
#pragma once

#define QUEUE_REQUESTS "cir.requests"
#define QUEUE_BULK "cir.bulk"
#define QUEUE_QUERIES "cir.queries"
#define STANDARD_QUEUES QUEUE_REQUESTS, QUEUE_BULK, QUEUE_QUERIES
#define QUEUE_DEAD "cir.dead"
#define QUEUE_STATUS "cir.status"
#define DIRECT_REPLIES "amq.rabbitmq.reply-to"
#define EXCHANGE_REPLIES "cir.replies"
#define EXCHANGE_EVENTS "cir.events"

#define HEADER_OUTCOME "cir-outcome"
#define HEADER_POSITION "cir-position"
#define HEADER_DUPLICATE "cir-duplicate"
#define HEADER_LIMIT "cir-limit"
#define LIMIT_OF_REPLIES "max-reply-size"
#define HEADER_TRACE "traceparent"
#define HEADER_RETURNS "x-delivery-count" /* RabbitMQ's own */

/* On a dead letter. */
#define HEADER_REASON "cir-reason"
#define HEADER_DETAIL "cir-detail"
#define HEADER_QUEUE "cir-queue"
#define HEADER_USER "cir-user"
#define HEADER_BOD_ID "cir-bodid"
#define HEADER_SENDER "cir-sender"
#define HEADER_ORDER "cir-order" /* its place among the letters, which it keeps through a retry */

/* The LogicalID of the requests by which "cirbus status" sees that a queue is answered. */
#define SENDER_STATUS "cirbus status"

/* The one cir-reason that no ConfirmBOD gives, since it could not be delivered. */
#define REASON_REPLY_REFUSED "ReplyRefused"

#define XML_CONTENT_TYPE "application/xml"
