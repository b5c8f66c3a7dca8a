"""Database URLs as text. Nothing here imports SQLAlchemy, or needs a URL to be well formed."""

import os
import re
from pathlib import Path, PurePath
from urllib.parse import quote, unquote, unquote_plus

SQLITE_PATHS = "sqlite:///plant.db is a relative path, and sqlite:////data/plant.db a full one."
SQLITE_SHARES = r"For a file on a Windows share, write sqlite:///\\server\share\plant.db."

_MASK = "***"
# One letter before the colon is a Windows drive. A known database counts even with a slash missing.
_URL = re.compile(
    r"\s*(?:[a-z][\w+.-]+(?::\w+)?://"
    r"|(?:postgres|postgresql|sqlite|mysql|mariadb|mssql|oracle|jdbc)(?:\+\w+)?:)",
    re.IGNORECASE,
)
_SECRET_KEY = r"(?:pass|pwd|secret|token|key|credential)\w*\s*="
_SECRET_TAIL = re.compile(rf"(?:{_SECRET_KEY}|(?:odbc_connect|dsn|conninfo)=)(.*)", re.I | re.S)
_SECRET_VALUE = re.compile(rf"{_SECRET_KEY}\s*(?:\{{(.*?)\}}(?:;|$)|([^&;]*))", re.I | re.S)
_RELATIVE_SQLITE = re.compile(r"(sqlite(?:\+\w+)?:///(?:file:)?+)(?![/\\?]|[A-Za-z]:|:memory:)(.+)")
_FILE_SCHEME = re.compile(r"^file:(?://(?:localhost)?(?=/))?(?:/(?=[A-Za-z]:))?")
_SQLITE_MARK = b"SQLite format 3\0"


def is_url(source: object) -> bool:
    """Whether a source is a URL rather than a path."""
    return isinstance(source, str) and _URL.match(source) is not None


def safe_url(url: str) -> str:
    """The URL without any password. Where it is unclear how far one reaches, more is hidden."""
    start, end = _password_span(url)
    tail = _SECRET_TAIL.search(url)
    cut, ending = (tail.start(1), _MASK) if tail else (len(url), "")
    if start == end or cut <= start:
        return url[:cut] + ending
    return url[:start] + _MASK + (url[end:cut] + ending if end < cut else "")


def has_stray_at(url: str) -> bool:
    """Whether an unescaped @ leaves it unclear where the host begins."""
    return re.search(r"@|\?.*=", url[slice(*_password_span(url))]) is not None


def without_secrets(text: str, url: str) -> str:
    """A driver's message without the URL's passwords, however they are spelled."""
    secrets = {url[slice(*_password_span(url))]}
    for spelling in (url, unquote_plus(url)):
        secrets.update(braced or bare for braced, bare in _SECRET_VALUE.findall(spelling))
    secrets |= {decode(each) for each in secrets for decode in (unquote, unquote_plus)}
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        text = text.replace(secret, _MASK)
    return text


def sqlite_url(path: str | os.PathLike[str]) -> str | None:
    """The URL of a file, if its bytes say that it is a SQLite database."""
    file = Path(path)
    try:
        if file.is_file():
            with file.open("rb") as stream:
                if stream.read(len(_SQLITE_MARK)) == _SQLITE_MARK:
                    return f"sqlite:///{_quoted(file.resolve())}"
    except OSError:  # The reader of files says why.
        pass
    return None


def sqlite_path(database: str) -> Path:
    """The file that the database part of a URL names, as a path or as a `file:` URI."""
    return Path(_FILE_SCHEME.sub("", database))


def sqlite_uri(file: PurePath) -> str:
    """The URI of a full path. SQLite refuses `as_uri`'s, in which a share's server is the host."""
    path = file.as_posix()
    return f"file://{'' if path.startswith('/') else '/'}{quote(os.fsencode(path), safe='/:')}"


def anchored(url: str, folder: Path) -> str:
    """The URL with a relative SQLite path taken from `folder`."""
    match = _RELATIVE_SQLITE.fullmatch(url)
    return f"{match[1]}{_quoted(folder.resolve())}/{match[2]}" if match else url


def _quoted(path: Path) -> str:
    return quote(path.as_posix(), safe="/: ")


def _password_span(url: str) -> tuple[int, int]:
    """From the colon after the user to the last @, since a password may hold any character."""
    scheme = _URL.match(url)
    colon, at = url.find(":", scheme.end() if scheme else 0), url.rfind("@")
    return (colon + 1, at) if 0 <= colon < at and not url.startswith("sqlite") else (0, 0)
