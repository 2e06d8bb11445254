"""Random sequences of all 11 BODs, each reply compared with the model's."""
import collections
import re

import pytest

from harness.model import Model
from harness.random_bods import RandomBods

SUBJECT = re.compile(
    r'(?:property "(.*)" of )?(?:entry "(.*)" \(source "(.*)"\) in )?'
    r'(?:category "(.*)" \(source "(.*)"\) of )?registry "(.*)" '
)


def faults_of(reply):
    """A ConfirmBOD names a fault's subject only in words."""
    found = list(reply.faults)
    for reason, text in reply.errors:
        named, id, source, category, category_source, registry = SUBJECT.match(text).groups()
        found.append((reason[:-5], *filter(None, (registry, category, category_source, id, source, named))))
    return found


@pytest.mark.parametrize("seed", range(4))
def test_replies_agree_with_the_model(plant, bus, seed):
    model, seen = Model(), collections.Counter()
    requests = RandomBods(seed, model)
    for step in range(300):
        bod, *call = requests.command()
        reply, expected = bus.ask(bod), model.run(*call)
        assert sorted(faults_of(reply)) == sorted(expected), (step, bod)
        assert reply.outcome == ("rejected" if expected else "accepted")
        everything = plant.everything()
        model.adopt_cirids(everything.entries)
        assert everything.objects == model.get_registry([]), (step, bod)
        seen.update([reply.outcome, bod.split()[0], *(fault[0] for fault in expected)])

        bod, service, *arguments = requests.query()
        reply = bus.ask(bod, requests.random.choice(["cir.requests", "cir.queries"]))
        assert reply.objects == getattr(model, service)(*arguments), (step, bod)
        seen.update([bod.split()[0], "found" if reply.ids else "empty"])
    assert len(seen) == 11 + 6 + 4 and min(seen["accepted"], seen["found"]) > 100, seen
