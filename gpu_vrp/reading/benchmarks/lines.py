"""Numbered lines of a benchmark file, and the numbers on them."""

import math
import reprlib
from typing import NamedTuple

from gpu_vrp.errors import InputError
from gpu_vrp.model.keys import LARGEST


class Line(NamedTuple):
    file: str
    number: int
    text: str

    def fault(self, message: str) -> InputError:
        return InputError(f"{self.file}, line {self.number}: {message}")

    def numbers(self, *meanings: str) -> list[float]:
        """The line's numbers: one for each meaning, if any are given."""
        words = self.text.split()
        if meanings and len(words) != len(meanings):
            raise self.fault(
                f"expected {len(meanings)} numbers ({', '.join(meanings)}), but found {len(words)}."
            )
        for word in words:
            if not is_number(word):
                raise self.fault(f"{reprlib.repr(word)} is not a number that can be used.")
        return [float(word) for word in words]

    def count(self, meaning: str) -> int:
        (number,) = self.numbers(meaning)
        if number < 1 or not number.is_integer():
            raise self.fault(f"{meaning} is {number:g}; it must be a whole number from 1.")
        return int(number)


def is_number(word: str) -> bool:
    try:
        return math.fabs(float(word)) <= LARGEST
    except ValueError:
        return False


def lines_of(text: str, file: str) -> list[Line]:
    """The lines that are neither blank nor comments."""
    stripped = enumerate(map(str.strip, text.split("\n")), start=1)
    return [Line(file, number, line) for number, line in stripped if line and line[0] != "#"]
