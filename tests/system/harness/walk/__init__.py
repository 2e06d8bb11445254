"""Every request that a user can make, aimed at the hidden plant. Each module has the probes of some doors.

The operations and their options are read from the program's help, its OpenAPI file and its schemas. The modules'
tables only say what to put into them, so one that a table lacks is an error. A probe that is refused as malformed is
one too, since it would have tested nothing.
"""
import dataclasses
from typing import Callable


@dataclasses.dataclass
class Probe:
    operation: str
    sent: str  # all that the request says
    send: Callable  # returns all that the answer says


def http_answer(response):
    return str(response.headers).encode() + response.content
