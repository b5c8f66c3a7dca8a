"""Detecting a workbook's format, with a clear error where it cannot be read."""

import io
import re
from zipfile import ZipFile

from taktline.connector.sources.limits import MOST_UNPACKED_BYTES, Budget, RefusalError, check
from taktline.connector.sources.workbook.ods import read_ods
from taktline.connector.sources.workbook.package import elements, part_names, related
from taktline.connector.sources.workbook.sheets import Sheet
from taktline.connector.sources.workbook.xls import read_xls
from taktline.connector.sources.workbook.xlsb import read_xlsb
from taktline.connector.sources.workbook.xlsx import read_xlsx

SAVE_AS = "Save it from your spreadsheet program as .xlsx"
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BARE_BIFF = re.compile(rb"\x09[\0\2\4\x08][\4\6\x08\x10]\0")  # As Excel 2 to 4 saved it.
_PASSWORD = "The file has a password.", f"{SAVE_AS}, with no password."
DAMAGED = "The file is damaged, cut short or not a workbook.", f"{SAVE_AS} again."


def is_workbook(content: bytes) -> bool:
    """Whether the bytes begin as those of a workbook do."""
    return content.startswith((_ZIP, _COMPOUND)) or bool(_BARE_BIFF.match(content))


def read_workbook(content: bytes, budget: Budget) -> list[Sheet]:
    """Every sheet. Raises RefusalError if the workbook cannot be read whole."""
    try:
        if content.startswith(_ZIP):
            with ZipFile(io.BytesIO(content)) as archive:
                return _unpack(archive, budget)
        return read_xls(content, budget)
    except RefusalError:
        raise
    except Exception as error:  # A damaged file can raise nearly anything in zip, XML or xlrd.
        is_locked = "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in content
        raise RefusalError(*(_PASSWORD if is_locked else DAMAGED)) from error


def _unpack(archive: ZipFile, budget: Budget) -> list[Sheet]:
    # The stated sizes can be trusted, since zipfile unpacks no more than they say.
    size = sum(each.file_size for each in archive.infolist())
    check(size, MOST_UNPACKED_BYTES, "bytes when unpacked")
    names = part_names(archive)
    if "content.xml" in names:
        manifest = names.get("meta-inf/manifest.xml")
        if manifest and any(tag == "encryption-data" for tag, _ in elements(archive, manifest)):
            raise RefusalError(*_PASSWORD)
        sheets = read_ods(archive, budget)
    elif "encrypted-package" in names:
        raise RefusalError(*_PASSWORD)
    elif "[content_types].xml" in names:
        main = dict(related(archive, "").values())["officeDocument"]
        sheets = (read_xlsb if main.endswith(".bin") else read_xlsx)(archive, main, budget)
    else:
        raise RefusalError("The file is a zip archive, not a workbook.", "Unpack it first.")
    if not sheets:
        raise RefusalError("The file is a document with no sheets.", "Name a workbook.")
    return sheets
