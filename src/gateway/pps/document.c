#include "gateway/pps/document.h"

#include "base/text.h"
#include "gateway/pps/conditions.h"
#include "gateway/pps/new_objects.h"
#include "gateway/pps/properties.h"

#define FINAL_NAMESPACE "http://docs.oasis-open.org/ns/pps/2011"
#define DRAFT_NAMESPACE "http://docs.oasis-open.org/ns/pps/2009"
#define DRAFT_SCHEMA_NAMESPACE "http://docs.oasis-open.org/pps/2009"

enum { MOST_DOCUMENTS = 10000, MOST_SELECTIONS = 20 };

static bool is_pps_namespace(const char *namespace) {
    return namespace &&
           text_is_listed(NAMES(FINAL_NAMESPACE, DRAFT_NAMESPACE, DRAFT_SCHEMA_NAMESPACE), namespace);
}

static bool is_message(const XmlTree *tree) {
    if (!tree->root || !text_equal(tree->root->name, "Message"))
        return false;
    return !tree->namespace || is_pps_namespace(tree->namespace);
}

const char *pps_namespace_of(const XmlTree *tree) {
    if (is_message(tree) || is_pps_namespace(tree->namespace))
        return tree->namespace;
    return DRAFT_NAMESPACE;
}

bool pps_read_message(Arena *arena, Bytes xml, XmlTree *tree, Error *error) {
    if (!xml_read_tree(arena, xml, tree, error))
        return false;
    const XmlNode *root = tree->root;
    if (!is_message(tree))
        return xml_fail(root, CODE_INVALID, error, "expected a Message in the namespace %s, %s or %s",
                        FINAL_NAMESPACE, DRAFT_NAMESPACE, DRAFT_SCHEMA_NAMESPACE);
    if (xml_child(root, "ImplementProfile"))
        return xml_fail(root, CODE_UNSUPPORTED, error, "there is no implementation profile");
    if (!root->children)
        return xml_fail(root, CODE_INVALID, error, "expected a Transaction");
    int count = 0;
    for (const XmlNode *transaction = root->children; transaction; transaction = transaction->next) {
        if (!transaction->children)
            count++; /* it is answered as if it had a Document */
        for (const XmlNode *document = transaction->children; document; document = document->next)
            count++;
        if (text_equal(transaction->name, "Transaction") &&
            !xml_check_children(transaction, NAMES("Document"), error))
            return false;
    }
    if (!xml_check_children(root, NAMES("Transaction"), error))
        return false;
    if (count > MOST_DOCUMENTS)
        return xml_fail(root, CODE_TOO_LARGE, error, "it may have %d Documents at most", MOST_DOCUMENTS);
    return true;
}

static bool read_number(const XmlNode *node, const char *name, const char **number, Error *error) {
    const char *given = xml_attribute(node, name);
    int64_t value;
    if (given && (!text_parse_count(given, &value) || value > INT32_MAX))
        return xml_fail(node, CODE_INVALID, error, "%s: expected a whole number, found \"%.100s\"", name,
                        given);
    if (given && value > 0)
        *number = given;
    return true;
}

static bool read_window(const XmlNode *node, PpsDocument *document, Error *error) {
    return read_number(node, "count", &document->count, error) &&
           read_number(node, "offset", &document->offset, error);
}

static bool read_type(const XmlNode *node, bool is_change, PpsSelection *selection, Error *error) {
    const char *const *words =
        is_change ? NAMES("Insert", "Update", "Delete") : NAMES("None", "Typical", "All");
    const char *type = xml_attribute(node, "type");
    size_t index = type ? pps_find_word(words, type) : 0;
    if (!words[index])
        return xml_fail(node, CODE_INVALID, error, "expected the type %s, %s or %s", words[0], words[1],
                        words[2]);
    bool is_multiple = text_is_listed(NAMES("true", "1"), text_or(xml_attribute(node, "multiple"), ""));
    if (!is_change)
        selection->type = TAKE_LISTED + index;
    else if (type || is_multiple)
        selection->type = EDIT_INSERT + index;
    else
        selection->type = EDIT_SET;
    return true;
}

/* A registry has no records within an entry, so a condition can choose among the values of one property only.
 */
static bool read_instances(Arena *arena, const XmlNode *node, PpsSelection *selection, Error *error) {
    PpsConditions conditions;
    if (!pps_read_conditions(arena, node, &conditions, error))
        return false;
    selection->instances = conditions.criteria;
    if (!selection->instances)
        return true;
    bool is_of_one = !conditions.is_of_several;
    if (is_of_one && !selection->properties && selection->type == EDIT_DELETE) {
        selection->properties = ARENA_NEW(arena, PpsProperty);
        *selection->properties = (PpsProperty){.node = node, .name = conditions.first->name};
    }
    for (const PpsProperty *property = selection->properties; is_of_one && property;
         property = property->next)
        is_of_one = text_equal(property->name.written, conditions.first->name.written) && !property->order &&
                    !property->function;
    if (is_of_one && selection->properties && selection->type != EDIT_INSERT)
        return true;
    return xml_fail(node, CODE_UNSUPPORTED, error,
                    "its Condition can only choose, by their values, among those of the one property that it "
                    "shows, updates or deletes");
}

static bool check_edit(Arena *arena, const XmlNode *node, const PpsSelection *selection, Error *error) {
    for (const PpsProperty *property = selection->properties; property; property = property->next) {
        if (!pps_check_writable(property, selection->type != EDIT_DELETE, error) ||
            !pps_read_test(arena, property, error))
            return false;
        if (selection->instances && property->values && property->values->next)
            return xml_fail(property->node, CODE_INVALID, error, "with a Condition it takes one value");
    }
    if (selection->properties)
        return true;
    return xml_fail(node, CODE_INVALID, error, "expected a Property to change");
}

static bool read_selection(Arena *arena, const XmlNode *node, PpsDocument *document, PpsSelection *selection,
                           Error *error) {
    bool is_change = document->action == ACTION_CHANGE;
    if ((is_change || selection != document->selections) &&
        (xml_attribute(node, "count") || xml_attribute(node, "offset")))
        return xml_fail(node, CODE_UNSUPPORTED, error,
                        "only the first Selection of a Get can have a count or an offset");
    if (!xml_check_attributes(node, NAMES("type", "multiple", "count", "offset"), error))
        return false;
    if (!xml_check_children(node, NAMES("Condition", "Property"), error))
        return false;
    if (!read_window(node, document, error) || !read_type(node, is_change, selection, error))
        return false;
    if (!pps_read_properties(arena, node, &selection->properties, error))
        return false;
    if (!read_instances(arena, node, selection, error))
        return false;
    if (is_change)
        return check_edit(arena, node, selection, error);
    return true;
}

static bool read_selections(Arena *arena, PpsDocument *document, Error *error) {
    PpsSelection **tail = &document->selections;
    int count = 0;
    for (const XmlNode *node = document->node->children; node; node = node->next) {
        if (!text_equal(node->name, "Selection"))
            continue;
        count++;
        if (count > MOST_SELECTIONS)
            return xml_fail(node, CODE_UNSUPPORTED, error, "a Document may have %d at most", MOST_SELECTIONS);
        *tail = ARENA_NEW(arena, PpsSelection);
        if (!read_selection(arena, node, document, *tail, error))
            return false;
        tail = &(*tail)->next;
    }
    if (count > 0 || document->action != ACTION_CHANGE)
        return true;
    return xml_fail(document->node, CODE_INVALID, error, "a Change needs a Selection");
}

static bool read_header(Arena *arena, PpsDocument *document, Error *error) {
    const XmlNode *header = xml_child(document->node, "Header");
    document->header = header;
    if (!header)
        return true;
    if (!xml_check_attributes(header, NAMES("id", "class", "title", "count", "offset"), error))
        return false;
    if (!xml_check_children(header, NAMES("Property"), error))
        return false;
    if (!read_window(header, document, error))
        return false;
    return pps_read_properties(arena, header, &document->header_properties, error);
}

static bool read_targets(Arena *arena, PpsDocument *document, Error *error) {
    PpsConditions conditions;
    if (!pps_read_conditions(arena, document->node, &conditions, error))
        return false;
    document->criteria = conditions.criteria;
    document->ids = conditions.ids;
    if (conditions.criteria || document->action >= ACTION_GET)
        return true;
    return xml_fail(document->node, CODE_INVALID, error,
                    "it needs a Condition; an empty one chooses every object");
}

static bool may_have_part(PpsAction action, const char *name) {
    if (text_equal(name, "Selection"))
        return action == ACTION_CHANGE || action == ACTION_GET;
    if (text_equal(name, "Header"))
        return action == ACTION_GET;
    if (text_is_listed(pps_primitives, name))
        return action == ACTION_ADD;
    return text_is_listed(NAMES("App", "Spec", "Condition"), name);
}

static bool check_parts(const PpsDocument *document, Error *error) {
    for (const XmlNode *part = document->node->children; part; part = part->next)
        if (!may_have_part(document->action, part->name))
            return xml_fail(part, CODE_INVALID, error, "it has no place in a Document whose action is %s",
                            xml_attribute(document->node, "action"));
    return true;
}

static bool read_confirm(PpsDocument *document, Error *error) {
    static const char *const words[] = {"Never", "OnError", "Always", NULL};
    const char *given =
        text_or(xml_attribute(document->node, "confirm"), xml_attribute(document->transaction, "confirm"));
    size_t index = pps_find_word(words, text_or(given, "Always"));
    document->confirm = words[index] ? (PpsConfirm)index : CONFIRM_ALWAYS;
    if (words[index])
        return true;
    return xml_fail(document->transaction, CODE_INVALID, error, "confirm: expected Never, OnError or Always");
}

static bool check_action(const PpsDocument *document, Error *error) {
    const char *action = xml_attribute(document->node, "action");
    const char *type = xml_attribute(document->transaction, "type");
    if (type)
        return xml_fail(document->transaction, CODE_UNSUPPORTED, error, "%s",
                        document->action == ACTION_SYNC && text_equal_loosely(type, "Cancel")
                            ? "a Sync is cancelled by closing the response that its Notify messages come on"
                            : "each Document is a transaction of its own, so none can be started, committed "
                              "or cancelled");
    const char *const *responses = NAMES("Notify", "Confirm", "Show");
    if (responses[pps_find_word(responses, action)])
        return xml_fail(document->node, CODE_UNSUPPORTED, error,
                        "a %s is only sent by this server, and is not stored", action);
    if (document->action == ACTION_OTHER)
        return xml_fail(document->node, CODE_INVALID, error,
                        "expected the action Add, Change, Remove, Get or Sync");
    if (document->name && document->name[0])
        return true;
    return xml_fail(document->node, CODE_INVALID, error, "expected a name, which is the category's");
}

PpsAction pps_action_of(const XmlNode *document) {
    return (PpsAction)pps_find_word(NAMES("Add", "Change", "Remove", "Get", "Sync"),
                                    xml_attribute(document, "action"));
}

bool pps_read_document(Arena *arena, const XmlNode *transaction, const XmlNode *node, PpsDocument *document,
                       Error *error) {
    char *name = arena_text(arena, xml_attribute(node, "name"));
    if (name)
        text_collapse_spaces(name);
    *document = (PpsDocument){
        .node = node, .transaction = transaction, .id = xml_attribute(node, "id"), .name = name};
    document->action = pps_action_of(node);
    if (!read_confirm(document, error) || !check_action(document, error) || !check_parts(document, error))
        return false;
    if (document->action == ACTION_ADD)
        return pps_read_objects(arena, document, error);
    return read_targets(arena, document, error) && read_header(arena, document, error) &&
           read_selections(arena, document, error);
}
