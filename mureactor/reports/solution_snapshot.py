"""A solution without its compiled models."""

from mureactor.cases.paths import channel_path, split_channel
from mureactor.cases.schema import Output
from mureactor.engine.solution import Solution


class SolutionSnapshot(Solution):
    """All that reports read of a solution, as plain data that can be pickled. It has no derivatives."""

    def __init__(self, solution: Solution) -> None:
        super().__init__(solution.case)
        self.results, self.channel_results = solution.results, solution.channel_results
        self.warnings, self.details = solution.warnings, solution.details
        self.profile_tables = solution.profile_tables
        self._sources = solution.sources()
        names = [*self.results, *(channel_path(0, name) for name in self.channel_results)]
        self._specs = {name: solution.spec(name) for name in names}

    def spec(self, name: str) -> Output:
        channel, own = split_channel(name)
        return self._specs.get(name if channel is None else channel_path(0, own)) or super().spec(name)

    def sources(self) -> list[str]:
        return self._sources
