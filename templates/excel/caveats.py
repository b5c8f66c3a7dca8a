"""What reading the input left out or assumed, on a workbook's first sheet."""

from taktline.model.input_record import Caveats
from taktline.templates.excel import sheets
from taktline.templates.excel.sheets import CellStyle, Sheet
from taktline.templates.text.caveats import TITLE, remarks_on

_MOST_REMARKS, _MOST_NAMES, _LONGEST = 15, 25, 900
_HEADING = CellStyle(bold=True, colour=sheets.NAVY)
_WARNING = CellStyle(colour="8A5200", bold=True)


def draw_caveats(sheet: Sheet, top: int, last: int, width: float, caveats: Caveats) -> int:
    """Write them from row `top` on, as by `Sheet.paragraph`. Returns the next row to use."""
    remarks = remarks_on(caveats)
    if not remarks:
        return top
    # However many warnings there are, they leave room for what was not read.
    warnings = [each for each in remarks if each.is_warning][:_MOST_REMARKS]
    others = [each for each in remarks if not each.is_warning][:_MOST_REMARKS]
    lines = [(TITLE, _HEADING)]
    lines += [(f"Warning: {each.brief(_MOST_NAMES)}", _WARNING) for each in warnings]
    lines += [(each.brief(_MOST_NAMES), sheets.PLAIN) for each in others]
    if hidden := len(remarks) - len(warnings) - len(others):
        lines.append((f"And {hidden:,} more: report.html lists them all.", sheets.REMARK))
    elif any(len(each.names) > _MOST_NAMES for each in remarks):
        lines.append(("report.html lists them all.", sheets.REMARK))
    for row, (text, style) in enumerate(lines, top):
        sheet.paragraph(row, last, sheets.safe_text(text, _LONGEST), width, style)
    return top + len(lines) + 1
