/* supervisor.h: running as a service: its signals, and telling systemd how it is, by the datagrams of
 * sd_notify(3). */
#pragma once

#include <stdint.h>

/* Before any thread starts. Returns a signalfd, at which alone SIGTERM, SIGINT and SIGHUP then arrive. */
int supervisor_prepare_process(void);

/* How soon systemd wants to hear "WATCHDOG=1" again; 0 if it does not. */
int64_t supervisor_watchdog_ms(void);

/* Does nothing unless NOTIFY_SOCKET is set, and never waits. */
void supervisor_notify(const char *state);
