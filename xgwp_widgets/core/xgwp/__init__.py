"""The method: a frame that follows the classical path, and amplitudes that the residual mixes."""
