"""The name under which the ramp-up imports `scheduling.bounds`."""

from taktline.solver.scheduling.bounds import lower_bound

__all__ = ["lower_bound"]
