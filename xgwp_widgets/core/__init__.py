"""The physics: numpy and scipy only, immutable values, no input or output."""
