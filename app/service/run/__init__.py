"""One run, step by step: `runner` calls the others. Imports `api` and `execution`."""
