"""The presets as HTML: a heading for each topic, and a card with a picture for each preset."""

from html import escape
from importlib import resources

from .. import presets
from ..presets.topics import TOPICS, Topic

STYLE = (resources.files(__package__) / "cards.css").read_text("utf-8")


def thumbnail_of(name: str) -> str:
    """The SVG that ships with the package."""
    return (resources.files(presets) / "thumbnails" / f"{name}.svg").read_text("utf-8")


def cards(link: str = "") -> str:
    """Each card is a button. With a ``link``, it leads there instead, with the preset's name at the end."""
    return f'<div class="xw-topics">{"".join(_section(topic, link) for topic in TOPICS)}</div>'


def _section(topic: Topic, link: str) -> str:
    title, own = escape(topic.title), "".join(_card(name, link) for name in topic.presets)
    return (
        f'<div class="xw-topic" role="group" aria-label="{title}">'
        f'<h3>{title}</h3><p>{escape(topic.summary)}</p><div class="xw-cards">{own}</div></div>'
    )


def _card(name: str, link: str) -> str:
    preset = presets.PRESETS[name]
    # Without a target, Voilà would open each link in a new tab.
    tag, kind = ("a", f'href="{link}{name}" target="_self"') if link else ("button", 'type="button"')
    return (
        f'<{tag} class="xw-card" {kind} title="{escape(preset.note)}">'
        f'<span class="xw-thumbnail" aria-hidden="true">{thumbnail_of(name)}</span>'
        f'<span class="xw-caption">{escape(preset.title)}</span></{tag}>'
    )
