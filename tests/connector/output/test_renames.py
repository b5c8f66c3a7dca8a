import errno
from pathlib import Path

import pytest

from taktline.connector.output import renames
from taktline.connector.output.durable import write_atomically
from taktline.connector.output.publish import publish

WRITERS = [lambda file: write_atomically(file, b"new"), lambda f: publish(f.parent, {"a": b"new"})]


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize(
    ("code", "times", "left"),
    [(errno.EACCES, 2, b"new"), (errno.EACCES, 3, b"old"), (errno.ENOSPC, 1, b"old")],
)
def test_only_a_brief_refusal_is_waited_out(tmp_path, monkeypatch, write, code, times, left):
    errors = [OSError(code, "Refused")] * times

    def scanned(source, target, replace=Path.replace):
        if errors:
            raise errors.pop()
        return replace(source, target)

    (tmp_path / "a").write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", scanned)
    monkeypatch.setattr(renames, "_PAUSES", (0, 0))
    if left == b"old":
        with pytest.raises(OSError, match="Refused"):
            write(tmp_path / "a")
    else:
        write(tmp_path / "a")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [left]
