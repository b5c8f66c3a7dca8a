"""Limits on the size of the input. Each is well above real use, and bounds time and memory."""

from dataclasses import dataclass

MOST_FILE_BYTES = 100_000_000
MOST_UNPACKED_BYTES = 500_000_000
MOST_SHEETS = 1_000
MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384
MOST_CELLS = 10_000_000
LONGEST_TEXT = 32_767
MOST_CHARACTERS = 100_000_000
MOST_WORK_ORDERS = 200_000
MOST_TASKS = 10_000
MOST_STATIONS = 10_000
MOST_WORKSTATIONS = 100
MOST_LAYOUTS = 128
MOST_PERIODS = 500
MOST_DECIMALS = 6
MOST_TICKS = 2**40
LONGEST_CYCLE_MINUTES = 525_600


class RefusalError(Exception):
    """Why a whole file is not read, and what to do about it."""

    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(message, remedy)
        self.message, self.remedy = message, remedy


def check(amount: int, most: int, what: str) -> None:
    """Refuse an amount beyond its limit."""
    if amount > most:
        message = f"It has more than {most:,} {what}, which is the limit."
        raise RefusalError(message, "Delete what the plan does not need, and save it again.")


@dataclass
class Budget:
    """What has been read of one source so far."""

    sheets: int = 0
    cells: int = 0
    characters: int = 0

    def add_sheet(self) -> None:
        """Count a sheet, file or frame."""
        self.sheets += 1
        check(self.sheets, MOST_SHEETS, "sheets or files")

    def add_cells(self, count: int) -> None:
        """Count cells, before memory is allocated for them."""
        self.cells += count
        check(self.cells, MOST_CELLS, "cells")

    def add_text(self, length: int) -> None:
        """Count the characters of one cell."""
        self.characters += length
        if length > LONGEST_TEXT or self.characters > MOST_CHARACTERS:
            check(length, LONGEST_TEXT, "characters in one cell")
            check(self.characters, MOST_CHARACTERS, "characters")
