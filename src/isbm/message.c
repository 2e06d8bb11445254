#include "isbm/message.h"

#include <jansson.h>
#include <strings.h>

#include "base/json_writer.h"
#include "base/text.h"
#include "bod/encoding.h"

static json_t *parse(Bytes json, size_t flags) {
    return json_loadb(text_or(json.data, ""), json.length, flags | JSON_ALLOW_NUL | JSON_DECODE_INT_AS_REAL,
                      NULL);
}

static const char *identifier_of(Arena *arena, const json_t *value) {
    const char *text = json_string_value(value);
    return text && text[0] && strlen(text) == json_string_length(value) ? arena_text(arena, text) : NULL;
}

/* Whether the processor, going by the XML declaration, would take these bytes for anything but UTF-8. */
static bool would_be_misread(Bytes utf8) {
    XmlInput input = encoding_prepare(utf8, false);
    Bytes read = text_trim(input.xml);
    Bytes meant = text_trim(utf8);
    bool is_misread =
        input.damage[0] || read.length != meant.length || memcmp(read.data, meant.data, meant.length) != 0;
    buffer_free(&input.converted);
    return is_misread;
}

/* A JSON string is Unicode, whatever encoding the document had before it was put there. A declaration that
 * would mislead is corrected. Any other stays, so that the BOD is a duplicate of the same one sent another
 * way. */
static Bytes copy_as_utf8_document(Arena *arena, Bytes text) {
    Bytes name = encoding_find_declared(text_trim(text));
    if (!name.data || !would_be_misread(text))
        return (Bytes){arena_copy(arena, text.data, text.length), text.length};
    size_t name_start = (size_t)(name.data - text.data);
    size_t name_end = name_start + name.length;
    Buffer document = {0};
    buffer_append(&document, text.data, name_start);
    buffer_add(&document, "UTF-8");
    buffer_append(&document, text.data + name_end, text.length - name_end);
    size_t length = document.length;
    return (Bytes){text_take_buffer(arena, &document), length};
}

/* White space may be anywhere in it: MIME and .NET break it into lines. */
static bool decode_base64(Arena *arena, Bytes text, Bytes *content) {
    char *digits = arena_alloc(arena, text.length + 1);
    size_t count = 0;
    for (size_t i = 0; i < text.length; i++)
        if (!text_is_space(text.data[i]))
            digits[count++] = text.data[i];
    Buffer decoded = {0};
    bool is_base64 = text_parse_base64((Bytes){digits, count}, &decoded);
    if (is_base64)
        *content = (Bytes){arena_copy(arena, decoded.data, decoded.length), decoded.length};
    buffer_free(&decoded);
    return is_base64;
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
    if (!encoding || strcasecmp(encoding, "base64") != 0) {
        message->content = copy_as_utf8_document(arena, text);
        return NULL;
    }
    return decode_base64(arena, text, &message->content) ? NULL : "its content is not base64, as it says";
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

bool isbm_read_cut_message(Arena *arena, Bytes parts, IsbmMessage *message) {
    static const char inline_name[] = "\"inlineContent\"";
    *message = (IsbmMessage){
        .id = isbm_find_message_id(arena, parts),
        .content = bytes_of(""),
        .is_inline = memmem(parts.data, parts.length, inline_name, strlen(inline_name)) != NULL,
    };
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
    JsonWriter json = {0};
    json_open_object(&json, NULL);
    json_open_array(&json, "topics");
    for (size_t i = 0; i < topics->count; i++)
        json_write_text(&json, NULL, topics->items[i]);
    json_close(&json);
    if (with_filters) {
        json_open_array(&json, "filterExpressions");
        json_close(&json);
    }
    if (channel)
        json_write_text(&json, "channelUri", channel);
    json_close(&json);
    return text_take_buffer(arena, &json.text);
}

const char *isbm_write_response(Arena *arena, const char *xml, bool is_inline) {
    JsonWriter json = {0};
    json_open_object(&json, NULL);
    json_open_object(&json, "messageContent");
    json_write_text(&json, "mediaType", "application/xml");
    json_write_text(&json, is_inline ? "inlineContent" : "content", xml);
    json_close(&json);
    json_close(&json);
    return text_take_buffer(arena, &json.text);
}
