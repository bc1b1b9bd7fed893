"""The common ground: argument checks, units, limits, warnings, and mathematics that every layer shares."""
