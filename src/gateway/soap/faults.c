#include "gateway/soap/faults.h"

#include "client/request/subjects.h"

#define FAULT_BIT(kind) (1U << FAULT_##kind)
#define NO_CATEGORY (FAULT_BIT(REGISTRY_NOT_FOUND) | FAULT_BIT(CATEGORY_NOT_FOUND))
#define NO_ENTRY (NO_CATEGORY | FAULT_BIT(ENTRY_NOT_FOUND))

bool soap_operation_has_fault(const BodType *type, FaultKind kind) {
    static const unsigned kinds[SERVICE_COUNT] = {
        [SERVICE_CREATE_REGISTRY] = FAULT_BIT(CREATE_REGISTRY) | FAULT_BIT(CREATE_CATEGORY) |
                                    FAULT_BIT(DUPLICATE_ENTRY) | FAULT_BIT(DUPLICATE_PROPERTY),
        [SERVICE_CREATE_EQUIVALENTS] = NO_ENTRY | FAULT_BIT(DUPLICATE_ENTRY),
        [SERVICE_UPDATE_REGISTRY] = NO_ENTRY | FAULT_BIT(PROPERTY_NOT_FOUND),
        [SERVICE_DELETE_REGISTRY] = FAULT_BIT(REGISTRY_NOT_FOUND),
        [SERVICE_DELETE_CATEGORY] = NO_CATEGORY,
        [SERVICE_DELETE_ENTRIES] = NO_ENTRY,
        [SERVICE_DELETE_PROPERTIES] = NO_ENTRY | FAULT_BIT(PROPERTY_NOT_FOUND),
    };
    return kinds[type->service] & 1U << kind;
}

const Fault *soap_find_declared_fault(Arena *arena, const Bod *request, const Fault *faults) {
    while (faults && !soap_operation_has_fault(request->type, faults->kind))
        faults = faults->next;
    if (!faults)
        return NULL;
    const Fault *whole = fault_with_subject(arena, faults, &request->request);
    if (!whole)
        return NULL;
    bool needs_subject = whole->kind > FAULT_CREATE_CATEGORY;
    if (needs_subject && !whole->subject.registry.text)
        return NULL;
    return whole;
}
