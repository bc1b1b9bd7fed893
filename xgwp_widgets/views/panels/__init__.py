"""The panels: each renders a picture from ``plots``, and takes the mouse."""
