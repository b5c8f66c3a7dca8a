"""List search: simulated annealing on job priorities, until its schedule fits the capacities given.

Each move perturbs priorities and modes inside a window of time, decodes, and justifies the result
backward and forward (Valls, Ballestín and Quintanilla 2005).
"""

import math
from typing import NamedTuple

import numpy as np

from taktline.solver.backends.compiled import Floats, Ints, kernel, subroutine
from taktline.solver.scheduling.kernels.arrays import (
    Arrays,
    Availability,
    Instance,
    PartialSchedule,
)
from taktline.solver.scheduling.kernels.capacity import NEVER
from taktline.solver.scheduling.kernels.rng import Rng, below, new_rng, uniform
from taktline.solver.scheduling.kernels.serial import (
    ANY_MODE,
    Workspace,
    copy_schedule,
    decode,
    new_workspace,
)
from taktline.solver.scheduling.problem import Capacities, Schedule

_PLACEMENTS_PER_STEP = 24_000
_TEMPERATURE = 0.02  # As a share of the current overrun.
_OTHER_PEOPLE = 0.2
_CURRENT, _BEST = 0, 1


class _State(NamedTuple):
    current: PartialSchedule
    candidate: PartialSchedule
    best: PartialSchedule
    overrun: Floats
    moves: Ints


@subroutine
def redraw_crew(
    instance: Instance, workspace: Workspace, partial: PartialSchedule, job: int, rng: Rng
) -> None:
    """Forget a job's crew. Mostly it then takes those easiest to spare, and sometimes others."""
    if partial.crew.shape[1]:
        for place in range(partial.crew.shape[1]):
            partial.crew[job, place] = -1
        people = instance.staffing.people
        workspace.first_person[job] = below(rng, people) if uniform(rng) < _OTHER_PEOPLE else 0


@subroutine
def _perturb(instance: Instance, workspace: Workspace, state: _State, rng: Rng) -> None:
    """Disturb priorities and modes within one window, and a job or two anywhere."""
    modes, current, candidate = instance.modes, state.current, state.candidate
    jobs = len(current.start)
    width = instance.horizon * min(1.0, (3 + 40 * uniform(rng) ** 2) / jobs)
    centre = current.start[below(rng, jobs)]
    noise, mode_reset_probability = width * 2 * uniform(rng), uniform(rng)
    for job in range(jobs):
        if abs(current.start[job] - centre) <= width / 2:
            workspace.priority[job] += int(noise * (uniform(rng) - 0.5))
            if uniform(rng) < mode_reset_probability:
                candidate.mode[job] = ANY_MODE
                redraw_crew(instance, workspace, candidate, job, rng)
    for _ in range(below(rng, 3)):
        job = below(rng, jobs)
        candidate.mode[job] = modes.first[job] + below(rng, modes.first[job + 1] - modes.first[job])
        if uniform(rng) < 0.5:
            workspace.priority[job] = below(rng, instance.horizon)


@subroutine
def _justified(
    forward: Instance,
    backward: Instance,
    availability: Availability,
    workspace: Workspace,
    partial: PartialSchedule,
    waste_weight: float,
) -> float:
    """Decode, then right-justify and left-justify. Leaves a forward schedule."""
    overrun = 0.0
    for pass_number in range(3):
        overrun = decode(
            backward if pass_number == 1 else forward,
            availability,
            workspace,
            partial,
            waste_weight,
        )
        if overrun >= NEVER or (overrun == 0 and pass_number == 0):
            break
        for job in range(len(partial.start)):
            workspace.priority[job] = forward.horizon - workspace.end[job]
        if overrun == 0 and pass_number == 1:
            for job in range(len(partial.start)):
                partial.start[job] = workspace.priority[job]
            break
    return overrun


@kernel
def _anneal(
    forward: Instance,
    backward: Instance,
    availability: Availability,
    workspace: Workspace,
    state: _State,
    rng: Rng,
    moves: int,
) -> None:
    for _ in range(moves):
        copy_schedule(state.current, state.candidate)
        for job in range(len(workspace.priority)):
            workspace.priority[job], workspace.first_person[job] = state.current.start[job], 0
            if (
                state.moves[0] == 1
            ):  # The first move keeps the guide's modes, the second frees them.
                state.candidate.mode[job] = ANY_MODE
        if state.moves[0] > 1:
            _perturb(forward, workspace, state, rng)
        state.moves[0] += 1
        waste_weight = 100 * uniform(rng) ** 2
        overrun = _justified(
            forward, backward, availability, workspace, state.candidate, waste_weight
        )
        if overrun >= NEVER:
            continue
        if overrun <= state.overrun[_CURRENT] * (1 - _TEMPERATURE * math.log(1 - uniform(rng))):
            state.overrun[_CURRENT] = overrun
            copy_schedule(state.candidate, state.current)
        if overrun < state.overrun[_BEST]:
            state.overrun[_BEST] = overrun
            copy_schedule(state.candidate, state.best)
            if overrun == 0:
                return


class ListSearch:
    """A search for a schedule within given capacities, from a `guide` that may exceed them."""

    def __init__(self, arrays: Arrays, capacities: Capacities, guide: Schedule, seed: int) -> None:
        self._arrays, self._supply, self._rng = (
            arrays,
            arrays.availability(capacities),
            new_rng(seed),
        )
        self._workspace = new_workspace(arrays)
        current, candidate, best = (arrays.partial(guide) for _ in range(3))
        self._state = _State(
            current, candidate, best, np.full(2, float(NEVER)), np.zeros(1, np.int64)
        )

    @property
    def overrun(self) -> float:
        """How far the best schedule is from fitting, in minutes; 0 once it fits."""
        return float(self._state.overrun[_BEST])

    @property
    def schedule(self) -> Schedule:
        """The best schedule. It keeps the capacities, and all else too once `overrun` is 0."""
        return self._arrays.schedule(*self._state.best)

    @property
    def numbered(self) -> tuple[Ints, Ints]:
        """The best schedule's starts and modes, as `Arrays.numbered` gives them."""
        return self._state.best.start, self._state.best.mode

    def hold(self) -> None:
        """Try the guide with no job sooner than it is there. Call it before `advance`."""
        self._workspace.release[:] = self._state.current.start
        self.decode_guide()
        self._workspace.release[:] = 0

    def decode_guide(self) -> None:
        """Try the guide's order and modes, and no more."""
        self._move(1)
        self._state.moves[0] = 0

    def advance(self, share: float = 1.0) -> None:
        """Search for one step of a budget, or a share of one."""
        moves = math.ceil(share * _PLACEMENTS_PER_STEP / self._arrays.effort)
        self._move(max(moves, 2 - int(self._state.moves[0])))

    def _move(self, moves: int) -> None:
        forward, backward = self._arrays.forward, self._arrays.backward
        _anneal(forward, backward, self._supply, self._workspace, self._state, self._rng, moves)
