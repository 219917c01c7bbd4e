"""What would flow through each unit of a rig if nothing reacted or dissolved, in closed form.

It gives a cold start its first guess, and each loop its gain.
"""

from collections.abc import Mapping
from typing import Any

from mureactor.process.rig import Rig, RigNode

Row = dict[str, Any]


def through_flows(rig: Rig, phase: str, shares: Mapping[str, Any]) -> dict[str, Row]:
    """For each node, its flow of one phase for a unit of flow that is put into each node. Zeros are left out.

    `shares` has the share of each stream that leaves a splitter.
    """
    nodes: list[RigNode] = [node for node in rig.nodes if any(phase in rig.phases[stream] for stream in node.outlets)]
    gains: dict[str, Row] = {node.name: {} for node in nodes}
    for node in nodes:
        for stream in rig.sources(node, phase):
            _add(gains[node.name], {rig.giver[stream].name: shares.get(stream, 1)}, 1)
    flows: dict[str, Row] = {name: {name: 1} for name in gains}
    # Gauss-Jordan on flow = gains · flow + what is put in. Every loop has a way out, so no pivot is zero.
    for name, own in gains.items():
        if name in own:
            kept = 1 - own.pop(name)
            for row in (own, flows[name]):
                row.update({other: term / kept for other, term in row.items()})
        for other in (other for other, row in gains.items() if name in row):
            gain = gains[other].pop(name)
            _add(gains[other], own, gain)
            _add(flows[other], flows[name], gain)
    return flows


def _add(row: Row, terms: Row, factor: Any) -> None:
    for name, term in terms.items():
        row[name] = row[name] + factor * term if name in row else factor * term
