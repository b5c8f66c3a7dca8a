"""Run strict mypy on the source, laid out as it is installed.

mypy cannot follow the `package-dir` mapping of pyproject.toml, so it checks a temporary copy.
"""

import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CONFIG = ROOT / "pyproject.toml"


def main() -> int:
    packages = tomllib.loads(CONFIG.read_text("utf-8"))["tool"]["setuptools"]["package-dir"]
    folders = {name.replace(".", "/"): packages[name] for name in sorted(packages)}
    with tempfile.TemporaryDirectory() as tree:
        for installed, folder in folders.items():
            shutil.copytree(
                ROOT / folder, Path(tree, installed), ignore=shutil.ignore_patterns("__pycache__")
            )
        # A cache of plain files takes no lock, so several checks can run at once.
        cache = ["--cache-dir", ROOT / ".mypy_cache", "--no-sqlite-cache"]
        mypy = [sys.executable, "-m", "mypy", "--config-file", CONFIG, *cache, "-p", "taktline"]
        run = subprocess.run(mypy, cwd=tree, stdout=subprocess.PIPE, text=True, check=False)
    report = run.stdout
    for installed, folder in reversed(folders.items()):
        report = report.replace(f"{installed}/", f"{folder}/")
    print(report, end="")
    return run.returncode


if __name__ == "__main__":
    sys.exit(main())
