/* supervisor.h: telling systemd how the service is, by the datagrams of sd_notify(3). */
#pragma once

/* Does nothing unless NOTIFY_SOCKET is set, and never waits. */
void supervisor_notify(const char *state);
