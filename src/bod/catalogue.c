/* catalogue.c: every BOD type, and what its DataArea holds. */
#include "bod/binding.h"

/* A table written in place. */
#define BINDINGS(...) ((const Binding[]){__VA_ARGS__, {0}})

#define PROCESS REQUIRED_GROUP(IN_OAGIS, "Process", 0, process_verb)
#define CHANGE REQUIRED_GROUP(IN_OAGIS, "Change", 0, change_verb)
#define CANCEL REQUIRED_GROUP(IN_OAGIS, "Cancel", 0, plain_verb)
#define GET REQUIRED_GROUP(IN_OAGIS, "Get", 0, plain_verb)
#define REPLY(verb) REQUIRED_GROUP(IN_OAGIS, verb, 0, reply_verb)

#define NOUN(name, ...) REQUIRED_GROUP(IN_NOUNS, name, offsetof(Bod, request), BINDINGS(__VA_ARGS__))
#define REGISTRIES GROUPS(IN_NOUNS, "Registry", Request, registries, Registry, registry_bindings)
#define IDENTIFIERS(name, bindings) GROUPS(IN_NOUNS, name, Request, identifiers, Identifier, bindings)
#define KEY_NOUN(name, bindings) GROUPS(IN_NOUNS, name, Bod, request.identifiers, Identifier, bindings)
#define TARGETS VALUES(IN_NOUNS, "TargetSourceID", Request, targets, TYPE_KEY_PATTERN)

static const Binding process_registry[] = {
    PROCESS,
    NOUN("CreateRegistry", REGISTRIES, VALUE(IN_NOUNS, "CreateCIRID", Request, create_cirid, TYPE_BOOLEAN)),
    {0},
};

static const Binding process_equivalent_entries[] = {
    PROCESS,
    NOUN("CreateEquivalentEntries", GROUPS(IN_NOUNS, "EquivalentEntry", Request, equivalents, EquivalentEntry,
                                           equivalent_entry_bindings)),
    {0},
};

static const Binding change_registry[] = {CHANGE, NOUN("UpdateRegistry", REGISTRIES), {0}};

static const Binding change_entry_cirid[] = {
    CHANGE,
    NOUN("UpdateEntryCIRID", VALUES(IN_NOUNS, "OldCIRID", Request, old_cirids, TYPE_IDENTIFIER),
         VALUE(IN_NOUNS, "NewCIRID", Request, cirid, TYPE_CIRID)),
    {0},
};

static const Binding cancel_registry[] = {CANCEL, KEY_NOUN("DeleteRegistry", registry_identifier), {0}};
static const Binding cancel_category[] = {CANCEL, KEY_NOUN("DeleteCategory", category_identifier), {0}};

static const Binding cancel_entries[] = {
    CANCEL,
    NOUN("DeleteEntries", IDENTIFIERS("EntryIdentifier", entry_identifier)),
    {0},
};

static const Binding cancel_properties[] = {
    CANCEL,
    NOUN("DeleteProperties", IDENTIFIERS("PropertyIdentifier", property_identifier)),
    {0},
};

static const Binding get_registry[] = {
    GET,
    NOUN("GetRegistry", CONDITIONS(IN_NOUNS, "Filter", Request, filters, Filter, filter_bindings, -1)),
    {0},
};

static const Binding get_equivalent_entries[] = {
    GET,
    NOUN("GetEquivalentEntries", IDENTIFIERS("EntryIdentifier", entry_identifier), TARGETS),
    {0},
};

static const Binding get_entries_by_cirid[] = {
    GET,
    NOUN("GetEntriesByCIRID", VALUE(IN_NOUNS, "ExistingCIRID", Request, cirid, TYPE_OPTIONAL_IDENTIFIER),
         TARGETS),
    {0},
};

#define FAULTS(in, name, kind, bindings) TAGGED_GROUPS(in, name, Bod, reply.faults, Fault, bindings, kind)
#define CREATE_REGISTRY FAULTS(IN_NOUNS, "CreateRegistryFault", FAULT_CREATE_REGISTRY, bare_fault)
#define CREATE_CATEGORY FAULTS(IN_NOUNS, "CreateCategoryFault", FAULT_CREATE_CATEGORY, bare_fault)
#define NO_REGISTRY FAULTS(IN_NOUNS, "RegistryNotFoundFault", FAULT_REGISTRY_NOT_FOUND, registry_fault)
#define NO_CATEGORY FAULTS(IN_NOUNS, "CategoryNotFoundFault", FAULT_CATEGORY_NOT_FOUND, category_fault)
#define NO_ENTRY FAULTS(IN_NOUNS, "EntryNotFoundFault", FAULT_ENTRY_NOT_FOUND, entry_fault)
#define CHANGED_SINCE FAULTS(IN_CIRBUS, "ChangedSinceFault", FAULT_CHANGED_SINCE, changed_since_fault)
#define NO_PROPERTY FAULTS(IN_NOUNS, "PropertyNotFoundFault", FAULT_PROPERTY_NOT_FOUND, property_fault)
#define DUPLICATE_ENTRY FAULTS(IN_NOUNS, "DuplicateEntryFault", FAULT_DUPLICATE_ENTRY, entry_fault)
#define DUPLICATE_PROPERTY                                                                                   \
    FAULTS(IN_NOUNS, "DuplicatePropertyFault", FAULT_DUPLICATE_PROPERTY, property_fault)

static const Binding acknowledge_registry[] = {
    REPLY("Acknowledge"), CREATE_REGISTRY, CREATE_CATEGORY, DUPLICATE_ENTRY, DUPLICATE_PROPERTY, {0},
};

static const Binding acknowledge_equivalent_entries[] = {
    REPLY("Acknowledge"), NO_ENTRY, NO_REGISTRY, NO_CATEGORY, DUPLICATE_ENTRY, {0},
};

static const Binding respond_registry[] = {
    REPLY("Respond"), NO_REGISTRY, NO_CATEGORY, NO_ENTRY, NO_PROPERTY, {0},
};

static const Binding acknowledge_links[] = {
    REPLY("Acknowledge"),
    CREATE_REGISTRY,
    CREATE_CATEGORY,
    NO_REGISTRY,
    NO_CATEGORY,
    NO_ENTRY,
    FAULTS(IN_CIRBUS, "LinkConflictFault", FAULT_LINK_CONFLICT, link_conflict_fault),
    CHANGED_SINCE,
    {0},
};

static const Binding acknowledge_undo[] = {
    REPLY("Acknowledge"),
    CHANGED_SINCE,
    GROUPS(IN_CIRBUS, "Change", Bod, reply.found.changes, Change, change_bindings),
    {0},
};

static const Binding found[] = {
    GROUPS(IN_NOUNS, "Registry", Reply, found.registries, Registry, registry_bindings), {0}};

#define SHOW(noun) BINDINGS(REPLY("Show"), REQUIRED_GROUP(IN_NOUNS, noun, offsetof(Bod, reply), found))

static const Binding confirm_bod[] = {
    REPLY("Confirm"), REQUIRED_GROUP(IN_OAGIS, "BOD", 0, confirmed_bod), {0}};

#define EXTENSION(verb, noun, member, bindings)                                                              \
    BINDINGS(verb, REQUIRED_GROUP(IN_CIRBUS, noun, offsetof(Bod, member), bindings))

const BodType bod_catalogue[] = {
    {"ProcessRegistry", IN_BODS, VERB_PROCESS, SERVICE_CREATE_REGISTRY, "AcknowledgeRegistry",
     process_registry},
    {"ProcessEquivalentEntries", IN_BODS, VERB_PROCESS, SERVICE_CREATE_EQUIVALENTS,
     "AcknowledgeEquivalentEntries", process_equivalent_entries},
    {"ChangeRegistry", IN_BODS, VERB_CHANGE, SERVICE_UPDATE_REGISTRY, "RespondRegistry", change_registry},
    {"ChangeEntryCIRID", IN_BODS, VERB_CHANGE, SERVICE_UPDATE_CIRID, NULL, change_entry_cirid},
    {"CancelRegistry", IN_BODS, VERB_CANCEL, SERVICE_DELETE_REGISTRY, NULL, cancel_registry},
    {"CancelCategory", IN_BODS, VERB_CANCEL, SERVICE_DELETE_CATEGORY, NULL, cancel_category},
    {"CancelEntries", IN_BODS, VERB_CANCEL, SERVICE_DELETE_ENTRIES, NULL, cancel_entries},
    {"CancelProperties", IN_BODS, VERB_CANCEL, SERVICE_DELETE_PROPERTIES, NULL, cancel_properties},
    {"GetRegistry", IN_BODS, VERB_GET, SERVICE_GET_REGISTRY, "ShowRegistry", get_registry},
    {"GetEquivalentEntries", IN_BODS, VERB_GET, SERVICE_GET_EQUIVALENTS, "ShowEquivalentEntries",
     get_equivalent_entries},
    {"GetEntriesByCIRID", IN_BODS, VERB_GET, SERVICE_GET_BY_CIRID, "ShowEntriesByCIRID",
     get_entries_by_cirid},

    {"ProcessLinks", IN_CIRBUS, VERB_PROCESS, SERVICE_LINK, "AcknowledgeLinks",
     EXTENSION(PROCESS, "UpdateLinks", request, update_links)},
    {"ProcessUndo", IN_CIRBUS, VERB_PROCESS, SERVICE_UNDO, "AcknowledgeUndo",
     EXTENSION(PROCESS, "Undo", request, undo_bindings)},
    {"GetEntries", IN_CIRBUS, VERB_GET, SERVICE_GET_ENTRIES, "ShowEntries",
     EXTENSION(GET, "EntryQuery", request, entry_query)},
    {"GetHierarchy", IN_CIRBUS, VERB_GET, SERVICE_GET_HIERARCHY, "ShowHierarchy",
     EXTENSION(GET, "HierarchyQuery", request.hierarchy, hierarchy_query)},
    {"GetCounts", IN_CIRBUS, VERB_GET, SERVICE_GET_COUNTS, "ShowCounts",
     EXTENSION(GET, "CountQuery", request, counts_query)},
    {"GetHistory", IN_CIRBUS, VERB_GET, SERVICE_GET_HISTORY, "ShowHistory",
     EXTENSION(GET, "HistoryQuery", request.history, history_query)},

    {"AcknowledgeRegistry", IN_BODS, VERB_REPLY, SERVICE_NONE, NULL, acknowledge_registry},
    {"AcknowledgeEquivalentEntries", IN_BODS, VERB_REPLY, SERVICE_NONE, NULL, acknowledge_equivalent_entries},
    {"RespondRegistry", IN_BODS, VERB_REPLY, SERVICE_NONE, NULL, respond_registry},
    {"ShowRegistry", IN_BODS, VERB_REPLY, SERVICE_NONE, NULL, SHOW("GetRegistryResponse")},
    {"ShowEquivalentEntries", IN_BODS, VERB_REPLY, SERVICE_NONE, NULL, SHOW("GetEquivalentEntriesResponse")},
    {"ShowEntriesByCIRID", IN_BODS, VERB_REPLY, SERVICE_NONE, NULL, SHOW("GetEntriesByCIRIDResponse")},
    {"AcknowledgeLinks", IN_CIRBUS, VERB_REPLY, SERVICE_NONE, NULL, acknowledge_links},
    {"AcknowledgeUndo", IN_CIRBUS, VERB_REPLY, SERVICE_NONE, NULL, acknowledge_undo},
    {"ShowEntries", IN_CIRBUS, VERB_REPLY, SERVICE_NONE, NULL,
     EXTENSION(REPLY("Show"), "Entries", reply.found, entries_found)},
    {"ShowHierarchy", IN_CIRBUS, VERB_REPLY, SERVICE_NONE, NULL,
     EXTENSION(REPLY("Show"), "Hierarchy", reply.found, hierarchy_found)},
    {"ShowCounts", IN_CIRBUS, VERB_REPLY, SERVICE_NONE, NULL,
     EXTENSION(REPLY("Show"), "Counts", reply.found, counts_found)},
    {"NotifyRegistry", IN_CIRBUS, VERB_REPLY, SERVICE_NONE, NULL,
     EXTENSION(REQUIRED_GROUP(IN_OAGIS, "Notify", 0, plain_verb), "Notification", reply.notification,
               notification_bindings)},
    {"ShowHistory", IN_CIRBUS, VERB_REPLY, SERVICE_NONE, NULL,
     EXTENSION(REPLY("Show"), "History", reply.found, history_found)},
    {"ConfirmBOD", IN_OAGIS, VERB_REPLY, SERVICE_NONE, NULL, confirm_bod},
    {0},
};

const char *bod_noun_name(const BodType *type) {
    return type->data_area[1].name;
}
