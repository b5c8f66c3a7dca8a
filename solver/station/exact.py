"""The name under which the ramp-up imports `scheduling.exact`."""

from taktline.solver.scheduling.exact import LIGHT_SEARCH

__all__ = ["LIGHT_SEARCH"]
