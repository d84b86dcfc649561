"""What a carrier pays, and the limits on a leg."""

from dataclasses import dataclass

from lapgym import checks


@dataclass(frozen=True, kw_only=True)
class Costs:
    """Rates in dollars an hour, and limits in hours.

    Attributes:
        empty: Driving with no load.
        dwell: Standing idle.
        lateness: Reaching a pickup after its hour.
        subcontract: Giving a load away, for each hour of its duration.
        max_lateness: The latest a truck may reach a pickup.
        max_dwell: The longest a truck may stand before a load; None for no limit.
        final_dwell: Whether every truck pays dwell from its last delivery to the horizon's end.
            When off, only trucks that never served a load do, as in the paper.
    """

    empty: float = 50.0
    dwell: float = 25.0
    lateness: float = 25.0
    subcontract: float = 250.0
    max_lateness: float = 0.0
    max_dwell: float | None = None
    final_dwell: bool = True

    def __post_init__(self) -> None:
        names = ["empty", "dwell", "lateness", "subcontract", "max_lateness"]
        if self.max_dwell is not None:
            names.append("max_dwell")
        checks.set_fields(
            self,
            final_dwell=checks.flag(self.final_dwell, "costs.final_dwell"),
            **{name: checks.number(getattr(self, name), f"costs.{name}") for name in names},
        )


@dataclass(frozen=True)
class CostParts:
    """Dollars spent, by part."""

    empty: float = 0.0
    dwell: float = 0.0
    lateness: float = 0.0
    subcontract: float = 0.0

    @property
    def total(self) -> float:
        return self.empty + self.dwell + self.lateness + self.subcontract

    def __add__(self, other: "CostParts") -> "CostParts":
        return CostParts(
            self.empty + other.empty,
            self.dwell + other.dwell,
            self.lateness + other.lateness,
            self.subcontract + other.subcontract,
        )

    def to_dict(self) -> dict[str, float]:
        """The total and its parts, as results and `info` give them."""
        return {"total": self.total, **vars(self)}
