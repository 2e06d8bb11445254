"""A site under a policy, with a few entries that some of its users may not touch."""
import pytest

from . import bods
from .bods import category, cirid, entry, registry

POLICY = """\ufeff# Who may do what.
[cirbus]
read = *
write = *
source = *

[erp]\r
read = Plant
write = Plant
  write = Test *
source = ERP

[viewer]
read = Rem*

[engineer]
delete = Plant
merge = yes
"""


@pytest.fixture
def policy(tmp_path):
    (tmp_path / "policy").write_text(POLICY)
    return tmp_path / "policy"


@pytest.fixture
def guarded(site, policy):
    site.serve("--policy", policy)
    site.bus.accept(
        bods.process_registry(
            registry(
                category(
                    entry("a", "ERP", bods.prop("p"), cirid=cirid(1)), entry("d", "DCS", bods.prop("p"), cirid=cirid(1))
                )
            ),
            registry(category(entry("r", cirid=cirid(1))), category(id="Empty"), id="Remote"),
            registry(id="Bare"),
        ),
        user_id="cirbus",
    )
    return site


def as_user(site, user):
    bus = site.connect(user)
    return lambda request, queue="cir.requests": bus.ask(request, queue, user_id=user)
