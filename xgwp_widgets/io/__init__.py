"""Formulas, tables and saved files, turned into core values."""
