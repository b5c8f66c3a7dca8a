"""Windows' refusals, simulated: no links, and no moving of an open file or of its folder."""

import errno
from pathlib import Path

from taktline.connector.output import renames


def as_on_windows(monkeypatch):
    """Returns the set of paths that are open, for the test to change."""
    opened = set()

    def no_links(*arguments, **keywords):
        raise OSError(errno.EPERM, "Operation not permitted")

    def refusing(move):
        def moved(source, target):
            if any(each.is_relative_to(source) or each == target for each in opened):
                raise PermissionError(errno.EACCES, "Access is denied", str(source))
            return move(source, target)

        return moved

    monkeypatch.setattr(Path, "symlink_to", no_links)
    monkeypatch.setattr(Path, "rename", refusing(Path.rename))
    monkeypatch.setattr(Path, "replace", refusing(Path.replace))
    monkeypatch.setattr(renames, "_PAUSES", (0,))
    return opened
