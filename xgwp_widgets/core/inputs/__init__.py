"""What a run is given: a potential, a start and settings, checked and scaled."""
