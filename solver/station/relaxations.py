"""The name under which the ramp-up imports `scheduling.relaxations`."""

from taktline.solver.scheduling.relaxations import heaviest_on

__all__ = ["heaviest_on"]
