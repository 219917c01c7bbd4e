"""How a process is joined up: which streams flow, with which phases, in what order, and which are pumped."""

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from mureactor.cases.values import listed
from mureactor.inputs.text import nearest, quoted
from mureactor.process.chemistry.places import PHASES
from mureactor.process.reactors import refusal


class RigError(Exception):
    """Its arguments are the path at fault, and the problem."""


@dataclass(frozen=True)
class RigNode:
    """A feed or a unit. `kind` is "feed" or the unit's type. It takes the streams `sources` and gives `outlets`.

    The `closed` outlets are set to no flow. It `adds` the phase that it feeds, or the gas that it may give off.
    """

    name: str
    kind: str
    sources: tuple[str, ...]
    outlets: tuple[str, ...]
    closed: tuple[str, ...] = ()
    adds: tuple[str, ...] = ()

    @property
    def table(self) -> str:
        return f"{'feeds' if self.kind == 'feed' else 'units'}.{self.name}"

    def passes(self, stream: str, phase: str) -> bool:
        return stream not in self.closed and (self.kind != "separator" or stream == f"{self.name}.{phase}")


@dataclass(frozen=True)
class Rig:
    """The `nodes` and streams in which something flows, in the order of the flow.

    `carried` has the phases of each stream. A stream that is `pumped` asks nothing of the pressure where it starts.
    """

    nodes: tuple[RigNode, ...]
    carried: tuple[tuple[str, tuple[str, ...]], ...]
    pumped: frozenset[str] = frozenset()

    @cached_property
    def phases(self) -> dict[str, tuple[str, ...]]:
        return dict(self.carried)

    @cached_property
    def taker(self) -> dict[str, RigNode]:
        return {stream: node for node in self.nodes for stream in node.sources}

    @cached_property
    def giver(self) -> dict[str, RigNode]:
        return {stream: node for node in self.nodes for stream in node.outlets}

    @cached_property
    def leaving(self) -> list[str]:
        return [stream for stream in self.giver if stream not in self.taker]

    def sources(self, node: RigNode, phase: str) -> list[str]:
        return [stream for stream in node.sources if phase in self.phases[stream]]

    def upstream(self, node: RigNode, phase: str | None = None, beyond: Collection[RigNode] = ()) -> list[RigNode]:
        """The nodes from which its flow, or one phase, comes, not looking `beyond` some. In a loop it is among them."""

        def before(own: RigNode) -> list[RigNode]:
            streams = () if own in beyond else self.sources(own, phase) if phase else own.sources
            return [self.giver[stream] for stream in streams]

        return _reached(before(node), before)


def _reached(starts: Iterable[RigNode], onwards: Callable[[RigNode], Iterable[RigNode]]) -> list[RigNode]:
    """Breadth first, so the nearest come first."""
    found = list(dict.fromkeys(starts))
    for node in found:
        found += [other for other in dict.fromkeys(onwards(node)) if other not in found]
    return found


@lru_cache(maxsize=64)
def read_rig(nodes: tuple[RigNode, ...]) -> Rig:
    """Raises `RigError` for a rig that cannot have a steady state."""
    _check_streams(nodes)
    as_built = Rig(nodes, ())
    for node in (node for node in nodes if node.kind != "feed"):
        if not any(other.kind == "feed" for other in as_built.upstream(node)):
            loop = listed([other.name for other in as_built.upstream(node)], "and")
            raise RigError(f"{node.table}.from", f"no feed reaches {quoted(node.name)}: it is fed only by {loop}.")
    phases = _phases(nodes)
    flowing = []
    for node in nodes:
        sources, outlets = (tuple(s for s in streams if phases[s]) for streams in (node.sources, node.outlets))
        _check_phases(node, {phase for stream in sources for phase in phases[stream]})
        flowing += [replace(node, sources=sources, outlets=outlets)] if outlets else []
    rig = Rig(_in_order(flowing), tuple((stream, own) for stream, own in phases.items() if own))
    for phase in PHASES:
        _check_way_out(rig, phase)
    return replace(rig, pumped=_pumped(rig))


@lru_cache(maxsize=64)
def with_harmless_streams(nodes: tuple[RigNode, ...]) -> Rig:
    """The rig, with each closed stream put back that changes nothing else, so that its flow has a slope."""
    rig = read_rig(nodes)
    for number, node in enumerate(nodes):
        for stream in () if node.adds == ("gas",) else node.closed:
            own = replace(nodes[number], closed=tuple(other for other in nodes[number].closed if other != stream))
            opened = (*nodes[:number], own, *nodes[number + 1 :])
            with suppress(RigError):
                if _ends(other := read_rig(opened), stream) == _ends(rig, stream):
                    nodes, rig = opened, other
    return rig


def _ends(rig: Rig, without: str) -> dict[str, set[str]]:
    """The phases in each stream but one, in what each unit takes, and in all that leaves."""
    groups = {f"into {node.name}": node.sources for node in rig.nodes if node.kind != "feed"} | {"": tuple(rig.leaving)}
    groups |= {stream: (stream,) for stream in rig.phases if stream != without}
    return {name: {phase for stream in streams for phase in rig.phases[stream]} for name, streams in groups.items()}


def _check_streams(nodes: tuple[RigNode, ...]) -> None:
    givers, takers = dict[str, RigNode](), dict[str, RigNode]()
    for node in nodes:
        if any(other.name == node.name for other in givers.values()):
            raise RigError(node.table, f"{quoted(node.name)} already names a feed. Rename one of them.")
        givers |= dict.fromkeys(node.outlets, node)
    for node in (node for node in nodes if node.kind != "feed"):
        path = f"{node.table}.from"
        if not node.sources:
            raise RigError(
                path, f"{quoted(node.name)} has no feed. Name the streams that it takes, from: {_some(givers)}."
            )
        for stream in node.sources:
            if stream not in givers:
                own = [name for name in givers if name.startswith(f"{stream}.")]
                hint = (
                    f" Take {listed(own)}." if own else f"{nearest(stream, givers)} The streams are: {_some(givers)}."
                )
                raise RigError(path, f"there is no stream {quoted(stream)}.{hint}")
            if stream in takers:
                by = "twice here" if takers[stream] is node else f"twice: by {quoted(takers[stream].name)} as well"
                raise RigError(path, f'the stream {quoted(stream)} is taken {by}. To share it, use a "splitter".')
            takers[stream] = node


def _some(streams: Iterable[str]) -> str:
    names = list(streams)
    return ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")


def _phases(nodes: tuple[RigNode, ...]) -> dict[str, tuple[str, ...]]:
    phases, before = {stream: tuple[str, ...]() for node in nodes for stream in node.outlets}, None
    while phases != before:
        before = dict(phases)
        for node in nodes:
            inside = {*node.adds, *(phase for stream in node.sources for phase in phases[stream])}
            phases |= {s: tuple(p for p in PHASES if p in inside and node.passes(s, p)) for s in node.outlets}
    return phases


def _check_phases(node: RigNode, arriving: set[str]) -> None:
    if node.kind in ("feed", "separator", "splitter"):
        return
    if problem := refusal(node.kind, arriving) if arriving else "nothing flows in the streams that it takes":
        raise RigError(f"{node.table}.from", f"the {node.kind} {quoted(node.name)} cannot be solved: {problem}.")


def _in_order(nodes: list[RigNode]) -> tuple[RigNode, ...]:
    """Each after all that it takes from, but for what is fed back."""
    rig, ordered, waiting, known = Rig(tuple(nodes), ()), list[RigNode](), list(nodes), set[str]()
    upstream = {node: set(rig.upstream(node)) for node in nodes}
    while waiting:
        ready = [node for node in waiting if known.issuperset(node.sources)]
        entered = [node for node in waiting if not known.isdisjoint(node.sources)]
        # A loop is entered only once all that leads to it has been placed.
        first = [node for node in entered if all(node in upstream[u] for u in upstream[node].intersection(waiting))]
        ordered.append(node := (ready or first or entered or waiting)[0])
        waiting.remove(node)
        known.update(node.outlets)
    return tuple(ordered)


def _check_way_out(rig: Rig, phase: str) -> None:
    last = [rig.giver[stream] for stream in rig.leaving if phase in rig.phases[stream]]
    free = _reached(last, lambda node: [rig.giver[stream] for stream in rig.sources(node, phase)])
    caught = [n for n in rig.nodes if n not in free and any(phase in rig.phases[stream] for stream in n.outlets)]
    if loop := [node for node in caught if node in rig.upstream(node, phase)]:
        names = listed([node.name for node in loop], "and")
        problem = f'the loop through {names} has no way out for the {phase}. Let some leave, by a "splitter".'
        raise RigError(f"{loop[0].table}.from", problem)


def _pumped(rig: Rig) -> frozenset[str]:
    """Pressures follow upstream from the exits. In a loop, the stream that turns away from the way out cannot."""
    place = {node: number for number, node in enumerate(rig.nodes)}

    def givers(node: RigNode) -> list[RigNode]:
        return [rig.giver[stream] for stream in node.sources]

    # Each node first gets one way out to follow: downstream if it has one, and else on round its loop.
    direct = _reached(
        [rig.giver[s] for s in rig.leaving], lambda node: [g for g in givers(node) if place[g] < place[node]]
    )
    rank = {node: number for number, node in enumerate(_reached(direct, givers))}
    edges = [(stream, giver, rig.taker[stream]) for stream, giver in rig.giver.items() if stream in rig.taker]
    follows, pumped = {node: list[RigNode]() for node in rig.nodes}, set()
    for _, giver, taker in edges:
        if rank[taker] < rank[giver] and (place[taker] > place[giver] or giver not in direct):
            follows[giver].append(taker)
    for stream, giver, taker in edges:
        if giver in _reached([taker], follows.__getitem__):
            pumped.add(stream)
        else:
            follows[giver].append(taker)
    return frozenset(pumped)


def spread(
    rig: Rig, fed: Mapping[str, Iterable[str]], change: Callable[[RigNode, str, frozenset[str]], Iterable[str]]
) -> dict[str, frozenset[str]]:
    """What can be in each stream, from what the feeds have and what each unit lets into each of its outlets."""
    found, before = {stream: frozenset(fed.get(stream, ())) for stream in rig.giver}, None
    while found != before:
        before = dict(found)
        for node in (node for node in rig.nodes if node.kind != "feed"):
            arriving = frozenset().union(*(found[stream] for stream in node.sources))
            found |= {stream: frozenset(change(node, stream, arriving)) for stream in node.outlets}
    return found
