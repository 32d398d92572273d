"""The `model:` keys of a config, as model/keys.py declares them."""

import math
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ConfigDict, ValidationInfo, create_model, field_validator

from gpu_vrp.model import units
from gpu_vrp.model.keys import DIMENSIONS, KEYS, Key


def checked_amount(value: Any, key: Key) -> Any:
    """A number, or text with a unit. Raises ValueError with what was expected."""
    number, size = units.parse_amount(str(value), key.unit)
    if not key.allowed.admits(number):
        raise ValueError(f"it must be {key.allowed}")
    if number == math.inf:
        return "unlimited"  # JSON has no infinity
    if key.allowed.whole and not number.is_integer():
        raise ValueError("it must be a whole number")
    return number if size is None else value


def setting(key: Key) -> Any:
    """The type and default of a key in a config, where None is "not set"."""
    if not key.is_number:
        return key.allowed | None, None
    return (int if key.allowed.whole else float) | str | None, None


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    @field_validator(*DIMENSIONS, mode="before", check_fields=False)
    @classmethod
    def _check_amount(cls, value: Any, info: ValidationInfo) -> Any:
        return None if value is None else checked_amount(value, KEYS[str(info.field_name)])


if TYPE_CHECKING:

    class ModelSettings(_Section):
        def __getattr__(self, key: str) -> Any: ...

else:
    ModelSettings = create_model(
        "ModelSettings",
        __base__=_Section,
        __module__=__name__,
        __doc__="A key that is not set is taken from the instance, and else from the preset.",
        **{name: setting(key) for name, key in KEYS.items()},
    )
