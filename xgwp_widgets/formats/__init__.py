"""Readers of what earlier releases saved. Their constants belong to the files, and must never change."""
