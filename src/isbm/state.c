#include "isbm/state.h"

#include <errno.h>
#include <fcntl.h>
#include <jansson.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/ids.h"
#include "base/log.h"
#include "base/text.h"

enum { LONGEST_LOGGED_ANSWER = 4000 };

int state_sync_directory(const char *directory) {
    int descriptor = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0)
        return errno;
    int failure = fsync(descriptor) == 0 ? 0 : errno;
    close(descriptor);
    return failure == EINVAL ? 0 : failure; /* some file systems have no such step */
}

static void make_directories(Arena *arena, const char *directory) {
    char *path = arena_printf(arena, "%s/", directory);
    for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        if (mkdir(path, S_IRWXU) == 0)
            state_sync_directory(arena_printf(arena, "%s/..", path));
    }
}

static const char *path_for(Arena *arena, const BridgeSettings *settings, ChannelKind kind) {
    Buffer subject = {0};
    buffer_printf(&subject, "%s\n%s", settings->url, settings->channels[kind].uri);
    for (size_t i = 0; i < settings->topics.count; i++)
        buffer_printf(&subject, "\n%s", settings->topics.items[i]);
    Digest digest = digest_of(buffer_bytes(&subject));
    buffer_free(&subject);
    return arena_printf(arena, "%s/isbm-%s-%.16s.json", settings->state_directory,
                        kind == CHANNEL_REQUESTS ? "requests" : "publications", digest_format(&digest).text);
}

static bool load(const char *path, Sessions *sessions, Error *error) {
    const char *current = "", *former = "";
    int has_flat_routes = 0;
    json_t *json = json_load_file(path, 0, NULL);
    bool is_sound = access(path, F_OK) != 0 || json_unpack(json, "{sssssb}", "current", &current, "former",
                                                           &former, "flat_routes", &has_flat_routes) == 0;
    snprintf(sessions->current, sizeof sessions->current, "%s", current);
    snprintf(sessions->former, sizeof sessions->former, "%s", former);
    sessions->has_flat_routes = has_flat_routes;
    json_decref(json);
    return is_sound || fail(error, ERROR_USAGE,
                            "\"%s\" cannot be read; remove it to start with a new session, which lacks what "
                            "waits in the old one",
                            path);
}

bool state_open(Arena *arena, const BridgeSettings *settings, ChannelKind kind, StateFile *file,
                Sessions *sessions, Error *error) {
    make_directories(arena, settings->state_directory);
    file->directory = settings->state_directory;
    file->path = path_for(arena, settings, kind);
    file->lock =
        open(arena_printf(arena, "%s.lock", file->path), O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (file->lock < 0)
        return fail(error, ERROR_USAGE, "isbm-state-directory: cannot write in \"%s\": %s",
                    settings->state_directory, strerror(errno));
    if (flock(file->lock, LOCK_EX | LOCK_NB) != 0)
        return fail(error, ERROR_REFUSED, "another bridge is serving %s from \"%s\"",
                    settings->channels[kind].uri, settings->state_directory);
    return load(file->path, sessions, error);
}

static bool write_sessions(const StateFile *file, const Sessions *sessions, Error *error) {
    AtomicFile whole;
    if (!atomic_file_open(&whole, file->path, error))
        return false;
    json_t *json = json_pack("{sssssb}", "current", sessions->current, "former", sessions->former,
                             "flat_routes", sessions->has_flat_routes);
    json_dumpf(json, whole.stream, 0);
    json_decref(json);
    return atomic_file_close(&whole, true, error);
}

static bool write_answer(const StateFile *file, const char *path, Bytes answer, Error *error) {
    AtomicFile whole;
    if (!atomic_file_open(&whole, path, error))
        return false;
    fwrite(answer.data, 1, answer.length, whole.stream);
    if (!atomic_file_close(&whole, true, error))
        return false;
    int failure = state_sync_directory(file->directory);
    return !failure ||
           fail(error, ERROR_UNAVAILABLE, "could not write \"%s\": %s", file->directory, strerror(failure));
}

void state_keep_unusable(const StateFile *file, Arena *arena, Bytes answer) {
    Digest digest = digest_of(answer);
    const char *path = arena_printf(arena, "%s.%.16s.unusable", file->path, digest_format(&digest).text);
    Error error;
    if (write_answer(file, path, answer, &error))
        log_event(LOG_ERROR, NULL, "the answer to a read has no usable messageId, and is kept in \"%s\"",
                  path);
    else
        log_event(LOG_ERROR, LOG_FIELDS("answer", text_printable(arena, answer, LONGEST_LOGGED_ANSWER)),
                  "the answer to a read has no usable messageId, and is not kept: %s",
                  error_text(&error).text);
}

bool state_save(const StateFile *file, const Sessions *sessions, Error *error) {
    if (!write_sessions(file, sessions, error))
        return fail(error, ERROR_UNAVAILABLE, "isbm-state-directory: %s", error_text(error).text);
    int failure = state_sync_directory(file->directory);
    if (failure)
        return fail(error, ERROR_UNAVAILABLE, "isbm-state-directory: could not write \"%s\": %s",
                    file->directory, strerror(failure));
    return true;
}
