/* get.c: a Get, and its Show. */
#include <inttypes.h>

#include "base/memory.h"
#include "base/text.h"
#include "bod/writer.h"
#include "gateway/pps/groups.h"
#include "gateway/pps/properties.h"
#include "gateway/pps/task.h"
#include "registry/criteria.h"

static const char *const as_text[] = {"text", NULL};

enum { MOST_SORTED = 5 };

typedef struct {
    PpsTask *task;
    Bod *request;
    Buffer header; /* its Property elements */
    PpsGroups body;
    bool has_header_object;
} ShowBuilder;

bool pps_check_length(PpsTask *task, size_t length, Error *error) {
    length += task->xml->length;
    if ((int64_t)length > task->http->gateway->settings.longest_body)
        return fail_with_code(CODE_TOO_LARGE, error, ERROR_REFUSED,
                              "the answer is over http-max-body; ask for less, by count and offset");
    return http_request_reserve_memory(task->http, length, error);
}

static const Aggregate *aggregate(ShowBuilder *show, Aggregate *wanted, Error *error) {
    Bod request = *show->request;
    request.request.entry_query =
        (EntryQuery){.criteria = request.request.entry_query.criteria, .aggregates = wanted};
    return objects_aggregate(&show->task->objects, &request, error);
}

/* What to sort or calculate by, and the ways to compare it, in the order in which they are tried. */
typedef struct {
    Operand operand;
    const char *const *comparisons;
} SortOperand;

/* Asks which of its two IDs a property has among the chosen objects, and whether it holds only Char. */
static bool find_operand(ShowBuilder *show, const PpsName *name, SortOperand *sort_by, Error *error) {
    static const char *const as_any[] = {"number", "time", "text", NULL};
    *sort_by = (SortOperand){field_ref_operand(&name->aspect), as_text};
    if (!name->aspect.property)
        return true;
    const char *ids[] = {name->aspect.property, text_or(name->alias, name->aspect.property)};
    Aggregate wanted[] = {
        {.function.text = "count", .operand.property.text = ids[0]},
        {.function.text = "maximum", .operand = {.property.text = ids[0], .part.text = "dataType"}},
        {.function.text = "count", .operand.property.text = ids[1]},
        {.function.text = "maximum", .operand = {.property.text = ids[1], .part.text = "dataType"}},
    };
    for (size_t i = 0; i + 1 < COUNT_OF(wanted); i++)
        wanted[i].next = &wanted[i + 1];
    const Aggregate *own = aggregate(show, wanted, error);
    if (!own)
        return false;
    const Aggregate *other = own->next->next;
    bool has_own = !text_equal(own->value.text, "0");
    if (name->alias && has_own && !text_equal(other->value.text, "0"))
        return fail_with_code(
            CODE_UNSUPPORTED, error, ERROR_REFUSED,
            "some objects have the property \"%s\" and some \"%s\", which cannot be sorted or "
            "calculated as one",
            ids[0], ids[1]);
    sort_by->operand.property.text = has_own ? ids[0] : ids[1];
    const Aggregate *data_type = has_own ? own->next : other->next;
    sort_by->comparisons = text_equal(data_type->value.text, "Char") ? as_text : as_any;
    return true;
}

static bool add_sort(ShowBuilder *show, const PpsProperty *asked, Error *error) {
    SortOperand sort_by;
    SortKey **tail = &show->request->request.entry_query.sort_keys;
    if (!find_operand(show, &asked->name, &sort_by, error))
        return false;
    while (*tail)
        tail = &(*tail)->next;
    for (const char *const *comparison = sort_by.comparisons; *comparison; comparison++) {
        *tail = ARENA_NEW(show->task->objects.arena, SortKey);
        **tail = (SortKey){.operand = sort_by.operand, .order.text = asked->order};
        (*tail)->operand.as.text = *comparison;
        tail = &(*tail)->next;
    }
    return true;
}

static const char *data_type_of(const char *comparison) {
    if (text_equal(comparison, "number"))
        return "Qty";
    return text_equal(comparison, "time") ? "Time" : "Char";
}

static bool calculate(ShowBuilder *show, const PpsProperty *asked, Property *result, Error *error) {
    static const char *const as_number[] = {"number", NULL};
    bool counts = text_equal(asked->function, "count");
    bool adds = text_is_listed(NAMES("sum", "average"), asked->function);
    SortOperand sort_by = {.comparisons = as_text};
    if (!counts && !find_operand(show, &asked->name, &sort_by, error))
        return false;
    for (const char *const *comparison = adds ? as_number : sort_by.comparisons;
         *comparison && !result->values; comparison++) {
        sort_by.operand.as.text = counts ? NULL : *comparison;
        const Aggregate *found = aggregate(
            show, &(Aggregate){.function.text = asked->function, .operand = sort_by.operand}, error);
        if (!found)
            return false;
        result->data_type.text = counts ? "Qty" : data_type_of(*comparison);
        if (found->value.text)
            property_values_append(show->task->objects.arena, &result->values,
                                   (PropertyValue){.value = found->value});
    }
    return true;
}

/* Each comes back in the Header, with its result. */
static bool apply_selections(ShowBuilder *show, bool *lists_objects, Error *error) {
    int sorted = 0;
    for (const PpsSelection *selection = show->task->document.selections; selection;
         selection = selection->next) {
        if (selection->type != TAKE_LISTED || !selection->properties)
            *lists_objects = true;
        for (const PpsProperty *asked = selection->properties; asked; asked = asked->next) {
            Property result = {0};
            if (!asked->function)
                *lists_objects = true;
            if (asked->order)
                sorted++;
            if (sorted > MOST_SORTED)
                return xml_fail(asked->node, CODE_UNSUPPORTED, error,
                                "a Get can sort by %d properties at most", MOST_SORTED);
            if (asked->order && !add_sort(show, asked, error))
                return false;
            if (asked->function && !calculate(show, asked, &result, error))
                return false;
            pps_add_header_property(&show->header, "Selection", asked, &result);
        }
    }
    return true;
}

static bool add_header_object(void *argument, const Object *object, Error *error) {
    (void)error;
    ShowBuilder *show = argument;
    for (const PpsProperty *asked = show->task->document.header_properties; asked; asked = asked->next) {
        FieldRef aspect = pps_aspect_in(&asked->name, object->entry);
        const Property *own = aspect.property ? entry_property(object->entry, aspect.property) : NULL;
        Property shown = {.data_type.text = "Char",
                          .values = field_ref_values(show->task->objects.arena, &aspect, object)};
        if (text_equal_loosely(text_or(xml_attribute(asked->node, "type"), "Target"), "Target"))
            pps_add_header_property(&show->header, "Target", asked, own ? own : &shown);
    }
    show->has_header_object = true;
    return true;
}

/* The Header's own question, about one object, which may be of another category. */
static bool answer_header_question(ShowBuilder *show, Error *error) {
    const PpsDocument *document = &show->task->document;
    const char *id = xml_attribute(document->header, "id");
    const char *class = xml_attribute(document->header, "class");
    Objects objects = show->task->objects;
    if (!id)
        return true;
    objects.with_partners = true;
    objects.home.category.text = text_or(class, document->name);
    if (class && !objects_find_category(&objects, error))
        return false;
    Criterion has_id = {.operand.field.text = "IDInSource", .value.text = id};
    Bod *request = objects_request(&objects, &has_id, error);
    if (!request || !objects_read(&objects, request, add_header_object, show, error))
        return false;
    if (show->has_header_object)
        return true;
    return fail_with_code(CODE_NOT_FOUND, error, ERROR_REFUSED, "there is no object \"%s\" in %s", id,
                          objects.home.category.text);
}

/* Only what one Condition demands to be equal holds of every object. */
static void repeat_condition(ShowBuilder *show) {
    const PpsDocument *document = &show->task->document;
    PpsProperty *asked = NULL;
    if (document->criteria && !document->criteria->children->next)
        pps_read_properties(show->task->objects.arena, xml_child(document->node, "Condition"), &asked,
                            &(Error){0});
    for (; asked; asked = asked->next)
        if (asked->values && !asked->values->next &&
            text_equal_loosely(text_or(xml_attribute(asked->node->children, "condition"), "EQ"), "EQ"))
            pps_add_header_property(
                &show->header, "Condition", asked,
                &(Property){.data_type.text = text_or(asked->kind, "Char"), .values = asked->values});
}

static bool add_object(void *argument, const Object *object, Error *error) {
    ShowBuilder *show = argument;
    pps_group_object(&show->body, object, show->task->document.selections);
    return pps_check_length(show->task, show->body.bytes, error);
}

static bool collect_show(ShowBuilder *show, Error *error) {
    const PpsDocument *document = &show->task->document;
    Objects *objects = &show->task->objects;
    bool lists_objects = false;
    if (!objects_find_category(objects, error))
        return false;
    show->request = objects_request(objects, document->criteria, error);
    if (!show->request || !answer_header_question(show, error))
        return false;
    repeat_condition(show);
    if (!apply_selections(show, &lists_objects, error))
        return false;
    show->request->request.entry_query.count.text = document->count;
    show->request->request.entry_query.offset.text = document->offset;
    show->body.keeps_order = show->request->request.entry_query.sort_keys != NULL;
    objects->with_partners = pps_selections_need_partners(document->selections);
    if (!lists_objects)
        return true;
    return objects_read(objects, show->request, add_object, show, error);
}

/* `offset` is the place of the group's first object among all that meet the conditions. */
static void add_show(const PpsTask *task, const PpsGroup *group, int64_t offset, const char *properties) {
    const PpsDocument *document = &task->document;
    Buffer *xml = task->xml;
    pps_open_document(xml, document, "Show", NULL);
    buffer_printf(xml, "<Header count=\"%zu\"", group->count);
    for (const char *const *name = NAMES("id", "class", "title"); *name; name++)
        if (xml_attribute(document->header, *name))
            xml_add_attribute(xml, *name, xml_attribute(document->header, *name));
    if (offset > 0)
        buffer_printf(xml, " offset=\"%" PRId64 "\"", offset);
    buffer_printf(xml, ">%s</Header>%s</Document>", properties, buffer_text(&group->xml));
}

/* A calculation is over the objects of every kind, so only the first Show has the Header's properties. */
static bool add_shows(const ShowBuilder *show, Error *error) {
    const PpsGroup none = {0};
    const PpsGroup *group = show->body.first ? show->body.first : &none;
    const char *properties = buffer_text(&show->header);
    int64_t offset = 0;
    text_parse_count(text_or(show->task->document.offset, "0"), &offset);
    for (; group; group = group->next) {
        add_show(show->task, group, offset, properties);
        if (!pps_check_length(show->task, 0, error))
            return false;
        offset += (int64_t)group->count;
        properties = "";
    }
    return true;
}

bool pps_get(PpsTask *task, Error *error) {
    ShowBuilder show = {.task = task};
    bool is_done = collect_show(&show, error) && add_shows(&show, error);
    buffer_free(&show.header);
    pps_groups_free(&show.body);
    return is_done;
}
