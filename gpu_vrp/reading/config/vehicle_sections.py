"""What a config says of its vehicles, and the checks that need no instance."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from gpu_vrp.fleet import DEMAND
from gpu_vrp.model import limits
from gpu_vrp.model.keys import VEHICLE_KEYS
from gpu_vrp.reading.config.model_section import ModelSettings, TypeSettings, spellings


class Vehicles(NamedTuple):
    model: ModelSettings
    fleet: Sequence[TypeSettings] = ()
    origin: str = ""  # the config's file, for messages

    @property
    def sections(self) -> dict[str, ModelSettings | TypeSettings]:
        """Each by its key path."""
        return {"model": self.model, **{f"fleet.{kind.name}": kind for kind in self.fleet}}

    @property
    def are_a_fleet(self) -> bool:
        return bool(self.fleet) or any(getattr(self.model, k) is not None for k in VEHICLE_KEYS)

    @property
    def skills(self) -> dict[str, str]:
        """Those on offer, by their lower case."""
        return spellings(name for keys in self.sections.values() for name in keys.skills or ())

    @property
    def loads(self) -> list[str]:
        """Those that a capacity names, beside the demand."""
        capacities = [keys.capacity for keys in self.sections.values()]
        named = spellings(load for given in capacities if isinstance(given, dict) for load in given)
        return [load for folded, load in named.items() if folded != DEMAND]

    @property
    def name_demand(self) -> bool:
        """Whether some capacity is the demand's, by that name or as a single number."""
        given = [keys.capacity for keys in self.sections.values() if keys.capacity is not None]
        return any(not isinstance(c, dict) or DEMAND in spellings(c) for c in given)

    def place(self, key: str) -> str:
        return f"{self.origin}: {key}" if self.origin else key

    def check(self) -> None:
        """Raises ValueError, with no full stop."""
        if self.fleet and self.model.vehicles is not None:
            raise ValueError("each type of fleet has its own count, so remove model.vehicles")
        names = [kind.name for kind in self.fleet]
        if not all(name.strip() for name in names):
            raise ValueError("fleet: a type's name is blank. Give it one, such as van")
        check_unique("fleet", "name", names)
        if self.fleet and not any(kind.count for kind in self.fleet):
            raise ValueError("fleet: every type has a count of 0. Raise at least one")
        try:
            limits.check_fleet(len(names), 1, 1 + len(self.loads), len(self.skills))
        except ValueError as error:
            section = "fleet" if self.fleet else "model"
            raise ValueError(f"{section}: {str(error).rstrip('.')}") from None


def check_unique(section: str, key: str, names: Sequence[str]) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise ValueError(f"{section}: the {key} {name} stands {times} times. Give each its own")
