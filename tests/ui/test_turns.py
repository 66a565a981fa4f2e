import threading
import time

from ui.server.turns import Turns


def started(work):
    threading.Thread(target=work, daemon=True).start()


def ask_for_page(turns, drawn):
    def draw():
        with turns.page():
            drawn.set()

    started(draw)


def test_a_page_waits_for_a_quick_one_until_that_steps_aside():
    turns, drawn = Turns(600), threading.Event()
    with turns.page():
        ask_for_page(turns, drawn)
        assert not drawn.wait(0.1)
        turns.step_aside()
        assert drawn.wait(60)


def test_a_slow_page_holds_up_no_other():
    turns, pages = Turns(0.01), [threading.Event() for _ in range(3)]
    with turns.page():
        for drawn in pages:
            ask_for_page(turns, drawn)
        assert all(drawn.wait(60) for drawn in pages)


def test_a_job_pauses_for_a_page_but_does_not_starve():
    turns, done, times = Turns(600), threading.Event(), []

    def job():
        turns.give_way()
        time.sleep(0.1)
        times.append(time.monotonic())
        turns.give_way()
        times.append(time.monotonic())
        done.set()

    with turns.page():
        started(job)
        assert done.wait(60)
    assert times[1] - times[0] > 0.1


def test_a_page_that_wakes_after_its_own_turn_has_passed_is_drawn():
    turns, drawn = Turns(0.2), threading.Event()
    with turns.page():
        ask_for_page(turns, drawn)
        time.sleep(0.05)
        # As under load, the waiting thread is not let run while two turns go by.
        with turns._changed:
            time.sleep(0.25)
            turns.step_aside()
            time.sleep(0.25)
    assert drawn.wait(10)
