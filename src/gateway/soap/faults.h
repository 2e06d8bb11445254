/* faults.h: the standard's faults, as its WSDL has them. */
#pragma once

#include "bod/bod.h"

bool soap_operation_has_fault(const BodType *type, FaultKind kind);

/* The first of a reply's faults that the operation declares, with its subject; or NULL. */
const Fault *soap_find_declared_fault(Arena *arena, const Bod *request, const Fault *faults);
