"""Union-find with path halving."""

from collections.abc import Iterable


class DisjointSets:
    def __init__(self) -> None:
        self._parent: dict[str, str] = {}

    def find(self, member: str) -> str:
        parent = self._parent
        while (above := parent.get(member, member)) != member:
            parent[member] = parent.get(above, above)
            member = parent[member]
        return member

    def join(self, members: Iterable[str]) -> None:
        first, *others = {self.find(member) for member in members}
        self._parent.update(dict.fromkeys(others, first))
