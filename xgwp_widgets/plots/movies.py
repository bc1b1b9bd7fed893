"""Figures as a movie: a GIF, a web page or an MP4."""

import base64
import html
import io
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from ..base import checks
from ..base.limits import Budget, Limits
from .render import Figure

FORMATS = ".gif", ".html", ".mp4"
_DOTS_PER_INCH, _ROOM_FOR_DIGITS = 80, 0.2  # the room is in inches
_MOST_GIF_FPS = 50  # a GIF counts hundredths of a second, and browsers play a delay of one as ten

#: Whether to show a bar, or a function to call with the number of frames done.
Progress = bool | Callable[[int], None]


def timing(kind: str, frames: int, fps: float) -> tuple[int, float]:
    """The number of frames and their rate, as near to these as this format allows."""
    frames, fps = checks.integer("frames", frames, 2, 2000), checks.positive("fps", fps)
    if kind == ".gif" and fps > _MOST_GIF_FPS:  # fewer frames, so that it lasts as long
        return max(2, round(frames * _MOST_GIF_FPS / fps)), _MOST_GIF_FPS
    return frames, fps


def encode(
    figures: Iterable[Figure], kind: str, frames: int, fps: float, progress: Progress, title: str
) -> bytes:
    if kind == ".mp4" and shutil.which("ffmpeg") is None:
        raise ValueError("an .mp4 needs ffmpeg, which is not installed: install it, or save as .gif or .html")
    if progress is True:
        from tqdm.auto import tqdm

        figures = tqdm(figures, total=frames, unit="frame")
    images: list[bytes] = []
    report = Budget(Limits(seconds=3600)).pace("the movie")
    for figure in figures:
        report(len(images) / frames)
        if not images:  # laid out once, so that the axes do not jump as their numbers change
            figure.set_layout_engine("constrained", w_pad=_ROOM_FOR_DIGITS)
            figure.draw_without_rendering()
            figure.set_layout_engine(None)
        buffer = io.BytesIO()
        figure.savefig(buffer, format="png", dpi=_DOTS_PER_INCH, pil_kwargs={"compress_level": 3})
        images.append(buffer.getvalue())
        if callable(progress):
            progress(len(images))
    if kind == ".html":
        return _page(images, fps, title)
    return _gif(images, fps) if kind == ".gif" else _mp4(images, fps)


def _gif(images: list[bytes], fps: float) -> bytes:
    from PIL import Image  # which matplotlib needs too

    first, *rest = (
        Image.open(io.BytesIO(png)).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE) for png in images
    )
    # Each frame starts on the hundredth of a second nearest to its true time, so that no rounding adds up.
    delays = (10 * np.diff(np.round(100 * np.arange(len(images) + 1) / fps))).tolist()
    first.save(buffer := io.BytesIO(), "GIF", save_all=True, append_images=rest, duration=delays, loop=0)
    return buffer.getvalue()


def _page(images: list[bytes], fps: float, title: str) -> bytes:
    """One file that plays with no network."""
    frames = ",".join(f'"{base64.b64encode(image).decode()}"' for image in images)
    return f"""<!doctype html><meta charset="utf-8"><title>{html.escape(title)}</title>
<img id="frame" alt="{html.escape(title)}" style="max-width:100%"><br>
<button id="play">Play or pause</button> <input id="time" type="range" max="{len(images) - 1}" value="0" style="width:60%">
<script>
const images = [{frames}], [frame, play, time] = ["frame", "play", "time"].map(id => document.getElementById(id));
let playing = true;
const show = () => frame.src = "data:image/png;base64," + images[time.value];
play.onclick = () => playing = !playing;
time.oninput = () => {{ playing = false; show(); }};
setInterval(() => {{ if (playing) {{ time.value = (Number(time.value) + 1) % images.length; show(); }} }}, {1000 / fps});
show();
</script>
""".encode()


def _mp4(images: list[bytes], fps: float) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder) / "movie.mp4"
        reading = "-loglevel", "error", "-f", "image2pipe", "-framerate", str(fps), "-i", "-"
        writing = "-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white", "-pix_fmt", "yuv420p", str(target)
        done = subprocess.run(
            ["ffmpeg", *reading, *writing], input=b"".join(images), capture_output=True, check=False
        )
        if done.returncode:
            said = done.stderr.decode(errors="replace")[-300:]
            raise OSError(f"ffmpeg failed, so save as .gif or .html instead. It said: {said}")
        return target.read_bytes()
