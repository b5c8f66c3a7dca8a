"""The rules of a station plan, a module for each group. `plan` lists them all."""
