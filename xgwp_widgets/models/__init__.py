"""What the user chose and the result that follows, as traitlets. No widget library is imported here."""
