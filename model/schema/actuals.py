"""The table of the floor's reports."""

from typing import get_args

from taktline.model.schema.columns import (
    UNIT,
    duration_column,
    or_elapsed,
    order_column,
    serial_column,
)
from taktline.model.schema.declaration import Column, Table
from taktline.model.tables import Incident

ACTUALS = Table(
    "Actuals",
    "What the floor reports. A row with nothing but its work order and serial is no report.",
    (
        order_column("Work order", "The work order that is reported on.", "Order", "WO", "ID"),
        Column("Operation", "name", "Its operation, where work orders have them."),
        Column(
            "Actual start",
            "moment",
            "When it began; a date alone means the start of that working day.",
            aliases=("Started", "Started at", "Real start"),
        ),
        Column(
            "Actual end",
            "moment",
            "When it was finished; a date alone means the end of that working day.",
            aliases=("Actual finish", "Finished", "Finished at", "Ended", "Ended at", "Real end"),
        ),
        or_elapsed(
            duration_column(
                "Remaining",
                "The working time that its crew still needs, from the time of planning; for "
                "elapsed work, the time by the clock.",
                "Remaining time",
                "Remaining duration",
                "Time left",
            )
        ),
        UNIT,
        Column(
            "Incident",
            "choices",
            "The type of each incident, as in 'Q; M'.",
            aliases=("Incidents",),
            choices=get_args(Incident),
        ),
        Column("Note", "text", "Any remark.", aliases=("Notes", "Comment", "Comments", "Remarks")),
        serial_column("The product, from Serials; blank means that the times tell which."),
        Column(
            "Status",
            "text",
            "'done' finishes the work; 'cancelled' or 'withdrawn' takes back the report with these "
            "times, or with none all of them. If it says partly done, as PCNF does, work goes on.",
        ),
    ),
    aliases=("Actual", "Confirmations"),
    extras=(
        Column(
            "Complete",
            "percent",
            "The per cent done, headed 'Complete (%)'. The rest of its standard time remains.",
            aliases=(
                "Percent complete",
                "Per cent complete",
                "Pct complete",
                "Percent done",
                "Activity % complete",
                "Duration % complete",
                "Progress",
            ),
        ),
        Column(
            "Cancelled",
            "text",
            "A mark such as X or yes makes the row's Status 'cancelled'.",
            aliases=("Canceled", "Reversed", "Storniert", "Anulado", "Annulé", "STOKZ"),
        ),
        Column(
            "Cancels",
            "text",
            "The number of the confirmation that this row cancels; 0 means none.",
            aliases=("STZHL",),
        ),
        Column("Cycle id", "name", "The cycle that left the work open, as a tracker has it."),
    ),
)
