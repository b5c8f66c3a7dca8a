"""Defaults that come from this computer: its cores and its time zone."""

import math
import os
from contextlib import suppress
from pathlib import Path

import tzlocal

from taktline.model.findings import Finding, InputError

_CONTAINER_QUOTA = Path("/sys/fs/cgroup/cpu.max")


def usable_cores() -> int:
    """The cores that this process may use, within a container's quota if there is one."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # No such file, or a quota of "max".
        quota, period = map(int, _CONTAINER_QUOTA.read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


def local_timezone() -> str:
    """The machine's time zone, by its IANA name."""
    try:
        return tzlocal.get_localzone_name() or "UTC"
    except (LookupError, ValueError, OSError) as error:
        finding = Finding(
            message="This machine's time zone cannot be told.",
            remedy="Set timezone in the settings, or TAKTLINE_TIMEZONE, such as Europe/Paris.",
        )
        raise InputError([finding]) from error
