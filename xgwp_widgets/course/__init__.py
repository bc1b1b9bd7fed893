"""Lessons: small views, exercises that check themselves, and a file for the answers."""
