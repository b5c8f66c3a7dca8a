"""Database URLs, parsed alike on every version of SQLAlchemy."""

from importlib.util import find_spec
from urllib.parse import unquote

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from taktline.connector.sources.sql.url import has_stray_at

POSTGRES = "postgresql+psycopg"

_DECODES_DATABASE = make_url("sqlite:///%41").database == "A"  # From SQLAlchemy 2.1 on.


def parse_url(text: str) -> URL | None:
    """The URL, with the driver of our extras if it names none. None if it is not well formed."""
    try:
        url = make_url(text.strip())
    except (ArgumentError, ValueError):
        return None
    # An @ in the password would send the rest of it to a name server, as part of the host.
    if has_stray_at(text):
        return None
    if url.database and not _DECODES_DATABASE:
        url = url.set(database=unquote(url.database))
    name = url.drivername.lower()
    if name in ("postgres", "postgresql"):
        name = POSTGRES
    elif name in ("mysql", "mariadb") and not find_spec("MySQLdb"):  # SQLAlchemy's own choice.
        name += "+pymysql"
    return url.set(drivername=name)
