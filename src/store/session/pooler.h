/* pooler.h: telling a connection pooler that keeps no session from one that does. Private to store/.
 *
 * All that we do rests on a session's settings, prepared statements and locks. A pooler in transaction mode
 * loses those, lends them to strangers, and reports no error. */
#pragma once

#include "store/session/session.h"

/* Fails if the Store's statements may run in different sessions of the server. It changes nothing in any
 * session, so it comes before all that does. */
bool pooler_require_session(Store *store, Error *error);
