#include "isbm/message_file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <jansson.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/ids.h"
#include "base/json_writer.h"
#include "base/log.h"
#include "base/text.h"
#include "http/fetch.h"

enum { LONGEST_HEADER = 4096 };

static const char *const kind_names[RECORD_KIND_COUNT] = {
    [RECORD_WHOLE] = "whole",
    [RECORD_CUT] = "cut",
    [RECORD_FINISHED] = "finished",
};

static RecordKind kind_named(const char *name) {
    for (RecordKind kind = RECORD_WHOLE; kind < RECORD_KIND_COUNT; kind++)
        if (text_equal(name, kind_names[kind]))
            return kind;
    return RECORD_NONE;
}

/* Returns the length of the whole record, or 0 if it is damaged. `start` is the file's start, and ends in
 * NUL. */
static size_t parse_record(FILE *stream, int64_t file_size, const char *start, Arena *arena,
                           MessageRecord *record) {
    size_t header_length = strcspn(start, "\n") + 1;
    json_t *header = json_loadb(start, header_length - 1, 0, NULL);
    json_int_t length = json_integer_value(json_object_get(header, "length"));
    const char *checksum = arena_text(arena, json_string_value(json_object_get(header, "sha256")));
    record->kind = kind_named(json_string_value(json_object_get(header, "kind")));
    record->session = arena_text(arena, json_string_value(json_object_get(header, "session")));
    record->removal_sent_at = json_integer_value(json_object_get(header, "removal_sent_at"));
    json_decref(header);
    if (record->kind == RECORD_NONE || !record->session || length <= 0 || length > file_size)
        return 0;

    char *body = arena_alloc(arena, (size_t)length + 1);
    if (fseek(stream, (long)header_length, SEEK_SET) != 0)
        return 0;
    record->body = (Bytes){body, fread(body, 1, (size_t)length, stream)};
    Digest digest = digest_of(record->body);
    return text_equal(digest_format(&digest).text, checksum) ? header_length + (size_t)length : 0;
}

static bool fail_to_read(const MessageFile *file, Error *error) {
    return fail(error, ERROR_USAGE, "isbm-state-directory: cannot read \"%s\": %s", file->path,
                strerror(errno));
}

static bool read_record(MessageFile *file, FILE *stream, Arena *arena, MessageRecord *record,
                        bool *is_damaged, Error *error) {
    char start[LONGEST_HEADER + 1] = "";
    struct stat status;
    if (fstat(fileno(stream), &status) != 0)
        return fail_to_read(file, error);
    if (fread(start, 1, LONGEST_HEADER, stream) > 0 && start[0] != '\0' && !ferror(stream)) {
        clearerr(stream);
        file->used_length = parse_record(stream, status.st_size, start, arena, record);
        *is_damaged = file->used_length == 0;
    }
    return !ferror(stream) || fail_to_read(file, error);
}

static bool set_aside(const MessageFile *file, Arena *arena, Error *error) {
    const char *new_path = arena_printf(arena, "%s.damaged", file->path);
    if (rename(file->path, new_path) != 0)
        return fail(error, ERROR_USAGE, "isbm-state-directory: cannot move the damaged \"%s\" aside: %s",
                    file->path, strerror(errno));
    log_event(LOG_ERROR, NULL,
              "the last message was not written whole, and what there is of it is in \"%s\"; if the server "
              "takes a message away when it is read, that message must be sent again",
              new_path);
    return true;
}

bool message_file_open(MessageFile *file, Arena *arena, const StateFile *state, int64_t longest_message,
                       Arena *record_arena, MessageRecord *record, Error *error) {
    *file = (MessageFile){
        .path = arena_printf(arena, "%s.message", state->path),
        .directory = state->directory,
        .room = LONGEST_HEADER + FETCH_CUT_LENGTH + longest_message,
    };
    *record = (MessageRecord){0};
    FILE *stream = fopen(file->path, "rbe");
    if (!stream)
        return errno == ENOENT || fail_to_read(file, error);
    bool is_damaged = false;
    bool was_read = read_record(file, stream, record_arena, record, &is_damaged, error);
    fclose(stream);
    if (!was_read || !is_damaged)
        return was_read;
    *record = (MessageRecord){0};
    return set_aside(file, arena, error);
}

/* By its name each time, so that nothing is written to a file that has been deleted. */
static int open_for_writing(const MessageFile *file) {
    return open(file->path, O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
}

/* This and the next two return 0 or an errno. */
static int write_at(int descriptor, Bytes bytes, off_t offset) {
    for (size_t done = 0; done < bytes.length;) {
        ssize_t written = pwrite(descriptor, bytes.data + done, bytes.length - done, offset + (off_t)done);
        if (written < 0 && errno != EINTR)
            return errno;
        if (written > 0)
            done += (size_t)written;
    }
    return 0;
}

static int sync_file(const MessageFile *file, int descriptor) {
    if (fsync(descriptor) != 0)
        return errno;
    return file->has_room ? 0 : state_sync_directory(file->directory);
}

static int make_room(MessageFile *file, int descriptor) {
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return errno;
    if (status.st_size <= file->room)
        file->has_room = false;
    /* A write at the far end shows a limit on the size of files, and a disk that has become read-only. */
    off_t end = file->room > (off_t)file->used_length ? file->room : (off_t)file->used_length;
    const Bytes zero = {"", 1};
    if (file->has_room)
        return write_at(descriptor, zero, end);

    int failure = posix_fallocate(descriptor, 0, end + 1);
    if (failure) {
        /* What was allocated before it failed is of no use, and others need it. */
        return ftruncate(descriptor, status.st_size) == 0 ? failure : errno;
    }
    failure = write_at(descriptor, zero, end);
    return failure ? failure : sync_file(file, descriptor);
}

bool message_file_reserve(MessageFile *file, Error *error) {
    int descriptor = open_for_writing(file);
    int failure = descriptor < 0 ? errno : make_room(file, descriptor);
    if (descriptor >= 0)
        close(descriptor);
    file->has_room = failure == 0;
    if (file->has_room)
        return true;
    return fail(error, ERROR_UNAVAILABLE,
                "nothing is read, since it could not be kept: could not set aside %" PRId64
                " bytes in \"%s\": %s; make room in isbm-state-directory, or lower isbm-max-size",
                file->room, file->path, strerror(failure));
}

static void format_record(const MessageRecord *record, Buffer *text) {
    Digest digest = digest_of(record->body);
    JsonWriter header = {0};
    json_open_object(&header, NULL);
    json_write_integer(&header, "length", (int64_t)record->body.length);
    json_write_integer(&header, "removal_sent_at", record->removal_sent_at);
    json_write_text(&header, "kind", kind_names[record->kind]);
    json_write_text(&header, "session", record->session);
    json_write_text(&header, "sha256", digest_format(&digest).text);
    json_close(&header);
    json_end_line(&header);
    buffer_append(text, header.text.data, header.text.length);
    buffer_free(&header.text);
    buffer_append(text, record->body.data, record->body.length);
}

bool message_file_write(MessageFile *file, const MessageRecord *record, Error *error) {
    Buffer text = {0};
    format_record(record, &text);
    size_t record_length = text.length;
    if (file->used_length > record_length) {
        size_t leftover = file->used_length - record_length;
        memset(buffer_reserve(&text, leftover), 0, leftover);
        buffer_commit(&text, leftover);
    }
    int descriptor = open_for_writing(file);
    int failure = descriptor < 0 ? errno : write_at(descriptor, buffer_bytes(&text), 0);
    if (!failure)
        failure = sync_file(file, descriptor);
    if (descriptor >= 0)
        close(descriptor);
    file->used_length = failure ? text.length : record_length;
    buffer_free(&text);
    if (!failure)
        return true;
    file->has_room = false;
    return fail(error, ERROR_UNAVAILABLE, "could not write \"%s\": %s", file->path, strerror(failure));
}
