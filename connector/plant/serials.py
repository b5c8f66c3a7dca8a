"""The products in build order, and which work is for which of them."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from taktline.connector.names import Names, id_key
from taktline.connector.plant.site import Site
from taktline.connector.tables.references import split_commas
from taktline.connector.tables.rows import Row, flag_once
from taktline.model.tables import Serial, WorkOrder
from taktline.model.wording import listed

_EVERY_VARIANT = ("all", "any", "todas", "todos", "toutes", "tous", "alle")


def read_serials(rows: list[Row], site: Site) -> dict[Row, Serial]:
    """The record of each sound row. A serial or a variant is spelt as in its first row."""
    for column in ("Serial", "Variant"):
        spellings: dict[str, str] = {}
        for row in rows:
            if text := row.get(column):
                row.values[column] = spellings.setdefault(id_key(text), text)
    first_station = next(iter(site.calendars), None)
    visits: dict[tuple[str, str | None], Row] = {}
    with_variant: dict[str, Row] = {}
    for row in rows:
        if (start := row.get("Start")) and start.year > 9000:
            message = f"The year {start.year} is too late."
            row.error("Start", message, "Give the real date, or clear it.")
        if not row.is_valid("Serial", "Station"):
            continue
        name, station = row.get("Serial"), row.get("Station", first_station)
        if (earlier := visits.setdefault((name, station), row)) is not row:
            message = f'"{name}" already has row {earlier.raw.number} for {station}.'
            row.error("Serial", message, "Delete one, or give each row its own Station.")
        if variant := row.get("Variant"):
            earlier = with_variant.setdefault(name, row)
            if (other := earlier.get("Variant")) != variant:
                message = f'Row {earlier.raw.number} gives "{name}" the variant "{other}".'
                row.error("Variant", message, "A product has one variant: correct or clear one.")
    columns = {"name": "Serial", "start": "Start", "station": "Station", "variant": "Variant"}
    return {row: Serial(**row.fields(**columns)) for row in rows if not row.faulty}


def work_of_products(orders: Sequence[WorkOrder], serials: Collection[Serial]) -> list[set[str]]:
    """The work orders of each product that differs from the others."""
    variants = {each.name: each.variant for each in serials if each.variant}
    special = {order.serial for order in orders}
    kinds = dict.fromkeys(
        (each.name if each.name in special else None, variants.get(each.name)) for each in serials
    )
    return [
        {
            order.name
            for order in orders
            if order.serial in (None, serial)
            if order.serial or not (order.variants and variant) or variant in order.variants
        }
        for serial, variant in kinds
    ]


def match_products(orders: list[Row], serials: list[Row]) -> None:
    """Spell the work orders' Serial and Variants as Serials does, and flag likely slips."""
    products = Names(row.get("Serial") for row in serials if row.get("Serial"))
    variants = Names(row.get("Variant") for row in serials if row.get("Variant"))
    unknown_serials: dict[str, list[Row]] = defaultdict(list)
    unknown_variants: dict[str, list[Row]] = defaultdict(list)
    for row in orders:
        if text := row.get("Serial"):
            row.values["Serial"] = products.find(text) or text
            if not products.find(text):
                unknown_serials[text].append(row)
        texts = list(split_commas(row.values.pop("Variants", ()), variants.find))
        unknown = [text for text in texts if not variants.find(text)]
        if texts and not any(text.casefold() in _EVERY_VARIANT for text in unknown):
            row.values["Variants"] = tuple(dict.fromkeys(variants.find(t) or t for t in texts))
            for text in unknown:
                unknown_variants[text].append(row)
    if not all(row.is_valid("Serial", "Variant") for row in serials):
        return
    for text, rows in unknown_serials.items():
        message = f'There is no serial "{text}" in Serials, so this is planned for no new product.'
        remedy = f"{products.hint(text)}Correct it, add it to Serials, or delete the finished work."
        flag_once(rows, "warning", "Serial", message, remedy)
    for text, rows in unknown_variants.items():
        message = f'No product in Serials has the variant "{text}".'
        remedy = f"{variants.list_hint(text)}Correct it, unless none is being built."
        flag_once(rows, "warning", "Variants", message, remedy)
    both = [row for row in orders if row.get("Serial") and row.get("Variants")]
    message = "The Serial names the one product that needs this work, so Variants does not count."
    flag_once(both, "note", "Variants", message, "Clear the one that is not meant.")
    _check_variants(serials, [row for row in orders if not row.get("Serial")])


def _check_variants(serials: list[Row], orders: list[Row]) -> None:
    used = dict.fromkeys(name for row in orders for name in row.get("Variants", ()))
    if not used or not all(row.is_valid("Variants") for row in orders):
        return
    unused: dict[str, list[Row]] = defaultdict(list)
    for row in serials:
        if (variant := row.get("Variant")) and variant not in used:
            unused[variant].append(row)
    for variant, rows in unused.items():
        message = (
            f'No work order has the variant "{variant}", so this product gets only the work '
            "whose Variants is blank."
        )
        remedy = f"{Names(used).hint(variant)}Correct it, unless it needs no work of its own."
        flag_once(rows, "warning", "Variant", message, remedy)
    have_one = {row.get("Serial") for row in serials if row.get("Variant")}
    lacking: dict[str, Row] = {}
    for row in serials:
        if row.get("Serial") not in have_one:
            lacking.setdefault(row.get("Serial"), row)
    message = "This product has no Variant, so it gets the work of every variant."
    remedy = f"Give it its Variant, such as {listed(used, 'or')}."
    flag_once(list(lacking.values()), "warning", "Variant", message, remedy)
