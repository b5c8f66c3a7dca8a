"""What the rows of an export mean as work orders. Nothing here knows of ids, links or the site."""
