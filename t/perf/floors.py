"""Judges a row's figures by their goals, and by the floors in floors.txt."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path

FILE = Path(__file__).with_name("floors.txt")
MEETS, ABOVE, UNDER = "meets its goal", "above its floor", "under its floor"
# By this factor a figure may get worse through noise alone: a fifth less, or a quarter more.
NOISE = 1.25


@dataclass(frozen=True)
class Figure:
    """A measured value and its goal, if it has one. Less is better, unless `rises`."""

    value: float
    goal: float | None
    unit: str = ""
    rises: bool = False

    def reaches(self, bound: float | None) -> bool:
        return bound is None or (self.value >= bound if self.rises else self.value <= bound)

    def less_noise(self) -> float:
        if self.rises:
            return float(f"{self.value / NOISE:.3g}")
        worse = self.value * NOISE
        return math.ceil(worse) if self.unit == "MB" else float(f"{worse:.3g}")

    def show(self, bound: float) -> str:
        number = round(bound, 0 if self.unit == "MB" else 3)
        return f"{'≥' if self.rises else '≤'} {number:,g} {self.unit}".strip()


def read() -> dict[str, list[float]]:
    floors = {}
    for line in FILE.read_text().splitlines():
        if line.strip() and not line.startswith("#"):
            numbers, _, name = line.partition("|")
            floors[name.strip()] = [float(number) for number in numbers.split()]
    return floors


def write(name: str, figures: list[Figure]) -> None:
    """Sets the floors of the row `name` from its figures, and leaves the other lines alone."""
    line = "".join(f"{figure.less_noise():<8g}" for figure in figures).ljust(16) + f"| {name}"
    lines = FILE.read_text().splitlines()
    names = [old.partition("|")[2].strip() for old in lines]
    at = names.index(name) if name in names else len(lines)
    lines[at : at + 1] = [line]
    FILE.write_text("\n".join(lines) + "\n")


def judge(name: str, figures: list[Figure]) -> tuple[str, str, str]:
    """The floor, goal and result of a row. Where the file has no floor, the goal stands in."""
    goals = [figure.goal for figure in figures]
    recorded = read().get(name, [])
    floors = [*recorded, *goals[len(recorded) :]]

    def reached(bounds: list[float | None]) -> bool:
        return all(map(Figure.reaches, figures, bounds))

    def show(bounds: list[float | None]) -> str:
        return ", ".join(f.show(bound) for f, bound in zip(figures, bounds) if bound is not None)

    result = UNDER if not reached(floors) else MEETS if any(goals) and reached(goals) else ABOVE
    return show(floors), show(goals), result
