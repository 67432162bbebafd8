"""The order of the rules for one gauge. Each sees only the days that the earlier ones left."""

from dataclasses import dataclass

import numpy as np

from eva_assets.arrays import Array, BoolArray, IntArray
from eva_assets.gauges.quality.copies import copied_periods
from eva_assets.gauges.quality.neighbours import Neighbours
from eva_assets.gauges.quality.record import Record
from eva_assets.gauges.quality.recurring import recurring_values
from eva_assets.gauges.quality.scale import out_of_scale
from eva_assets.gauges.quality.spikes import isolated_spikes
from eva_assets.gauges.quality.zeros import doubtful_zeros, false_zeros

# The record for 24 hours is 1,825 mm (La Réunion, 1966); this leaves room for it to be broken.
IMPOSSIBLE_MM = 2000.0


@dataclass(frozen=True)
class Finding:
    rule: str
    days: IntArray
    amounts: Array


@dataclass(frozen=True)
class Checked:
    """What is left of a record, and what the rules have taken out of it."""

    record: Record
    findings: tuple[Finding, ...] = ()

    def flag(self, rule: str, days: BoolArray) -> "Checked":
        at = np.flatnonzero(days & self.record.present)
        if not len(at):
            return self
        finding = Finding(rule, at + self.record.first_day, self.record.amounts[at])
        return Checked(self.record.without(days), (*self.findings, finding))


def check_alone(record: Record) -> Checked:
    """The rules that need no neighbour. What they leave is what the neighbours are shown."""
    checked = Checked(record).flag("impossible_amount", record.amounts > IMPOSSIBLE_MM)
    return checked.flag("recurring_value", recurring_values(checked.record))


def check_against(checked: Checked, neighbours: Neighbours) -> Checked:
    """The remaining rules, clear faults first."""
    for rule, find in (
        ("copied_period", copied_periods),
        ("false_zeros", false_zeros),
        ("doubtful_zeros", doubtful_zeros),
        ("out_of_scale", out_of_scale),
        ("isolated_spike", isolated_spikes),
    ):
        checked = checked.flag(rule, find(checked.record, neighbours))
    return checked
