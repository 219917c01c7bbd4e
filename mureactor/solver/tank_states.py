"""The steady states of stirred tanks: whether there may be several, how to reach them, and whether one can last."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from mureactor.solver.annotations import annotations
from mureactor.solver.element import Indices, Subsystem, along_rays
from mureactor.solver.newton import Attempt, newton
from mureactor.solver.start_up import run_until_steady
from mureactor.solver.steady_states import DIRECTIONS, DISTINCT, SHARES, SUSPECT
from mureactor.solver.stirred import StirredContents
from mureactor.solver.system import Array, System

UNSTABLE = (
    "This steady state of a tank is unstable: a small disturbance grows, so the real tank oscillates or leaves it. "
    "That is judged with no heat held in its wall, and no delay in any loop."
)
_SEVERAL = "A tank has several steady states. For another, start the solve from values near it."


def inside(model: Any) -> list[StirredContents]:
    blocks = {id(block) for block in model.block_data_objects(active=True)}
    return [tank for tank in annotations(model).tanks if id(tank.balances[0].parent_block()) in blocks]


def watched(tanks: Sequence[StirredContents]) -> list[Any]:
    """What a system needs among its outputs, for `Tanks`."""
    return [term for own in tanks for row in ([own.washout, own.time], own.unreacted, *own.directions) for term in row]


class _Tank:
    def __init__(self, system: System, contents: StirredContents, first_output: int) -> None:
        self.contents, self._where = contents, slice(first_output, first_output + len(watched([contents])))
        numbers = {id(equation): number for number, equation in enumerate(system.equations)}
        self.columns = np.array([system.column_of(variable) for variable in contents.variables], dtype=np.intp)
        self.equations = np.array([numbers[id(balance)] for balance in contents.balances], dtype=np.intp)
        self._system = system

    @cached_property
    def _balances(self) -> Subsystem:
        return Subsystem(self._system, self.equations.tolist(), self.columns)

    def read(self, outputs: Array) -> tuple[float, Array, Array]:
        """Its washout, its contents if nothing reacted, and the reactions' directions."""
        own = outputs[0, self._where]
        table = own[2:].reshape(-1, len(self.columns))
        return own[0], table[0], table[1 : 1 + DIRECTIONS]

    def time(self, outputs: Array) -> float:
        return outputs[0, self._where.start + 1]

    def ends(self, outputs: Array) -> Array:
        """The feed, and what it becomes as one reaction after another runs to its end."""
        _, unreacted, directions = self.read(outputs)
        found = [unreacted]
        for direction in directions:
            found.append(along_rays(found[-1][None], direction[None], [1.0])[0, 0])
        return np.array(found)

    def slopes(self, row: Array, fillings: Array) -> Array:
        """Of its balances at each filling, as rates of decay per residence time."""
        short = np.repeat(row[None, self._balances.columns], len(fillings), axis=0)
        short[:, self._balances.place(self.columns)] = fillings
        slopes = self._balances(short)[1]
        for own, bulk in enumerate(self.contents.bulk, self.contents.held):
            slopes[:, own] /= -slopes[:, own, bulk, None]
        return np.nan_to_num(slopes, posinf=0, neginf=0)

    def may_feed_back(self, row: Array, outputs: Array) -> bool:
        washout, unreacted, directions = self.read(outputs)
        directions = np.vstack([directions, row[self.columns] - unreacted])
        trials = along_rays(self.ends(outputs), directions, SHARES[:-1]).reshape(-1, len(unreacted))
        # With a seed of each species, so that one which breeds itself shows it.
        trials = np.fmax(trials, 1e-9 * trials.max(axis=0))
        return bool(
            (_slowest_decay(self.slopes(row, np.vstack([trials, row[self.columns]]))) < 1 - SUSPECT * washout).any()
        )

    def has_unstable_surface(self, row: Array) -> bool:
        held = self.contents.held
        return bool(
            self.contents.bulk and _slowest_decay(self.slopes(row, row[None, self.columns])[:, held:, held:]) < 0
        )


def _slowest_decay(slopes: Array, noise: float = 1e-12) -> Array:
    # Round-off in the largest rate must not pass for growth.
    rates = np.linalg.eigvals(slopes)
    return rates.real.min(axis=1) + noise * np.abs(rates).max(axis=1)


class Tanks:
    """Those of a system that have a user's reactions. Its outputs have `watched(tanks)`, from `first_output` on."""

    def __init__(self, system: System, tanks: Sequence[StirredContents], first_output: int) -> None:
        self._system, self._tanks = system, []
        for contents in tanks:
            # A user may have fixed something inside one, and freed its volume or its feed.
            if all(map(system.has_unknown, contents.variables)):
                self._tanks.append(_Tank(system, contents, first_output))
            first_output += len(watched([contents]))

    def __bool__(self) -> bool:
        return bool(self._tanks)

    def _suspects(self, unknowns: Array, parameters: Array) -> list[_Tank]:
        row, outputs = self._system.rows(unknowns, parameters)[0], self._system.outputs(unknowns, parameters)
        with np.errstate(all="ignore"):
            return [tank for tank in self._tanks if tank.may_feed_back(row, outputs)]

    def may_feed_back(self, unknowns: Array, parameters: Array) -> bool:
        """Whether in some tank a composition grows about as fast as the flow washes it out."""
        return bool(self._tanks and self._suspects(unknowns, parameters))

    def is_unstable(self, unknowns: Array, parameters: Array) -> bool:
        """Whether a disturbance of their contents grows, where all else follows at once. A seed is a disturbance."""
        if not self._tanks:
            return False
        system, (equations, columns) = self._system, self._held
        rows, outputs = system.rows(unknowns, parameters).copy(), system.outputs(unknowns, parameters)
        nothing = system.nothing[columns]
        rows[:, columns] = np.where(np.abs(rows[:, columns]) < 1e-10 * nothing, 1e10 * nothing, rows[:, columns])
        seeded = system.gather(rows[:, : system.size])
        scales = system.scales(seeded, parameters)
        with np.errstate(all="ignore"):
            if any(tank.has_unstable_surface(rows[0]) for tank in self._tanks):
                return True
            try:
                factors = system.factorise(seeded, parameters, scales)
            except np.linalg.LinAlgError:
                return False
            # How the contents answer a push on each balance: the inverse of their rates of decay.
            pushes = (np.tile(np.arange(system.size) == number, (len(rows), 1)).astype(float) for number in equations)
            answers = [system.rows(factors.solve(system.gather(push)), parameters)[0, columns] for push in pushes]
            times = np.concatenate([[tank.time(outputs)] * tank.contents.held for tank in self._tanks])
            return bool(_slowest_decay(np.nan_to_num(np.array(answers).T * times, posinf=0, neginf=0)[None], 1e-8) < 0)

    @cached_property
    def _held(self) -> tuple[Indices, ...]:
        """The balances of their fluids, and the columns that those settle."""
        held = [(tank.equations[: tank.contents.held], tank.columns[: tank.contents.held]) for tank in self._tanks]
        return tuple(np.concatenate(own) for own in zip(*held, strict=True))

    def reacted(self, unknowns: Array, parameters: Array) -> float:
        """How far the species in them are from their feeds."""
        row, outputs = self._system.rows(unknowns, parameters)[0], self._system.outputs(unknowns, parameters)
        return sum(
            np.abs(row[tank.columns] - tank.read(outputs)[1])[: tank.contents.amounts].sum() for tank in self._tanks
        )

    def started_up(self, attempt: Attempt, parameters: Array, is_suspect: bool = False) -> Iterator[Attempt]:
        """Where they end up from each of a few fillings. There are none if a solution is in no doubt."""
        system, unknowns = self._system, attempt.unknowns
        suspects = self._suspects(unknowns, parameters) if attempt.succeeded and not is_suspect else self._tanks
        outputs, rows = system.outputs(unknowns, parameters), system.rows(unknowns, parameters)
        with np.errstate(all="ignore"):
            ends = {tank: tank.ends(outputs) for tank in suspects}
        # Full of solvent, a tank comes to its coldest state from below.
        empty = {tank: own[0] * (np.arange(own.shape[1]) >= tank.contents.amounts) for tank, own in ends.items()}
        fillings = [{tank: own[0] for tank, own in ends.items()}] if ends else []
        fillings += [empty] if ends and all(tank.contents.has_solvent for tank in suspects) else []
        fillings += [{tank: filling} for tank, own in ends.items() for filling in np.unique(own[1:], axis=0)]
        # A rate may have no value at either end, where it divides by a species that is absent.
        fillings += [{tank: (own[0] + own[-1]) / 2 for tank, own in ends.items()}] if ends else []
        for filling in fillings:
            start = rows.copy()
            for tank, values in filling.items():
                start[:, tank.columns] = values
            filled = system.gather(start[:, : system.size])
            # Running finds the states that last. Newton's method may also find one that does not.
            found = run_until_steady(system, self._held, filled, parameters), newton(system, filled, parameters)
            yield from (own for own in found if own.succeeded)

    def lasting(self, attempt: Attempt, parameters: Array) -> tuple[Attempt, list[str]]:
        """For a user's own model: its solution if that is stable, or else one that is; and the warnings."""
        found = [*([attempt] if attempt.succeeded else []), *self.started_up(attempt, parameters)]
        if not found:
            return attempt, []
        chosen = min(found, key=lambda own: self.is_unstable(own.unknowns, parameters))
        scales = self._system.scales(chosen.unknowns, parameters)
        notes = {
            _SEVERAL: any(np.abs((own.unknowns - chosen.unknowns) / scales).max() > DISTINCT for own in found),
            UNSTABLE: self.is_unstable(chosen.unknowns, parameters),
        }
        return chosen, [note for note, applies in notes.items() if applies]
