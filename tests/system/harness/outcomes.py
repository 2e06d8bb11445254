"""What commands have left behind: groups, conflicts, and the undo that was printed."""
import collections
import re

KEY_PARTS = ("registry", "category", "categorySource", "id", "source")


def groups(site):
    """The IDs of each CIRID, and each ID that has none."""
    found = collections.defaultdict(list)
    for name, fields in site.everything().entries.items():
        found[fields["cirid"] or name].append(name[3])
    return sorted(map(sorted, found.values()))


def conflicts_of(reply):
    return {tuple(fault[part] for part in KEY_PARTS if part in fault) for fault in reply.each("ChangedSinceFault")}


def undo_told_by(done):
    """The arguments of the command that a subcommand's last line gives."""
    return re.fullmatch(r"to take this back: cirbus (undo [\d. ]+)", done.stderr.splitlines()[-1])[1].split()
