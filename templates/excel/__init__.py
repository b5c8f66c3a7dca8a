"""The parts of any workbook: sheets, native charts and time grids. May import `text`."""
