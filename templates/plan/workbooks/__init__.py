"""The bar chart and the tracker. Imports the modules of `plan`."""
