"""Controls and panels. Each takes a model and works alone, and the Explorer lays them out."""
