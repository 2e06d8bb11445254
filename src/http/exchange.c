#include "http/exchange.h"

#include <microhttpd.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/text.h"

enum { LONGEST_HEADER = 2000, LONGEST_DETAIL = 2000 };

const char *http_field(const HttpField *fields, const char *name) {
    while (fields && strcasecmp(fields->name, name) != 0)
        fields = fields->next;
    return fields ? fields->value : NULL;
}

void http_field_add(Arena *arena, HttpField **fields, const char *name, const char *value) {
    while (*fields)
        fields = &(*fields)->next;
    *fields = ARENA_NEW(arena, HttpField);
    **fields = (HttpField){.name = name, .value = value};
}

/* Undoes percent-encoding. False if an escape is malformed or stands for NUL, or the result is not text. */
static bool decode_in_place(char *text, bool plus_is_blank) {
    char *end = text;
    for (const char *at = text; *at; at++, end++) {
        if (*at == '+' && plus_is_blank) {
            *end = ' ';
        } else if (*at != '%') {
            *end = *at;
        } else {
            if (!at[1])
                return false;
            const char digits[] = {at[1], at[2], '\0'};
            if (!text_parse_hex(digits, end, 1) || *end == '\0')
                return false;
            at += strlen(digits);
        }
    }
    *end = '\0';
    return text_is_xml(text);
}

static void split_path(Exchange *exchange, const char *path) {
    char *rest = arena_text(&exchange->arena, path[0] == '/' ? path + 1 : path);
    while (rest) {
        char *segment = strsep(&rest, "/");
        decode_in_place(segment, false);
        text_list_add(&exchange->arena, &exchange->segments, segment);
    }
}

static bool parse_query(Exchange *exchange, char *query) {
    HttpField **tail = &exchange->query;
    while (query) {
        char *value = strsep(&query, "&");
        char *name = strsep(&value, "=");
        if (!decode_in_place(name, true))
            return false;
        if (value && !decode_in_place(value, true))
            return false;
        if (name[0] || value) {
            http_field_add(&exchange->arena, tail, name, text_or(value, ""));
            tail = &(*tail)->next;
        }
    }
    return true;
}

bool exchange_parse_target(Exchange *exchange, const char *target) {
    char *query = arena_text(&exchange->arena, target);
    char *path = strsep(&query, "?");
    split_path(exchange, path);
    if (!decode_in_place(path, false))
        return false;
    exchange->path = path;
    return parse_query(exchange, query);
}

bool exchange_has_content_type(const Exchange *exchange, const char *type) {
    const char *given = text_or(http_field(exchange->headers, "Content-Type"), "");
    return strcspn(given, "; ") == strlen(type) && strncasecmp(given, type, strlen(type)) == 0;
}

void exchange_add_header(Exchange *exchange, const char *name, const char *value) {
    if (value)
        http_field_add(&exchange->arena, &exchange->response.headers, name,
                       text_printable(&exchange->arena, bytes_of(value), LONGEST_HEADER));
}

void exchange_set_header(Exchange *exchange, const char *name, const char *value) {
    for (HttpField *header = exchange->response.headers; header; header = header->next)
        if (strcasecmp(header->name, name) == 0)
            header->value = value;
}

void exchange_remove_header(Exchange *exchange, const char *name) {
    for (HttpField **link = &exchange->response.headers; *link;) {
        if (strcasecmp((*link)->name, name) == 0)
            *link = (*link)->next;
        else
            link = &(*link)->next;
    }
}

bool exchange_respond_if_unmodified(Exchange *exchange, const char *tag) {
    exchange_add_header(exchange, "ETag", tag);
    const char *known = http_field(exchange->headers, "If-None-Match");
    if (!known || !strstr(known, tag))
        return false;
    exchange_respond(exchange, HTTP_NOT_MODIFIED, NULL);
    return true;
}

Buffer *exchange_respond(Exchange *exchange, HttpStatus status, const char *content_type) {
    Response *response = &exchange->response;
    if (response->file)
        fclose(response->file);
    buffer_free(&response->body);
    *response = (Response){.status = status, .content_type = content_type, .headers = response->headers};
    return &response->body;
}

int64_t response_size(const Response *response) {
    struct stat facts;
    if (!response->file)
        return (int64_t)response->body.length;
    return fstat(fileno(response->file), &facts) == 0 ? facts.st_size : 0;
}

void exchange_respond_with_json(Exchange *exchange, HttpStatus status, const char *content_type,
                                JsonWriter *json) {
    Buffer *body = exchange_respond(exchange, status, content_type);
    *body = json->text;
    *json = (JsonWriter){0};
}

/* An error whose kind or code stands for the status. */
static Error error_of_status(HttpStatus status) {
    switch (status) {
    case HTTP_BAD_REQUEST:
    case HTTP_WRONG_METHOD:
    case HTTP_WRONG_MEDIA_TYPE:
        return (Error){.kind = ERROR_USAGE};
    case HTTP_FORBIDDEN:
        return (Error){.code = CODE_DENIED};
    case HTTP_NOT_FOUND:
        return (Error){.code = CODE_NOT_FOUND};
    case HTTP_REQUEST_TIMEOUT:
        return (Error){.code = CODE_TOO_SLOW};
    case HTTP_TOO_LARGE:
    case HTTP_HEADERS_TOO_LARGE:
        return (Error){.code = CODE_TOO_LARGE};
    case HTTP_UNAVAILABLE:
        return (Error){.kind = ERROR_UNAVAILABLE};
    default:
        return (Error){.kind = ERROR_REFUSED};
    }
}

void json_open_problem(JsonWriter *json, const char *name, HttpStatus status, ErrorCode code,
                       const char *detail) {
    Error error = code == CODE_NONE ? error_of_status(status) : (Error){.code = code};
    Arena arena = {0};
    json_open_object(json, name);
    json_write_text(json, "type", "about:blank");
    json_write_text(json, "title", http_status_phrase(status));
    json_write_integer(json, "status", status);
    json_write_text(json, "detail", text_printable(&arena, bytes_of(detail), LONGEST_DETAIL));
    json_write_text(json, "code", error_code_name(&error));
    arena_free(&arena);
}

void exchange_respond_with_problem(Exchange *exchange, HttpStatus status, const char *detail) {
    JsonWriter json = {0};
    json_open_problem(&json, NULL, status, CODE_NONE, detail);
    json_close(&json);
    exchange_respond_with_json(exchange, status, PROBLEM_TYPE, &json);
}

bool exchange_refuse(Exchange *exchange, HttpStatus status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *detail = arena_vprintf(&exchange->arena, format, arguments);
    va_end(arguments);
    exchange->refusal.status = status;
    exchange->refusal.detail = detail;
    if (exchange->refuse)
        exchange->refuse(exchange, status, detail);
    else
        exchange_respond_with_problem(exchange, status, detail);
    return false;
}

bool exchange_refuse_for_error(Exchange *exchange, HttpStatus status, const Error *error) {
    ErrorText detail = error_text(error);
    if (exchange->refuse)
        return exchange_refuse(exchange, status, "%s", detail.text);
    JsonWriter json = {0};
    json_open_problem(&json, NULL, status, error->code, detail.text);
    if (error->hint[0])
        json_write_printable(&json, "hint", wording_apply(&exchange->arena, &wording_of_flags, error->hint));
    json_close(&json);
    exchange_respond_with_json(exchange, status, PROBLEM_TYPE, &json);
    return false;
}

const char *http_status_phrase(HttpStatus status) {
    return MHD_get_reason_phrase_for(status);
}

void exchange_free(Exchange *exchange) {
    exchange_respond(exchange, 0, NULL);
    arena_free(&exchange->arena);
}
