"""Ramp-up: a new line under learning (Le, Roussel and Lecoutre 2025)."""
