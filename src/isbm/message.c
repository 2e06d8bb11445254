#include "isbm/message.h"

#include <jansson.h>
#include <strings.h>

#include "base/text.h"

static json_t *parse(Bytes json, size_t flags) {
    return json_loadb(text_or(json.data, ""), json.length, flags | JSON_ALLOW_NUL | JSON_DECODE_INT_AS_REAL,
                      NULL);
}

static const char *identifier_of(Arena *arena, const json_t *value) {
    const char *text = json_string_value(value);
    return text && text[0] && strlen(text) == json_string_length(value) ? arena_text(arena, text) : NULL;
}

static const char *read_content(Arena *arena, const json_t *holder, IsbmMessage *message) {
    const json_t *content = json_object_get(holder, "inlineContent");
    const char *encoding = json_string_value(json_object_get(holder, "contentEncoding"));
    message->is_inline = content != NULL || json_object_get(holder, "payloadRef");
    content = json_is_string(content) ? content : json_object_get(holder, "content");
    if (!json_is_string(content))
        return json_is_string(json_object_get(holder, "payloadRef"))
                   ? "its content is only referred to, by payloadRef"
                   : "its messageContent has no content that is a string";
    Bytes text = {json_string_value(content), json_string_length(content)};
    Buffer decoded = {0};
    bool is_base64 = encoding && strcasecmp(encoding, "base64") == 0,
         is_sound = !is_base64 || text_parse_base64(text_trim(text), &decoded);
    text = is_base64 ? buffer_bytes(&decoded) : text;
    if (is_sound)
        message->content = (Bytes){arena_copy(arena, text.data, text.length), text.length};
    buffer_free(&decoded);
    return is_sound ? NULL : "its content is not base64, as it says";
}

bool isbm_read_message(Arena *arena, Bytes json, IsbmMessage *message) {
    json_t *object = parse(json, 0);
    *message =
        (IsbmMessage){.id = identifier_of(arena, json_object_get(object, "messageId")), .content = json};
    message->flaw = read_content(arena, json_object_get(object, "messageContent"), message);
    if (!object && (message->id = isbm_find_message_id(arena, json)))
        message->flaw = "it is not well-formed JSON";
    json_decref(object);
    return message->id != NULL;
}

/* Within a JSON string the name's quotes would be escaped, so content cannot pose as it. */
const char *isbm_find_message_id(Arena *arena, Bytes parts) {
    static const char name[] = "\"messageId\"";
    const char *at = parts.length ? memmem(parts.data, parts.length, name, strlen(name)) : NULL;
    if (!at || !(at = memchr(at, ':', parts.length - (size_t)(at - parts.data))))
        return NULL;
    json_t *value = parse((Bytes){at + 1, parts.length - (size_t)(at + 1 - parts.data)},
                          JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK);
    const char *id = identifier_of(arena, value);
    json_decref(value);
    return id;
}

const char *isbm_read_session_id(Arena *arena, Bytes json) {
    json_t *object = parse(json, 0);
    const char *id = identifier_of(arena, json_object_get(object, "sessionId"));
    json_decref(object);
    return id;
}

const char *isbm_write_opening(Arena *arena, const char *channel, const TextList *topics, bool with_filters) {
    Buffer json = {0};
    buffer_add(&json, "{\"topics\":[");
    for (size_t i = 0; i < topics->count; i++) {
        buffer_add(&json, i ? "," : "");
        text_add_json(&json, topics->items[i]);
    }
    buffer_add(&json, with_filters ? "],\"filterExpressions\":[]" : "]");
    if (channel)
        text_add_json_member(&json, "channelUri", channel);
    buffer_add_char(&json, '}');
    return text_take(arena, &json);
}

const char *isbm_write_response(Arena *arena, const char *xml, bool is_inline) {
    Buffer json = {0};
    buffer_add(&json, "{\"messageContent\":{\"mediaType\":\"application/xml\"");
    text_add_json_member(&json, is_inline ? "inlineContent" : "content", xml);
    buffer_add(&json, "}}");
    return text_take(arena, &json);
}
