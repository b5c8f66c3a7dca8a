"""Whether a query is one statement that reads.

A read-only transaction is not enough: a second statement can end it, some statements commit by
themselves or write files, and SQL Server has none. This guards against slips. Only the account's
rights limit what a function or procedure does.
"""

import re

_TEXT, _NAME, _BACKTICKS, _BRACKETS = r"'[^']*'", r'"[^"]*"', r"`[^`]*`", r"\[(?:[^\]]|\]\])*\]"
_ESCAPED_TEXT = r"'(?:[^'\\]|\\.|'')*'"
_COMMENTS = r"--[^\r\n]*|/\*.*?\*/"
_NESTED_COMMENTS = r"--[^\r\n]*|/\*(?:/\*.*?\*/|.)*?\*/"
_MYSQL = (
    _ESCAPED_TEXT,
    r'"(?:[^"\\]|\\.)*"',
    _BACKTICKS,
    r"(?:#|--(?=\s))[^\n]*",
    r"/\*M?!\d*|/\*.*?\*/",  # What follows /*! is run.
)
# What is not code, by dialect.
_SKIPPED = {
    "mariadb": _MYSQL,
    "mssql": (_TEXT, _NAME, _BRACKETS, _NESTED_COMMENTS),
    "mysql": _MYSQL,
    "oracle": (r"n?q'(?:\[.*?\]|\{.*?\}|\(.*?\)|<.*?>|(\S).*?\1)'", _TEXT, _NAME, _COMMENTS),
    "postgresql": (f"e{_ESCAPED_TEXT}", r"(\$\w*\$).*?\1", _TEXT, _NAME, _NESTED_COMMENTS),
    "sqlite": (_TEXT, _NAME, _BACKTICKS, r"\[[^\]]*\]", _COMMENTS),
}
_STANDARD = (_TEXT, _NAME, _BACKTICKS, _COMMENTS)
_FIRST_WORDS = {"SELECT", "WITH", "VALUES", "TABLE", "CALL"}
# SQL Server needs no semicolon between statements, but it reserves all of these words.
_MSSQL_WRITES = re.compile(
    "ALTER|BACKUP|COMMIT|CREATE|DBCC|DELETE|DENY|DROP|GRANT|INSERT|INTO|KILL|MERGE|RECONFIGURE"
    "|RESTORE|REVOKE|ROLLBACK|SHUTDOWN|TRUNCATE|UPDATE|UPDATETEXT|WRITETEXT"
)


def why_not_a_read(query: str, dialect: str) -> str | None:
    """The rest of a sentence that begins with "The query", or None if it may be run."""
    words = _words(query, dialect)
    if not words:
        return "is empty"
    if dialect == "mssql":
        return next((f"holds {word}" for word in words if _MSSQL_WRITES.fullmatch(word)), None)
    if ";" in words:
        return "holds several statements"
    if words[0] not in _FIRST_WORDS:
        return f"begins with {words[0]}"
    return "holds INTO" if "INTO" in words else None


def _words(query: str, dialect: str) -> list[str]:
    """The bare words in capitals, and the semicolons between them."""
    skipped = "|".join(_SKIPPED.get(dialect, _STANDARD))
    tokens = re.finditer(rf"{skipped}|(?P<word>[.@]?\w[\w$]*|;)", query, re.I | re.S)
    return " ".join(each["word"] or "" for each in tokens).upper().strip("; ").split()
