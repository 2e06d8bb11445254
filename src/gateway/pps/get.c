/* get.c: a Get, and its Show. */
#include <inttypes.h>

#include "base/text.h"
#include "bod/writer.h"
#include "gateway/pps/groups.h"
#include "gateway/pps/properties.h"
#include "gateway/pps/task.h"
#include "registry/criteria.h"

enum { MOST_SORTED = 5 };

typedef struct {
    PpsTask *task;
    Bod *request;
    Buffer header; /* its Property elements */
    PpsGroups body;
    bool has_header_object;
} Showing;

bool pps_check_length(PpsTask *task, size_t length, Error *error) {
    length += task->xml->length;
    if ((int64_t)length > task->http->gateway->settings.longest_body)
        return fail_as(CODE_TOO_LARGE, error, ERROR_REFUSED,
                       "the answer is over http-max-body; ask for less, by count and offset");
    return http_request_reserve_memory(task->http, length, error);
}

static const Aggregate *aggregate(Showing *showing, Aggregate *wanted, Error *error) {
    Bod request = *showing->request;
    request.request.entry_query =
        (EntryQuery){.criteria = request.request.entry_query.criteria, .aggregates = wanted};
    return objects_aggregate(&showing->task->objects, &request, error);
}

/* What to sort or calculate by, and the ways to compare it, in the order in which they are tried. */
typedef struct {
    Operand operand;
    const char *const *ways;
} Measure;

/* Asks which of its two IDs a property has among the chosen objects, and whether it holds only Char. */
static bool find_measure(Showing *showing, const PpsName *name, Measure *measure, Error *error) {
    static const char *const as_text[] = {"text", NULL}, *const as_any[] = {"number", "time", "text", NULL};
    *measure = (Measure){aspect_operand(&name->aspect), as_text};
    if (!name->aspect.property)
        return true;
    const char *ids[] = {name->aspect.property, text_or(name->alias, name->aspect.property)};
    Aggregate wanted[4];
    for (size_t i = 0; i < 4; i++)
        wanted[i] =
            (Aggregate){.next = i < 3 ? &wanted[i + 1] : NULL,
                        .function.text = i % 2 ? "maximum" : "count",
                        .operand = {.property.text = ids[i / 2], .part.text = i % 2 ? "dataType" : NULL}};
    const Aggregate *own = aggregate(showing, wanted, error), *other = own ? own->next->next : NULL;
    if (!own)
        return false;
    bool has_own = !text_equal(own->value.text, "0");
    if (name->alias && has_own && !text_equal(other->value.text, "0"))
        return fail_as(CODE_UNSUPPORTED, error, ERROR_REFUSED,
                       "some objects have the property \"%s\" and some \"%s\", which cannot be sorted or "
                       "calculated as one",
                       ids[0], ids[1]);
    measure->operand.property.text = ids[!has_own];
    measure->ways = text_equal((has_own ? own : other)->next->value.text, "Char") ? as_text : as_any;
    return true;
}

static bool add_sort(Showing *showing, const PpsProperty *asked, Error *error) {
    Measure measure;
    SortKey **tail = &showing->request->request.entry_query.sort_keys;
    if (!find_measure(showing, &asked->name, &measure, error))
        return false;
    while (*tail)
        tail = &(*tail)->next;
    for (const char *const *way = measure.ways; *way; way++, tail = &(*tail)->next) {
        *tail = ARENA_NEW(showing->task->objects.arena, SortKey);
        **tail = (SortKey){.operand = measure.operand, .order.text = asked->order};
        (*tail)->operand.as.text = *way;
    }
    return true;
}

static bool calculate(Showing *showing, const PpsProperty *asked, Property *result, Error *error) {
    static const char *const as_number[] = {"number", NULL}, *const as_it_is[] = {"text", NULL};
    bool counts = text_equal(asked->function, "count"),
         adds = text_listed(NAMES("sum", "average"), asked->function);
    Measure measure = {.ways = as_it_is};
    if (!counts && !find_measure(showing, &asked->name, &measure, error))
        return false;
    for (const char *const *way = adds ? as_number : measure.ways; *way && !result->values; way++) {
        measure.operand.as.text = counts ? NULL : *way;
        const Aggregate *found = aggregate(
            showing, &(Aggregate){.function.text = asked->function, .operand = measure.operand}, error);
        if (!found)
            return false;
        result->data_type.text = counts || text_equal(*way, "number") ? "Qty"
                                 : text_equal(*way, "time")           ? "Time"
                                                                      : "Char";
        if (found->value.text)
            values_add(showing->task->objects.arena, &result->values, (PropertyValue){.value = found->value});
    }
    return true;
}

/* Each comes back in the Header, with its result. */
static bool take_selections(Showing *showing, bool *lists_objects, Error *error) {
    int sorted = 0;
    for (const PpsSelection *selection = showing->task->document.selections; selection;
         selection = selection->next) {
        *lists_objects |= selection->type != TAKE_LISTED || !selection->properties;
        for (const PpsProperty *asked = selection->properties; asked; asked = asked->next) {
            Property result = {0};
            *lists_objects |= !asked->function;
            if (asked->order && ++sorted > MOST_SORTED)
                return xml_fail(asked->node, CODE_UNSUPPORTED, error,
                                "a Get can sort by %d properties at most", MOST_SORTED);
            if ((asked->order && !add_sort(showing, asked, error)) ||
                (asked->function && !calculate(showing, asked, &result, error)))
                return false;
            pps_add_header_property(&showing->header, "Selection", asked, &result);
        }
    }
    return true;
}

static bool add_inquired(void *argument, const Object *object, Error *error) {
    (void)error;
    Showing *showing = argument;
    for (const PpsProperty *asked = showing->task->document.header_properties; asked; asked = asked->next) {
        Aspect aspect = pps_aspect_in(&asked->name, object->entry);
        const Property *own = aspect.property ? entry_property(object->entry, aspect.property) : NULL;
        Property shown = {.data_type.text = "Char",
                          .values = aspect_values(showing->task->objects.arena, &aspect, object)};
        if (text_is_loosely(text_or(xml_attribute(asked->node, "type"), "Target"), "Target"))
            pps_add_header_property(&showing->header, "Target", asked, own ? own : &shown);
    }
    showing->has_header_object = true;
    return true;
}

/* The Header's own question, about one object, which may be of another category. */
static bool inquire(Showing *showing, Error *error) {
    const PpsDocument *document = &showing->task->document;
    const char *id = xml_attribute(document->header, "id"), *class = xml_attribute(document->header, "class");
    Objects objects = showing->task->objects;
    if (!id)
        return true;
    objects.with_partners = true;
    objects.home.category.text = text_or(class, document->name);
    Bod *request =
        !class || objects_find_home(&objects, error)
            ? objects_request(&objects, &(Criterion){.operand.field.text = "IDInSource", .value.text = id},
                              error)
            : NULL;
    if (!request || !objects_read(&objects, request, add_inquired, showing, error))
        return false;
    return showing->has_header_object ||
           fail_as(CODE_NOT_FOUND, error, ERROR_REFUSED, "there is no object \"%s\" in %s", id,
                   objects.home.category.text);
}

/* Only what one Condition demands to be equal holds of every object. */
static void repeat_condition(Showing *showing) {
    const PpsDocument *document = &showing->task->document;
    PpsProperty *asked = NULL;
    if (document->criteria && !document->criteria->children->next)
        pps_read_properties(showing->task->objects.arena, xml_child(document->node, "Condition"), &asked,
                            &(Error){0});
    for (; asked; asked = asked->next)
        if (asked->values && !asked->values->next &&
            text_is_loosely(text_or(xml_attribute(asked->node->children, "condition"), "EQ"), "EQ"))
            pps_add_header_property(
                &showing->header, "Condition", asked,
                &(Property){.data_type.text = text_or(asked->kind, "Char"), .values = asked->values});
}

static bool add_object(void *argument, const Object *object, Error *error) {
    Showing *showing = argument;
    pps_group_object(&showing->body, object, showing->task->document.selections);
    return pps_check_length(showing->task, showing->body.bytes, error);
}

static bool gather(Showing *showing, Error *error) {
    const PpsDocument *document = &showing->task->document;
    Objects *objects = &showing->task->objects;
    bool lists_objects = false;
    if (!objects_find_home(objects, error) ||
        !(showing->request = objects_request(objects, document->criteria, error)) || !inquire(showing, error))
        return false;
    repeat_condition(showing);
    if (!take_selections(showing, &lists_objects, error))
        return false;
    showing->request->request.entry_query.count.text = document->count;
    showing->request->request.entry_query.offset.text = document->offset;
    showing->body.keeps_order = showing->request->request.entry_query.sort_keys != NULL;
    objects->with_partners = pps_selections_need_partners(document->selections);
    return !lists_objects || objects_read(objects, showing->request, add_object, showing, error);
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
static bool add_shows(const Showing *showing, Error *error) {
    const PpsGroup none = {0};
    const PpsGroup *group = showing->body.first ? showing->body.first : &none;
    const char *properties = buffer_text(&showing->header);
    int64_t offset = 0;
    text_parse_count(text_or(showing->task->document.offset, "0"), &offset);
    for (; group; group = group->next) {
        add_show(showing->task, group, offset, properties);
        if (!pps_check_length(showing->task, 0, error))
            return false;
        offset += (int64_t)group->count;
        properties = "";
    }
    return true;
}

bool pps_get(PpsTask *task, Error *error) {
    Showing showing = {.task = task};
    bool is_done = gather(&showing, error) && add_shows(&showing, error);
    buffer_free(&showing.header);
    pps_groups_free(&showing.body);
    return is_done;
}
