"""A driver's clock under hours-of-service rules."""

import math
from dataclasses import dataclass

from hubcore.models.relay.settings import RelaySettings

_INSTANT = 1e-9


@dataclass
class Logbook:
    """One driver, who leaves the depot fully rested and drives whenever the rules allow.

    `hours` have passed since then. The other times count from the last break, rest or restart. As in the US rules,
    a limit stops only driving: other work may run past it.
    """

    rules: RelaySettings
    hours: float = 0.0
    nights: int = 0
    _since_break: float = 0.0
    _driven: float = 0.0
    _shift: float = 0.0
    _week: float = 0.0

    def work(self, hours: float) -> None:
        """Load, unload or swap."""
        self._week += hours
        self._pause(hours)

    def wait(self, hours: float) -> None:
        """Stand at a relay. A wait as long as a rest is one, and a night away."""
        if hours < self.rules.rest_hours:
            self._pause(hours)
            return
        self._rest(hours)
        if hours >= self.rules.restart_hours:
            self._week = 0.0

    def drive(self, distance: float) -> None:
        rules, left = self.rules, distance / self.rules.driving_speed
        last_restart = None
        while left > _INSTANT:
            to_break = rules.break_after_hours - self._since_break
            in_shift = min(rules.driving_hours - self._driven, rules.shift_hours - self._shift)
            in_week = rules.week_hours - self._week
            if in_week <= _INSTANT:
                self._week = 0.0
                self._rest(max(rules.restart_hours, rules.rest_hours))
                if last_restart:
                    left = self._skip_weeks(left, *last_restart)
                last_restart = self.hours, self.nights
            elif in_shift <= _INSTANT:
                self._rest(rules.rest_hours)
            elif to_break <= _INSTANT:
                self._pause(rules.break_hours)
            else:
                stint = min(left, to_break, in_shift, in_week)
                left -= stint
                self._since_break += stint
                self._driven += stint
                self._week += stint
                self._shift += stint
                self.hours += stint

    def _pause(self, hours: float) -> None:
        self.hours += hours
        self._shift += hours
        if hours >= self.rules.break_hours:
            self._since_break = 0.0

    def _rest(self, hours: float) -> None:
        self.hours += hours
        self.nights += math.ceil(hours / 24)
        self._since_break = self._driven = self._shift = 0.0

    def _skip_weeks(self, left: float, hours_before: float, nights_before: int) -> float:
        """Weeks of nothing but driving are all alike, so even distances typed in metres take no time to log."""
        weekly = self.rules.week_hours
        weeks = max(0, math.ceil(left / weekly) - 1)
        self.hours += weeks * (self.hours - hours_before)
        self.nights += weeks * (self.nights - nights_before)
        return left - weeks * weekly
