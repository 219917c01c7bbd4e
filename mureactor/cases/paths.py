"""The dotted paths of one unit's keys, and of one channel's."""

import re
from dataclasses import dataclass
from functools import lru_cache

_UNIT = r"units\.[^.]+\."
_KEY = re.compile(r"(?<![\w.\]])[a-z]+(?:\.[a-z_]+)+")
_PREFIX = re.compile(_UNIT)
CHANNEL_PATH = re.compile(rf"({_UNIT})?channel\[\s*(-?\d{{1,12}})\s*\]\.(.+)")


@lru_cache(maxsize=4096)
def unit_prefix(path: str) -> str:
    """The start of a path that names its unit, as "units.bed."; "" for any other path."""
    return found[0] if (found := _PREFIX.match(path)) else ""


def channel_path(number: int, path: str) -> str:
    """The path of one channel's input or result.

    >>> channel_path(3, "bed.length"), channel_path(3, "units.bed.length")
    ('channel[3].bed.length', 'units.bed.channel[3].length')
    """
    prefix = unit_prefix(path)
    return f"{prefix}channel[{number}].{path.removeprefix(prefix or 'channel.')}"


def split_channel(path: str) -> tuple[int | None, str]:
    """The channel that a path names, if any, and the path without it."""
    found = CHANNEL_PATH.fullmatch(path)
    return (int(found[2]), f"{found[1] or ''}{found[3]}") if found else (None, path)


@dataclass(frozen=True)
class Keys:
    """Where a case keeps a unit's keys. A unit's code knows them by the names that they have in `reactor`.

    The keys of the `table` that is named for the unit's type stand directly under the `prefix`. Those that are `own`
    stand under it by their whole names, as do those of an own table, such as "cooling.". All others are the case's.
    """

    prefix: str = ""
    table: str = ""
    own: frozenset[str] = frozenset()

    def path(self, name: str) -> str:
        if not self.prefix:
            return name
        head, _, rest = name.partition(".")
        if head == self.table:
            return self.prefix + rest if rest else name
        if "[" in head:
            return channel_path(int(head[len("channel[") : -1]), self.path(rest))
        return self.prefix + name if f"{head}." in self.own or name in self.own else name

    def reworded(self, message: str) -> str:
        """A message with the keys that it names as the case has them."""
        return _KEY.sub(lambda found: self.path(found[0]), message) if self.prefix else message

    @property
    def place(self) -> str:
        """The start of a message about the unit."""
        return f"In {self.prefix[:-1]}: " if self.prefix else ""


WHOLE_CASE = Keys()
