/* status_broker.h: what "cirbus status" says of the broker, the queues and the processors. */
#pragma once

#include "cli/commands/status_report.h"

void status_check_broker(StatusReport *report, const BrokerSettings *settings);
