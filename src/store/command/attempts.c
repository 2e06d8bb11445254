#include "store/command/attempts.h"

#include "store/session/rows.h"
#include "store/session/session.h"

static PGresult *run_on(Store *store, const char *sql, const Digest *message, Error *error) {
    if (PQtransactionStatus(store->connection) == PQTRANS_INERROR &&
        !session_execute(store, "ROLLBACK", NULL, error))
        return NULL;
    Params params = {0};
    params_digest(&params, message);
    PGresult *result = session_query(store, sql, &params, error);
    params_free(&params);
    return result;
}

bool attempt_begin(Store *store, const Digest *message, Attempts *attempts, Error *error) {
    PGresult *result = run_on(store, "SELECT * FROM begin_attempt($1)", message, error);
    if (!result)
        return false;
    Row row = {result, 0, 0};
    attempts->count = row_number(&row);
    attempts->executed_at = row_number(&row);
    PQclear(result);
    return true;
}

bool attempt_end(Store *store, const Digest *message, Error *error) {
    PGresult *result = run_on(store, "SELECT end_attempt($1)", message, error);
    PQclear(result);
    return result != NULL;
}
