"""Files, DataFrames and databases to grids of raw cells. Imports no other sub-folder."""
