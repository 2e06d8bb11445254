/* model.h: what a PPS Document asks for. docs/integrators/neighbours.md says what each part means here. */
#pragma once

#include "bod/tree.h"
#include "client/edit/objects.h"

/* The property in which an entry remembers its element, unless that is Resource. */
#define ELEMENT_PROPERTY "PPSElement"

/* In the schemeName of a property's ID: that it came as an attribute; or with a prefix that the ID lacks. */
#define MARK_ATTRIBUTE "PPS attribute"
#define MARK_USER "PPS user"

typedef struct {
    const char *written;
    FieldRef aspect;
    const char *alias; /* another ID that its property may have, or NULL */
    const char *mark;  /* for a new property; or NULL */
} PpsName;

/* A Property, a Spec or an attribute. */
typedef struct PpsProperty {
    struct PpsProperty *next;
    const XmlNode *node;
    PpsName name;     /* its `written` is NULL only in a Count */
    const char *kind; /* "Qty", "Char" or "Time"; NULL if it does not say */
    PropertyValue *values;
    const char *order, *function; /* as an EntryQuery spells them; or NULL */
} PpsProperty;

typedef enum {
    TAKE_LISTED,
    TAKE_TYPICAL,
    TAKE_ALL,
    EDIT_SET,
    EDIT_INSERT,
    EDIT_UPDATE,
    EDIT_DELETE
} SelectionType;

typedef struct PpsSelection {
    struct PpsSelection *next;
    SelectionType type;
    PpsProperty *properties;
    Criterion *instances; /* which values of its one property; NULL for all */
} PpsSelection;

typedef enum { ACTION_ADD, ACTION_CHANGE, ACTION_REMOVE, ACTION_GET, ACTION_SYNC, ACTION_OTHER } PpsAction;
typedef enum { CONFIRM_NEVER, CONFIRM_ON_ERROR, CONFIRM_ALWAYS } PpsConfirm;

typedef struct {
    const XmlNode *node, *transaction;
    const char *id, *name;
    PpsAction action;
    PpsConfirm confirm;
    Criterion *criteria;
    TextList ids; /* that Conditions name by themselves, and that must therefore exist */
    PpsSelection *selections;
    const char *count, *offset;
    const XmlNode *header;
    PpsProperty *header_properties;
    EntryBatch objects; /* of an Add. They have no source yet, and some no ID. */
} PpsDocument;
