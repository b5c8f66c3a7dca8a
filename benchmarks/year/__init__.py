"""A year of nights under the service, checked against the floor's own record.

`factory` draws the tables, `floor` works from the published plans and reports, and `audit` compares
each plan with what `record` says that it must show. These follow the manual, and import nothing
from Taktline. `site` runs the service on real files, and `simulation` joins them.
"""
