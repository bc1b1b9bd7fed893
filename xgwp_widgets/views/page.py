"""What a view brings to the page: the style sheet, and a small script of our own."""

import html
from importlib import resources

_PIXEL = "data:image/gif;base64,R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw=="


def on_arrival(script: str) -> str:
    """HTML that runs this script once the page has it, which a script tag in a widget would not.

    The script must never hold a user's text.
    """
    return f'<img hidden alt="" onload="{html.escape(script)}" src="{_PIXEL}">'


def _read(name: str) -> str:
    return (resources.files(__package__) / name).read_text("utf-8")


SHEET = f"<style>{' '.join(_read('style.css').split())}</style>{on_arrival(_read('page.js'))}"
