/* listener.h: the socket that a server listens on. `address` is HOST:PORT, with an IPv6 host in brackets, and
 * `setting` is its name in errors. */
#pragma once

#include "base/error.h"

/* Or -1. */
int listener_open(const char *setting, const char *address, Error *error);

/* Whether only this machine can reach it. */
bool listener_is_local(int listener);
