import pytest

from taktline.connector.sources.sql.statements import why_not_a_read

DIALECTS = ["sqlite", "postgresql", "mysql", "mariadb", "oracle", "mssql", "another"]


@pytest.mark.parametrize("dialect", DIALECTS)
def test_what_every_dialect_allows_and_refuses(dialect):
    reads = [
        "select 'it''s; DROP' AS \"into\", last_update FROM t; -- isn't; DELETE\n",
        "/* DELETE; */ (SELECT 1) UNION (SELECT 2)",
        ";WITH x AS (SELECT 1) SELECT * FROM x",
    ]
    assert [why_not_a_read(each, dialect) for each in reads] == [None] * 3
    others = ["", "-- x", "truncate table t", "SELECT 1;COMMIT", "SELECT * INTO u FROM t"]
    assert [each for each in others if not why_not_a_read(each, dialect)] == []


@pytest.mark.parametrize(
    ("dialect", "read", "other"),
    [
        ("mysql", r"SELECT 'a\';b' # it's;", r"SELECT 'a\''; DROP TABLE t -- '"),
        ("mysql", "SELECT `a;b` /* ; x */", "SELECT 1 /*!50000INTO OUTFILE 'x' */"),
        ("mysql", "CALL open_orders()", "SELECT 1--1; DROP TABLE t"),
        ("postgresql", r"SELECT $a$;x$a$, E'\';x'", r"SELECT '\'; DROP TABLE t --'"),
        ("postgresql", "/* a /* b */ c */ SELECT 1", "SELECT a$b$; COMMIT; SELECT a$b$"),
        ("sqlite", "SELECT [a;b]", "VACUUM INTO 'copy.db'"),
        ("oracle", "SELECT q'[it's; x]' FROM dual", "BEGIN NULL; END;"),
        ("mssql", "DECLARE @update int = 1; SELECT [delete]", "SELECT 1 DELETE t COMMIT"),
        ("mssql", "SET NOCOUNT ON; EXEC open_orders", "WITH x AS (SELECT 1 a) UPDATE t SET a = 1"),
    ],
)
def test_each_dialects_own_quotes_comments_and_statements(dialect, read, other):
    assert why_not_a_read(read, dialect) is None
    assert why_not_a_read(other, dialect)
