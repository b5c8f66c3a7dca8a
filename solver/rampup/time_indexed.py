"""The time-indexed programme of Le, Roussel and Lecoutre (2025, appendix C), for tiny lines.

There is a binary variable for each phase, task, station and start.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product

import numpy as np
from ortools.math_opt.python import mathopt

from taktline.solver.backends import milp
from taktline.solver.backends.compiled import ints
from taktline.solver.budget import Budget
from taktline.solver.control import MethodRefusedError
from taktline.solver.rampup.front import Front
from taktline.solver.rampup.problem import RampUpProblem, Solution

_MOST_VARIABLES, _MOST_TERMS = 30_000, 300_000
_Starts = dict[tuple[int, int], mathopt.Variable]  # By station and start.


def search(front: Front, budget: Budget, seed: int) -> None:
    """Solve for each number of adjustments in turn. Raises MethodRefusedError if too large."""
    ramp_up = front.ramp_up
    _refuse_too_large(ramp_up)
    built = _Programme(ramp_up, front.min_cycles.tolist())
    for adjustments in range(ramp_up.phases):
        if adjustments not in (unproven := front.open_points()):
            continue
        built.most_adjustments.upper_bound = adjustments
        share = max(0.5, 1 / sum(each >= adjustments for each in unproven))
        answer = milp.solve(built.model, budget.part(share), built.read, seed=seed)
        if answer.status == "infeasible":
            front.prove_infeasible()
            return
        if answer.solution:
            front.offer(answer.solution)
            front.prove_at_least(adjustments, milp.whole_bound(answer.bound or 0))


def _refuse_too_large(ramp_up: RampUpProblem) -> None:
    """A start is a term of a limit at every moment of its task, so terms are limited too."""
    starts = np.maximum(0.0, ramp_up.max_cycle + 1 - ramp_up.durations)
    closers = [task for task in ramp_up.tasks if task.closes]
    limits = [
        np.count_nonzero(needs)
        + sum(zone in other.closes for zone in task.zones for other in closers)
        + sum(zone in other.zones for zone in task.closes for other in ramp_up.tasks)
        + len(task.zones)
        for task, needs in zip(ramp_up.tasks, ramp_up.needs, strict=True)
    ]
    for size, most, what in (
        (starts.sum(), _MOST_VARIABLES, "variables"),
        ((starts * ramp_up.durations * np.maximum(1, limits)).sum(), _MOST_TERMS, "coefficients"),
    ):
        if size > most:
            raise MethodRefusedError(
                f"Method milp would need {size:,.0f} {what} for this line, "
                f"and takes at most {most:,}. Use method auto."
            )


class _Programme:
    def __init__(self, ramp_up: RampUpProblem, min_cycles: list[int]) -> None:
        self._ramp_up, self.model = ramp_up, mathopt.Model()
        stations, model = range(ramp_up.stations), self.model
        self._at = [[model.add_binary_variable() for _ in stations] for _ in ramp_up.tasks]
        self._amounts = [
            [model.add_integer_variable(lb=0, ub=int(most)) for most in ramp_up.capacities]
            for _ in stations
        ]
        self._cycles = [
            model.add_integer_variable(lb=max(ramp_up.target, least), ub=ramp_up.max_cycle)
            for least in min_cycles
        ]
        for choices in self._at:
            self._require(mathopt.fast_sum(choices) == 1)
        for resource, most in enumerate(ramp_up.capacities.tolist()):
            self._require(mathopt.fast_sum(each[resource] for each in self._amounts) <= most)
        self._starts = [self._add_phase(phase) for phase in range(ramp_up.phases)]
        self.most_adjustments = self._add_objective()

    def read(self, values: milp.Values) -> Solution:
        """The solution that these values describe."""
        chosen = ints(
            [
                [max(job, key=lambda place: values[job[place]]) for job in phase]
                for phase in self._starts
            ]
        )
        amounts = ints([[round(values[each]) for each in row] for row in self._amounts])
        return Solution(ints(chosen[0, :, 0]), amounts, ints(chosen[:, :, 1]))

    def _require(self, condition: mathopt.BoundedLinearTypes) -> None:
        self.model.add_linear_constraint(condition)

    def _add_phase(self, phase: int) -> list[_Starts]:
        ramp_up, durations = self._ramp_up, self._ramp_up.durations[phase].tolist()
        spacing, starts, on_axis = ramp_up.max_cycle + 1, [], []
        running: dict[tuple[int, int], dict[int, list[mathopt.Variable]]] = defaultdict(dict)
        for job, choices in enumerate(self._at):
            own: _Starts = {
                (station, start): self.model.add_binary_variable()
                for station in range(ramp_up.stations)
                for start in range(spacing - durations[station][job])
            }
            for station, choice in enumerate(choices):
                self._require(
                    mathopt.fast_sum(x for (w, _), x in own.items() if w == station) == choice
                )
            for (station, start), variable in own.items():
                for moment in range(start, start + durations[station][job]):
                    running[station, moment].setdefault(job, []).append(variable)
            begins = mathopt.fast_sum(start * x for (_, start), x in own.items())
            lasts = mathopt.fast_sum(durations[w][job] * x for w, x in enumerate(choices))
            opens = mathopt.fast_sum(w * spacing * x for w, x in enumerate(choices))
            self._require(begins + lasts <= self._cycles[phase])
            starts.append(own)
            on_axis.append((opens + begins, opens + begins + lasts))
        self._bound_work(phase)
        for link in ramp_up.links:
            self._require(on_axis[link.first][1] <= on_axis[link.second][0])
        for (station, _), jobs in running.items():
            self._add_moment(station, {job: mathopt.fast_sum(x) for job, x in jobs.items()})
        return starts

    def _bound_work(self, phase: int) -> None:
        """Redundant: a zone's work must fit the cycle, which the rows by moment hardly show."""
        ramp_up = self._ramp_up
        for zone, station in product(ramp_up.zones, range(ramp_up.stations)):
            work = mathopt.fast_sum(
                int(ramp_up.durations[phase, station, job]) * self._at[job][station]
                for job, task in enumerate(ramp_up.tasks)
                if zone.name in task.zones
            )
            self._require(work <= zone.limit * self._cycles[phase])

    def _add_moment(self, station: int, runs: dict[int, mathopt.LinearSum]) -> None:
        ramp_up = self._ramp_up
        for resource, amount in enumerate(self._amounts[station]):
            used = mathopt.fast_sum(ramp_up.needs[job][resource] * x for job, x in runs.items())
            self._require(used <= amount)
        for zone in ramp_up.zones:
            inside = [job for job in runs if zone.name in ramp_up.tasks[job].zones]
            closing = [job for job in runs if zone.name in ramp_up.tasks[job].closes]
            self._at_most(zone.limit, (runs[job] for job in inside))
            for closer, other in product(closing, inside):
                if closer != other:
                    self._at_most(1, (runs[closer], runs[other]))

    def _at_most(self, limit: int, terms: Iterable[mathopt.LinearSum]) -> None:
        self._require(mathopt.fast_sum(terms) <= limit)

    def _add_objective(self) -> mathopt.LinearConstraint:
        """Returns the limit on adjustments."""
        ramp_up, model = self._ramp_up, self.model
        span, adjusts, costs = ramp_up.max_cycle - ramp_up.target, [], []
        for before, cycle in zip(self._cycles, self._cycles[1:], strict=False):
            changes, above = model.add_binary_variable(), model.add_binary_variable()
            self._require(cycle <= before)
            self._require(before - cycle <= span * changes)
            self._require(cycle - ramp_up.target <= span * above)
            adjusts.append(changes)
            costs.append(cycle - ramp_up.target + ramp_up.target * above)
        model.minimize(ramp_up.stations * self._cycles[0] + mathopt.fast_sum(costs))
        return model.add_linear_constraint(expr=mathopt.fast_sum(adjusts), ub=0)
