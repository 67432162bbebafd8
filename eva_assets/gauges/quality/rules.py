"""The rules by name. The names are published in the `rule` column and never change."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType


@dataclass(frozen=True)
class Rule:
    """A clear fault is excluded by default; a doubtful day is kept unless the user opts in."""

    doubtful: bool
    description: str


RULES: Mapping[str, Rule] = MappingProxyType(
    {
        "impossible_amount": Rule(
            False, "The amount is above 2,000 mm, more than has ever been measured in a day."
        ),
        "recurring_value": Rule(
            False, "The same large amount comes back far too often in one stretch to be rain."
        ),
        "copied_period": Rule(
            False, "These days repeat another part of the same record, reading for reading."
        ),
        "false_zeros": Rule(
            False, "The gauge read zero for weeks or longer while its neighbours kept getting rain."
        ),
        "doubtful_zeros": Rule(
            True, "The gauge read zero for unusually long, but a real dry spell is not ruled out."
        ),
        "out_of_scale": Rule(
            True, "The gauge caught several times more or less than its neighbours for months."
        ),
        "isolated_spike": Rule(
            True, "No neighbour saw even a third of this large amount within a day of it."
        ),
    }
)
