"""What an Undo should do, worked out from nothing but the registry as it was after each position."""


def parent_of(key):
    return key[:-2]


class UndoModel:
    def __init__(self):
        self.states, self.undos = [{}], set()

    def record(self, objects, is_undo=False):
        self.undos |= {len(self.states)} if is_undo else set()
        self.states.append(dict(objects))

    def changes_of(self, key):
        values = [state.get(key) for state in self.states]
        return [(at, values[at]) for at in range(1, len(values)) if values[at] != values[at - 1]]

    def is_contested(self, key, undone):
        """Another command's change counts, unless an Undo put things back exactly as the undone ones left them."""
        left, contested, has_begun = None, False, False
        for position, value in self.changes_of(key):
            if position in undone:
                if contested:
                    break
                left, has_begun = value, True
            elif has_begun:
                contested = not (position in self.undos and value == left)
        return contested

    def targets(self, undone):
        """Each object that those commands changed, as it was before the first of them did."""
        found = {}
        for position in sorted(undone, reverse=True):
            before, after = self.states[position - 1], self.states[position]
            found |= {key: before.get(key) for key in {*before, *after} if before.get(key) != after.get(key)}
        return found

    def undo(self, undone):
        """The registry after undoing all that can be, and the objects that cannot."""
        state, targets, conflicts = dict(self.states[-1]), self.targets(undone), set()
        is_new_container = {key: len(key) < 5 and target is None for key, target in targets.items()}
        for key in sorted(targets, key=lambda key: 10 - len(key) if is_new_container[key] else len(key)):
            if is_new_container[key] and (key not in state or any(parent_of(other) == key for other in state)):
                continue
            is_homeless = targets[key] is not None and len(key) > 1 and parent_of(key) not in state
            if self.is_contested(key, undone) or is_homeless:
                conflicts.add(key)
            elif targets[key] is None:
                state.pop(key, None)
            else:
                state[key] = targets[key]
        return state, conflicts
