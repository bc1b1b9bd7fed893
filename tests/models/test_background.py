"""Background work where there are no threads, and where the loop that asked for it has ended."""

import asyncio
import threading
from concurrent import futures

import pytest

from xgwp_widgets.models.job import Job
from xgwp_widgets.views import page


def test_with_no_threads_work_is_done_on_the_spot_and_nothing_is_waited_for(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    async def story():
        found = []
        with monkeypatch.context() as patch:
            patch.setattr(threading.Thread, "start", refuse)
            patch.setattr(futures.Future, "result", lambda *_: pytest.fail("it waits for a thread"))
            Job(threading.RLock()).start_now(lambda: "done", found.append, 30)
        return found

    assert asyncio.run(story()) == ["done"]


@pytest.mark.parametrize("delay", [0, 0.2])
def test_a_result_arrives_though_the_subshell_that_asked_for_it_is_gone(delay):
    async def story():
        job, gone, found = Job(threading.RLock()), threading.Event(), asyncio.Queue()

        async def handler():
            job.start(lambda: gone.wait(30), found.put_nowait, delay)
            await asyncio.sleep(0.05)

        await asyncio.to_thread(asyncio.run, handler())
        gone.set()
        return await asyncio.wait_for(found.get(), 30)

    assert asyncio.run(story()) is True


def test_a_click_counts_though_the_browser_never_answers(monkeypatch):
    monkeypatch.setattr(page, "_LONGEST_WAIT", 0.01)

    async def story():
        silent, clicks = page.Page(), asyncio.Queue()
        silent.channel._handle_custom_msg({"query": ""}, [])
        silent.when_current(lambda: clicks.put_nowait("first"))
        waited = clicks.empty()
        first = await asyncio.wait_for(clicks.get(), 30)
        silent.when_current(lambda: clicks.put_nowait("second"))
        silent.close()
        return waited, first, clicks.get_nowait()

    assert asyncio.run(story()) == (True, "first", "second")
