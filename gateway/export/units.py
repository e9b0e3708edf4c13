"""The units in which a plan or a report is written for a person."""

from typing import NamedTuple


class Unit(NamedTuple):
    name: str
    size: float  # in the gateway's own unit: metres, kilograms, litres or metres a second
    decimals: int = 0

    def of(self, value: float | None) -> float | None:
        return None if value is None else value / self.size

    def figure(self, value: float | None) -> str:
        return "–" if value is None else f"{value / self.size:z,.{self.decimals}f}"

    def __call__(self, value: float | None) -> str:
        return f"{self.figure(value)} {self.name}"


class Units(NamedTuple):
    distance: Unit
    height: Unit
    mass: Unit
    volume: Unit
    speed: Unit

    def weight(self, mass_kg: float) -> str:
        """Of a body or a pack, as it was typed: with no needless decimal."""
        return f"{round(mass_kg / self.mass.size, self.mass.decimals):g} {self.mass.name}"

    def stature(self, height_cm: float) -> str:
        if self.height.name != "ft":
            return f"{height_cm:g} cm"
        feet, inches = divmod(round(height_cm / 2.54, 1), 12)
        return f"{feet:g} ft {inches:.3g} in"


METRIC = Units(
    Unit("km", 1000, 1),
    Unit("m", 1),
    Unit("kg", 1, 2),
    Unit("L", 1, 1),
    Unit("km/h", 1000 / 3600, 1),
)
UNITS = {
    "metric": METRIC,
    "imperial": Units(
        Unit("mi", 1609.344, 1),
        Unit("ft", 0.3048),
        Unit("lb", 0.45359237, 1),
        Unit("US qt", 0.946352946, 1),
        Unit("mph", 1609.344 / 3600, 1),
    ),
}
