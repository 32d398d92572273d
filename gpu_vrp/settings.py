"""How to search: the `search:` keys of a config, and the keywords of `solve`."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator

Algorithm = Literal["st-vnsga", "vnsga", "st-nsga2"]
BackendName = Literal["auto", "cuda", "numba", "numpy"]


class SearchSettings(BaseModel):
    """A run stops at the first limit that it reaches."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    algorithm: Algorithm = "st-vnsga"
    generations: int | None = Field(default=300, ge=0)  # a time limit given alone lifts this one
    time_limit: float | None = Field(default=None, gt=0)  # seconds
    seed: int = Field(default=1, ge=0)
    threads: int | None = Field(default=None, ge=1, le=1024)  # None: every core that we may use
    population: int = Field(default=64, ge=2, le=1_000_000)
    batch: int | None = Field(default=None, ge=1, le=10_000_000)  # None: what suits the backend
    precision: Literal["float64", "float32"] = "float64"  # for screening offspring only
    recombination: bool = True
    spatial_weight: float = Field(default=0.5, ge=0, le=1)  # Eq. 21; time weighs the rest
    k1: float = Field(default=1.0, ge=0)  # Eq. 17: inside the window,
    k2: float = Field(default=1.5, ge=0)  # before it,
    k3: float = Field(default=2.0, ge=0)  # and after it

    @model_validator(mode="before")
    @classmethod
    def _lift_generations(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("time_limit") is not None:
            return {"generations": None} | given
        return given

    @model_validator(mode="after")
    def _has_a_limit(self) -> "SearchSettings":
        if self.generations is None and self.time_limit is None:
            raise ValueError("set generations or time_limit, or the run would never end")
        return self
