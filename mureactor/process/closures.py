"""What the closures that a case has chosen need."""

from collections.abc import Iterable

from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations.closure import groups_used

# Those that need a species' diffusivity.
DIFFUSION_GROUPS = ("D_m", "Sc", "Pe_m", "Fo", "Gz")


def uses_group(case: UncheckedCase, path: str, *groups: str) -> bool:
    """Whether the correlation or formula at `path` takes one of `groups`."""
    chosen = case.get(path)
    closure = case.spec(path).closure if isinstance(chosen, str) else None
    return closure is not None and not set(groups).isdisjoint(groups_used(closure, chosen))


def any_uses_group(case: UncheckedCase, paths: Iterable[str], *groups: str) -> bool:
    return any(uses_group(case, path, *groups) for path in paths)
