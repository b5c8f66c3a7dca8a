"""Columns that several of a plant's tables have."""

from dataclasses import replace
from typing import get_args

from taktline.model.schema.declaration import Column, Kind
from taktline.model.tables import Clock


def duration_column(name: str, help: str, *aliases: str, required: bool = False) -> Column:
    return Column(name, "duration", help, aliases=aliases, unit="h", required=required)


def or_elapsed(column: Column) -> Column:
    return replace(column, may_be_elapsed=True)


def clock_column(help: str) -> Column:
    choices = get_args(Clock)
    return Column("Clock", "choice", help, choices=choices, default="working", is_incidental=True)


def station_column(help: str, kind: Kind = "name") -> Column:
    aliases = ("Stations", "Workstation", "Work center", "Work centre")
    return Column("Station", kind, help, aliases=aliases, refers_to="Stations")


def order_column(name: str, help: str, *aliases: str) -> Column:
    return Column(name, "name", help, aliases=aliases, required=True, refers_to="Work orders")


def resources_column(help: str) -> Column:
    return Column("Resources", "amounts", help, aliases=("Resource",), refers_to="Resources")


def serial_column(help: str) -> Column:
    return Column("Serial", "name", help, aliases=SERIAL_HEADINGS, needs="Serials")


SERIAL_HEADINGS = ("Serial number", "Serial no", "MSN")
UNIT = Column(
    "Unit",
    "choice",
    "The unit of this row's times, where a cell gives none. It wins over the heading's.",
    aliases=("Time unit",),
    choices=("s", "min", "h", "days"),
)
