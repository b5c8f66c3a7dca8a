"""The index of the database's Actuals in the output folder. It only saves time, and may be lost."""

from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from taktline.connector.output.durable import digest, write_atomically
from taktline.connector.plant.added_rows import RowIndex
from taktline.connector.runs.journal import Journal
from taktline.model.ledger.intake import DATABASE
from taktline.model.record import Record

_FILE = ".bookings.json"


class _Stored(Record):
    journal: str
    index: RowIndex


def load_index(out: Path, journal: Journal) -> RowIndex | None:
    """None unless this version wrote it, for a journal with the same readings of the database."""
    with suppress(OSError, ValueError):
        stored = _Stored.model_validate_json((out / _FILE).read_bytes())
        return stored.index if stored.journal == _mark(journal) else None
    return None


def save_index(out: Path, journal: Journal, index: RowIndex) -> None:
    """Call it once the journal has the index's rows."""
    with suppress(OSError, ValueError):
        stored = _Stored(journal=_mark(journal), index=index)
        write_atomically(out / _FILE, stored.model_dump_json().encode())


def _mark(journal: Journal) -> str:
    readings = [each.id for each in journal.entries if each.origin == DATABASE]
    return digest(" ".join([version("taktline"), *readings]).encode())
