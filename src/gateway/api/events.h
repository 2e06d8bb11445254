/* events.h: a job's response, as one JSON object a line. The first second's are held back, so that a job
 * which fails at once gets a status that says so. After that the status is 200, and a failure is the last
 * event. */
#pragma once

#include "gateway/api/request.h"

/* Starts {"event":"NAME", for the caller to add members to. Ending it returns false if the job should stop.
 */
Buffer *event_begin(ApiRequest *api, const char *name);
bool event_end(ApiRequest *api);

bool event_item(ApiRequest *api, const Column *columns, const char *const *cells);

/* The callback of an import or a match, whose argument is the call. It also keeps the broker's connection
 * alive. */
bool event_progress(void *api, const char *doing, int64_t done, int64_t total);

/* Sends what is held, if it is time. Its argument is the call. */
void events_keep_up(void *argument);

/* Sends what is held. */
void events_finish(ApiRequest *api);
