#include "gateway/soap/faults.h"

#include "client/request/subjects.h"

#define ONE(kind) (1U << FAULT_##kind)
#define NO_CATEGORY (ONE(REGISTRY_NOT_FOUND) | ONE(CATEGORY_NOT_FOUND))
#define NO_ENTRY (NO_CATEGORY | ONE(ENTRY_NOT_FOUND))

bool soap_operation_has_fault(const BodType *type, FaultKind kind) {
    static const unsigned kinds[SERVICE_COUNT] = {
        [SERVICE_CREATE_REGISTRY] =
            ONE(CREATE_REGISTRY) | ONE(CREATE_CATEGORY) | ONE(DUPLICATE_ENTRY) | ONE(DUPLICATE_PROPERTY),
        [SERVICE_CREATE_EQUIVALENTS] = NO_ENTRY | ONE(DUPLICATE_ENTRY),
        [SERVICE_UPDATE_REGISTRY] = NO_ENTRY | ONE(PROPERTY_NOT_FOUND),
        [SERVICE_DELETE_REGISTRY] = ONE(REGISTRY_NOT_FOUND),
        [SERVICE_DELETE_CATEGORY] = NO_CATEGORY,
        [SERVICE_DELETE_ENTRIES] = NO_ENTRY,
        [SERVICE_DELETE_PROPERTIES] = NO_ENTRY | ONE(PROPERTY_NOT_FOUND),
    };
    return kinds[type->service] & 1U << kind;
}

const Fault *soap_find_declared_fault(Arena *arena, const Bod *request, const Fault *faults) {
    while (faults && !soap_operation_has_fault(request->type, faults->kind))
        faults = faults->next;
    const Fault *whole = faults ? fault_with_subject(arena, faults, &request->request) : NULL;
    return whole && (whole->subject.registry.text || whole->kind <= FAULT_CREATE_CATEGORY) ? whole : NULL;
}
