"""Brings a database's tables up to this version."""

import threading
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from taktline.connector.store.database import Database

VERSION_TABLE = "taktline_schema_version"

_one_thread = threading.Lock()  # Alembic keeps the migration under way in global variables.


def migrate(database: Database) -> None:
    """Apply what is missing in one transaction. An up-to-date database is only read."""
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    known = [script.revision for script in ScriptDirectory.from_config(config).walk_revisions()]
    with database.transaction(write=False) as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        found = context.get_current_heads()
    if unknown := [version for version in found if version not in known]:
        raise database.error(
            f"a newer Taktline has changed it to schema {unknown[0]}, and this one knows "
            f"schemas up to {known[0]}. Upgrade Taktline"
        )
    if known[0] not in found:
        # Alembic reads the version again under the lock, in case another process came first.
        with _one_thread, database.transaction(write=True) as connection:
            config.attributes["connection"] = connection
            command.upgrade(config, "head")
