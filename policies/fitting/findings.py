"""What a season's rides say of a rider's values, and what they cannot."""

from dataclasses import dataclass, field, replace

from policies.fitting.result import Estimate, with_values
from policies.rider import Origin, Rider

# How the source of a value from a season begins.
SEASON = "a season of rides"


@dataclass
class Findings:
    """Keyed as in a rider file. `evidence` completes "from …", and `kept` says why a value stays as it is."""

    values: dict[str, Estimate] = field(default_factory=dict)
    evidence: dict[str, str] = field(default_factory=dict)
    kept: dict[str, str] = field(default_factory=dict)

    def tell(self, key: str, estimate: Estimate, evidence: str) -> None:
        self.values[key], self.evidence[key] = estimate, evidence
        self.kept.pop(key, None)

    def keep(self, key: str, reason: str) -> None:
        self.kept[key] = reason
        self.values.pop(key, None)

    def origins(self, when: str = "") -> dict[str, Origin]:
        return {
            key: Origin(
                "measured",
                when,
                f"{SEASON}: {self.evidence[key]}",
                *(float(f"{end:.5g}") for end in estimate.range),
            )
            for key, estimate in self.values.items()
        }

    def applied_to(self, rider: Rider) -> Rider:
        fitted = with_values(rider, {key: estimate.value for key, estimate in self.values.items()})
        return replace(fitted, origins=rider.origins | self.origins())


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"
