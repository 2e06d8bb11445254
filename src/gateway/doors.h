/* doors.h: the gateway's protocols, and the way of a request to one of them. */
#pragma once

#include "gateway/visit.h"

extern const Door soap_door, bods_door, api_door, pps_door, eie_door, console_door;

/* Also names the doors in the gateway's vitals. */
HttpService doors_open(Gateway *gateway);
