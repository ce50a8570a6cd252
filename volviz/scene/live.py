"""The settings of progressive analysis, and of tables that are too large to hold."""

from typing import Annotated, Any, Literal, NamedTuple, TypeAlias

from pydantic import Field

from volviz.base.settings import CrossSeparated, NameValuePairs, Settings

MAX_STEPS = 5_000

BatchRows: TypeAlias = Annotated[int, Field(ge=10, le=100_000)]
PrototypeCount: TypeAlias = Annotated[int, Field(ge=2, le=1_000)]
Iterations: TypeAlias = Annotated[int, Field(ge=1, le=100)]


class StepSettings(NamedTuple):
    """The settings under which one step is taken."""

    batch_rows: int
    prototypes: int
    mds_iterations: int


RUN_SETTINGS = ("steps", "earlier_steps", *StepSettings._fields)
"""Together with the seed, these say which prototypes there are."""


class Live(Settings):
    """Progressive analysis and large tables"""

    steps: int = Field(0, ge=0, le=MAX_STEPS)
    """Show the progressive analysis after this many steps. 0 clusters the rows in one go."""
    batch_rows: BatchRows = 2_000
    """The size of the uniform sample that each step draws."""
    prototypes: PrototypeCount = 200
    """How many prototypes stand for the rows."""
    mds_iterations: Iterations = 10
    """How often each step improves the prototypes' MDS layout."""
    optics_neighbors: int = Field(5, ge=2, le=100)
    """How many prototypes, counting itself, make a prototype's neighbourhood in OPTICS."""
    optics_metric: Literal["euclidean", "manhattan", "cosine"] = "euclidean"
    """The distance between prototypes in OPTICS."""
    earlier_steps: Annotated[
        dict[int, Annotated[tuple[BatchRows, PrototypeCount, Iterations], CrossSeparated]],
        NameValuePairs,
    ] = {}
    """The batch rows, prototypes and MDS iterations up to a step, such as 40=500x200x10."""
    sample_rows: int | None = Field(None, ge=100)
    """Hold a uniform sample of this many rows of a Parquet or CSV table, and scan the rest in
    chunks. By default, only a table of over 2 million rows or 50 million cells is scanned."""

    @property
    def step_settings(self) -> StepSettings:
        return StepSettings(self.batch_rows, self.prototypes, self.mds_iterations)

    @property
    def plan(self) -> tuple[StepSettings, ...]:
        """The settings of every step so far."""
        plan: list[StepSettings] = []
        for last, settings in [
            *sorted(self.earlier_steps.items()),
            (self.steps, self.step_settings),
        ]:
            plan += [StepSettings(*settings)] * (min(last, self.steps) - len(plan))
        return tuple(plan)

    def steered(self, values: dict[str, Any]) -> dict[str, Any]:
        """Return the settings that apply `values` from the next step on, and take that step."""
        if not self.steps or not values.keys() & set(StepSettings._fields):
            return values
        earlier = {last: each for last, each in self.earlier_steps.items() if last < self.steps}
        return values | {
            "steps": self.steps + 1,
            "earlier_steps": earlier | {self.steps: tuple(self.plan[-1])},
        }
