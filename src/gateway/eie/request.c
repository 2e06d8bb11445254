#include "gateway/eie/request.h"

#include "base/text.h"
#include "gateway/eie/filter.h"
#include "table/heading.h"

enum { MOST_VALUES = 1000, MOST_ENTRIES = 10000 };

typedef struct {
    Arena *arena;
    const char *key, *category;
    EieRequest *request;
    Error *error;
} EieReader;

const char *eie_operation_name(EieOperation operation) {
    static const char *const names[] = {"GetObjects", "GetObjectAttributeHistory", "UpdateObjects", NULL};
    return names[operation];
}

/* All of the node's children but a Key. */
static bool read_values(const EieReader *reader, const XmlNode *node, EieValue **tail) {
    int count = 0;
    for (const XmlNode *child = node ? node->children : NULL; child; child = child->next) {
        if (text_equal(child->name, "Key"))
            continue;
        count++;
        if (count > MOST_VALUES)
            return xml_fail(node, CODE_TOO_LARGE, reader->error, "it may have %d attributes at most",
                            MOST_VALUES);
        Bytes text = text_trim(bytes_of(child->text));
        EieValue *value = ARENA_NEW(reader->arena, EieValue);
        *tail = value;
        *value =
            (EieValue){.element = child->name, .text = arena_copy(reader->arena, text.data, text.length)};
        if (!eie_read_aspect(reader->arena, reader->key, child, &value->aspect, reader->error))
            return false;
        tail = &value->next;
    }
    return true;
}

/* `holder` is the Key, or has it. */
static bool read_key(const EieReader *reader, const XmlNode *holder, EieTarget *target) {
    const XmlNode *key =
        text_equal(holder->name, "Key") && !xml_child(holder, "Key") ? holder : xml_child(holder, "Key");
    if (!read_values(reader, key, &target->key))
        return false;
    for (EieValue *part = target->key; part; part = part->next)
        if (text_equal(part->aspect.field, "IDInSource")) {
            text_collapse_spaces((char *)part->text);
            target->id = part->text;
        }
    if (target->key)
        return true;
    return xml_fail(holder, CODE_INVALID, reader->error, "expected a Key with at least one attribute");
}

static bool read_targets(const EieReader *reader, const XmlNode *list, const char *element) {
    EieRequest *request = reader->request;
    for (const XmlNode *node = list->children; node; node = node->next)
        request->target_count++;
    request->targets = ARENA_ARRAY(reader->arena, EieTarget, request->target_count + 1);
    EieTarget *target = request->targets;
    for (const XmlNode *node = list->children; node; node = node->next, target++) {
        if (!text_equal(eie_decode_name(reader->arena, node->name), element))
            return xml_fail(node, CODE_INVALID, reader->error, "expected %s",
                            eie_encode_name(reader->arena, element));
        if (!read_key(reader, node, target) ||
            (request->operation == EIE_UPDATE && !read_values(reader, node, &target->updates)))
            return false;
    }
    return true;
}

static bool read_flag(const EieReader *reader, const XmlNode *node, const char *name, bool *flag) {
    const char *text = xml_child_text(reader->arena, node, name);
    const char *meant = text && text[0] ? boolean_parse_loosely(text) : "false";
    *flag = text_equal(meant, "true");
    if (meant)
        return true;
    return xml_fail(xml_child(node, name), CODE_INVALID, reader->error, "expected true or false");
}

static bool read_time(const EieReader *reader, const XmlNode *node, const char *name, const char **time) {
    const XmlNode *child = xml_child(node, name);
    if (!child)
        return true;
    return eie_read_time(reader->arena, child, time, reader->error);
}

static bool read_missing(const EieReader *reader, const XmlNode *node) {
    const char *text = xml_child_text(reader->arena, node, "ReportMissingOptionalData");
    const char *flag = text ? boolean_parse_loosely(text) : NULL;
    if (!text || text_equal(flag, "true") || text_equal_loosely(text, "Error") ||
        text_equal_loosely(text, "AsError"))
        return true;
    bool warns = text_equal_loosely(text, "Warning") || text_equal_loosely(text, "AsWarning");
    reader->request->missing = warns ? MISSING_IS_WARNING : MISSING_IS_LEFT_OUT;
    if (warns || flag || text_equal_loosely(text, "None"))
        return true;
    return xml_fail(node, CODE_UNSUPPORTED, reader->error,
                    "ReportMissingOptionalData: expected Error, Warning or None");
}

static bool read_get(const EieReader *reader, const XmlNode *node) {
    EieRequest *request = reader->request;
    const XmlNode *keys = xml_child(node, "KeyList");
    const XmlNode *filter = xml_child(node, "AttrFilter");
    const XmlNode *parameters = xml_child(node, "Parameters");
    const char *time = NULL;
    if (!xml_check_children(node,
                            NAMES("AllowPartialFailure", "KeyList", "AttrFilter", "AttrsToExport",
                                  "Parameters", "ReportMissingOptionalData"),
                            reader->error) ||
        (parameters &&
         !xml_check_children(parameters, NAMES("PIT", "ReportMissingOptionalData"), reader->error)))
        return false;
    if (!keys == !filter)
        return xml_fail(node, CODE_INVALID, reader->error, "expected either a KeyList or an AttrFilter");
    if (keys && !read_targets(reader, keys, "Key"))
        return false;
    if (filter && !eie_read_filter(reader->arena, reader->key, filter, &request->filter, reader->error))
        return false;
    if (!read_values(reader, xml_child(node, "AttrsToExport"), &request->exported))
        return false;
    if (!read_missing(reader, node) || !read_missing(reader, parameters))
        return false;
    if (!read_time(reader, parameters, "PIT", &time))
        return false;
    if (!time)
        return true;
    return as_of_parse(time, &request->point_in_time);
}

static bool read_history_parameters(const EieReader *reader, const XmlNode *node) {
    EieRequest *request = reader->request;
    const char *most = xml_child_text(reader->arena, node, "MaxEntries");
    const char *rollup = xml_child_text(reader->arena, node, "RollupType");
    if (!xml_check_children(node,
                            NAMES("EarliestTime", "LatestTime", "RollupType", "RollupPeriod", "RollupUnits",
                                  "MaxEntries", "NextEntry"),
                            reader->error))
        return false;
    bool wants_rollup = xml_child(node, "RollupPeriod") != NULL;
    if (rollup)
        wants_rollup = rollup[0] && !text_equal_loosely(rollup, "None");
    if (wants_rollup)
        return xml_fail(node, CODE_UNSUPPORTED, reader->error, NO_MEASUREMENTS ", so it has no rollups");
    if (most && !text_parse_count(most, &request->most_entries))
        return xml_fail(node, CODE_INVALID, reader->error,
                        "MaxEntries: expected a whole number, found \"%.100s\"", most);
    if (request->most_entries == 0 || request->most_entries > MOST_ENTRIES)
        request->most_entries = MOST_ENTRIES;
    return read_time(reader, node, "EarliestTime", &request->earliest) &&
           read_time(reader, node, "LatestTime", &request->latest) &&
           read_time(reader, xml_child(node, "NextEntry"), "Time", &request->earliest);
}

static bool read_history(const EieReader *reader, const XmlNode *node) {
    EieRequest *request = reader->request;
    const XmlNode *parameters = xml_child(node, "HistoryParameters");
    request->targets = ARENA_NEW(reader->arena, EieTarget);
    request->target_count = 1;
    if (!xml_check_children(node, NAMES("Key", "AttrToExport", "HistoryParameters"), reader->error) ||
        !read_key(reader, node, request->targets) ||
        !read_values(reader, xml_child(node, "AttrToExport"), &request->exported))
        return false;
    if (!request->exported || request->exported->next)
        return xml_fail(node, CODE_INVALID, reader->error, "expected an AttrToExport with one attribute");
    if (request->exported->aspect.system)
        return xml_fail(node, CODE_UNSUPPORTED, reader->error,
                        "another system's name has no history here; CIRID has");
    return read_history_parameters(reader, parameters ? parameters : &(XmlNode){.name = "HistoryParameters"});
}

static bool read_update(const EieReader *reader, const XmlNode *node) {
    const char *mode = xml_child_text(reader->arena, node, "HistoricalMode");
    if (!xml_check_children(node, NAMES("AllowPartialFailure", "HistoricalMode", "Objects"), reader->error))
        return false;
    if (mode && mode[0] && !text_equal(boolean_parse_loosely(mode), "false"))
        return xml_fail(node, CODE_UNSUPPORTED, reader->error,
                        NO_MEASUREMENTS ", so it has no HistoricalMode");
    const XmlNode *objects = xml_child(node, "Objects");
    if (!objects)
        return xml_fail(node, CODE_INVALID, reader->error, "expected Objects");
    return read_targets(reader, objects, reader->category);
}

static EieOperation operation_of(Arena *arena, const XmlNode *root) {
    EieOperation operation = EIE_GET;
    while (operation < EIE_UNKNOWN &&
           !xml_child(root, arena_printf(arena, "%sReq", eie_operation_name(operation))))
        operation++;
    return operation;
}

bool eie_read_request(Arena *arena, Bytes xml, const char *key, const char *category, EieRequest *request,
                      Error *error) {
    EieReader reader = {arena, key, category, request, error};
    *request = (EieRequest){0};
    bool was_read = xml_read_tree(arena, xml, &request->tree, error);
    const XmlNode *root = request->tree.root;
    request->operation = operation_of(arena, root);
    if (!was_read)
        return false;
    if (!text_equal(root->name, EIE_ROOT) || !root->children || root->children->next)
        return xml_fail(root, CODE_INVALID, error, "expected " EIE_ROOT ", with one request in it");
    if (request->operation == EIE_UNKNOWN)
        return xml_fail(root->children, CODE_UNSUPPORTED, error,
                        "expected GetObjectsReq, GetObjectAttributeHistoryReq or UpdateObjectsReq");
    if (!read_flag(&reader, root->children, "AllowPartialFailure", &request->is_partial))
        return false;
    if (request->operation == EIE_GET)
        return read_get(&reader, root->children);
    if (request->operation == EIE_HISTORY)
        return read_history(&reader, root->children);
    return read_update(&reader, root->children);
}
