"""The database of runs, actuals and plans that an ERP or MES reads. Imports `sources.sql`."""

from taktline.connector.store.database import StoreError
from taktline.connector.store.actuals import StoredActual
from taktline.connector.store.store import RunSummary, Store

__all__ = ["RunSummary", "Store", "StoreError", "StoredActual"]
