"""A site with an open registry and a hidden one, users with different rights to them, and a search for leaks."""
import dataclasses
import io
import zipfile

from . import bods
from .bods import category, cirid, entry, key, prop, registry

# No hidden name is a part of another, or of anything that cirbus says by itself.
VAULT, VALVES, YARD = HOME = ("zqVault", "zqValves", "zqYard")
MAINT, SCADA = "zqMaint", "zqScada"
VALVE, UNIT, TAG, LOOSE, GONE = "zqV-1", "zqU-2", "zqT-3", "zqL-4", "zqG-5"
NAME, OLD_NAME, PROPERTY, VALUE = "zqRelief", "zqFormer", "zqSetpoint", "zq17"
OWNER, DESCRIPTION, MEASURE = "zqOwner", "zqRemark", "zqBar"
AUTHOR, SENDER, BOD_ID = "zqauthor", "zqSender", "zqBodId"
OWN_CIRID, MERGED_CIRID = cirid(9001), cirid(9002)
NAMES = (
    *(*HOME, MAINT, SCADA, VALVE, UNIT, TAG, LOOSE, GONE, NAME, OLD_NAME, PROPERTY, VALUE),
    *(OWNER, DESCRIPTION, MEASURE, AUTHOR, SENDER, BOD_ID, OWN_CIRID, MERGED_CIRID),
)

# The group of ERP:a in the open registry, Plant, and of the hidden valve.
SHARED_CIRID = cirid(1)
VALVE_KEY, UNIT_KEY, TAG_KEY = key(VALVE, MAINT, HOME), key(UNIT, MAINT, HOME), key(TAG, SCADA, HOME)

# The journal positions of what `fill` sends.
OPEN_CREATED, HIDDEN_CREATED, HIDDEN_MERGED, HIDDEN_CHANGED, HIDDEN_DELETED = range(1, 6)
LAST_POSITION = HIDDEN_DELETED

EVERY_WRITE = ("write = *", "source = *", "delete = *", "merge = yes")


@dataclasses.dataclass(frozen=True)
class User:
    name: str
    rights: tuple = ()

    @property
    def may_write(self):
        return any(not right.startswith("read") for right in self.rights)


NOBODY = User("nobody")
READER = User("reader", ("read = Plant",))
EDITOR = User("editor", ("read = Plant", "write = Plant", "source = *", "merge = yes"))
BLIND = User("blind", EVERY_WRITE)
FEEDER = User("feeder", ("write = zq*", "source = ERP"))
TRUSTED = User("trusted", ("read = *", *EVERY_WRITE))
USERS = (NOBODY, READER, EDITOR, BLIND, FEEDER, TRUSTED)


def add_users(servers):
    """They have a sender's permissions at the broker, without the events, as docs/access.md advises."""
    if AUTHOR in servers.evaluate("rabbit_auth_backend_internal:list_users()"):
        return
    servers.add_to_broker(users=[AUTHOR, *(user.name for user in USERS)])
    patterns = '<<"^amq.gen">>, <<"^(amq.default|amq.gen.*)$">>, <<"^amq.gen">>'
    steps = [
        f'rabbit_auth_backend_internal:set_permissions(<<"{user.name}">>, <<"/">>, {patterns}, <<"test">>)'
        for user in USERS
        if user != TRUSTED
    ]
    servers.evaluate(", ".join(steps))


def policy_text():
    users = [*USERS, User("cirbus", TRUSTED.rights), User(AUTHOR, TRUSTED.rights)]
    return "".join("\n".join([f"[{user.name}]", *user.rights, ""]) for user in users if user.rights)


def valve(name):
    properties = prop(PROPERTY, bods.value(VALUE, unit=MEASURE)), prop("ParentEntityID", UNIT)
    return entry(VALVE, MAINT, *properties, cirid=SHARED_CIRID, name=name, owner=OWNER, descriptions=[DESCRIPTION])


def vault(*entries):
    valves = category(*entries, id=VALVES, source=YARD, descriptions=[DESCRIPTION])
    return registry(valves, id=VAULT, descriptions=[DESCRIPTION])


def hidden_commands():
    signed = dict(sender=SENDER, bod_id=BOD_ID)
    entries = (
        valve(f"{OLD_NAME} pump"),
        entry(UNIT, MAINT, cirid=OWN_CIRID),
        entry(TAG, SCADA, cirid=MERGED_CIRID),
        entry(LOOSE, SCADA, name=f"{NAME} pump"),
        entry(GONE, MAINT),
        # The open registry has this identifier too, and a source that may be matched with it.
        entry("twin", "ERP", name=f"{NAME} pump"),
        entry("P-9", "DCS", name=f"{NAME} pump"),
    )
    return [
        bods.process_registry(vault(*entries), **signed),
        bods.change_cirid([MERGED_CIRID], OWN_CIRID, **signed),
        bods.change_registry(vault(valve(f"{NAME} pump")), **signed),
        bods.cancel_entries(key(GONE, MAINT, HOME), **signed),
    ]


class HiddenPlant:
    def __init__(self, site, folder):
        self.site, self.buses, self.names = site, {}, list(NAMES)
        add_users(site.servers)
        self.policy = folder / "policy"
        self.policy.write_text(policy_text())
        site.serve("--policy", self.policy)

    def fill(self):
        open_entries = (
            entry("a", "ERP", prop("Power", "5"), cirid=SHARED_CIRID, name="Feed pump"),
            entry("b", "ERP", cirid=cirid(2)),
            entry("twin", "ERP"),
            entry("P-1", "DCS", name="Feed pump"),
        )
        self.site.bus.accept(bods.create(*open_entries), user_id="cirbus")
        author = self.site.connect(AUTHOR)
        for command in hidden_commands():
            reply = author.accept(command, user_id=AUTHOR)
            self.names.append(reply.text("ApplicationArea/CreationDateTime"))
        assert self.site.head() == LAST_POSITION
        return self

    def ask(self, user, request):
        if user not in self.buses:
            self.buses[user] = self.site.connect(user.name)
        return self.buses[user].ask(request, user_id=user.name)

    def leaks(self, sent, answer):
        """The hidden names and times in an answer that are no echo of what was sent."""
        sent, answer = searchable(sent), searchable(answer)
        return {name for name in self.names if holds(answer, name) and not holds(sent, name)}


def searchable(content):
    """In lower case, and unpacked if it is a workbook."""
    content = content.encode() if isinstance(content, str) else content
    if zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            content += b"".join(book.read(part) for part in book.namelist())
    return content.lower()


def holds(content, name):
    """The mark of a page has its key in hexadecimal."""
    return name.lower().encode() in content or name.encode().hex().encode() in content
