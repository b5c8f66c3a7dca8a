"""The database of runs, reports and plans for an ERP or MES. Imports `sources.sql`, `runs`."""

from taktline.connector.store.actuals import StoredActual
from taktline.connector.store.database import StoreError
from taktline.connector.store.store import RunSummary, Store

__all__ = ["RunSummary", "Store", "StoreError", "StoredActual"]
