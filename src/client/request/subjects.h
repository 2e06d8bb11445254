/* subjects.h: what a fault is about, where its reply is a ConfirmBOD and tells that only in words. */
#pragma once

#include "registry/outcome.h"
#include "registry/request.h"

/* A copy, which has its subject if that is one that the request names. */
Fault *fault_with_subject(Arena *arena, const Fault *fault, const Request *request);

/* The same for a list. */
const Fault *faults_with_subjects(Arena *arena, const Fault *faults, const Request *request);
