import gzip
import io
import json
import threading
import time
import zipfile

import numpy as np
import pytest

from ui.server import memory, process
from ui.server.hosting import HostLimits
from ui.server.job_queue import JobQueue
from ui.server.memory import MemoryAllowance
from ui.server.upload_size import megabytes_to_read
from ui.uploads import Upload

from engine.errors import NoRoomError
from engine.services import client
from engine.services.addresses import OVERPASS

TABLE = b"time,speed\n" + b"2020-01-01 00:00,7.25\n" * 100_000


def never():
    return False


def at_once():
    return True


def test_what_visitors_keep_counts_until_they_leave():
    resident = [550]
    allowance = MemoryAllowance(600, lambda: resident[0])
    with pytest.raises(NoRoomError, match=r"about 100 MB .* has 50 MB free"), allowance.room_for(100, never):
        pass
    resident[0] = 500
    with allowance.room_for(100, never):
        pass


@pytest.mark.skipif(not process.resident_mb(), reason="this system does not tell")
def test_resident_memory_follows_what_is_held():
    before, held = process.resident_mb(), np.ones(10_000_000)
    assert process.resident_mb() - before == pytest.approx(held.nbytes / 1e6, rel=0.2)


def test_running_work_is_not_counted_twice():
    resident = [300]
    allowance = MemoryAllowance(600, lambda: resident[0])
    with allowance.room_for(200, never):
        resident[0] = 480
        with allowance.room_for(100, never):
            pass
        with pytest.raises(NoRoomError, match="has 100 MB free"), allowance.room_for(101, never):
            pass


def test_a_helper_counts_on_top_of_whatever_the_server_grows_to():
    resident = [300]
    allowance = MemoryAllowance(600, lambda: resident[0])
    with allowance.room_for_helper(200):
        resident[0] = 370
        with allowance.room_for(30, never):
            pass
        with pytest.raises(NoRoomError, match="busy"), allowance.room_for(31, at_once):
            pass
    assert (allowance.could_hold(230), allowance.could_hold(231)) == (True, False)


def test_a_job_waits_in_line_for_memory_and_can_be_stopped_there():
    allowance = MemoryAllowance(600, lambda: 0)
    queue = JobQueue(HostLimits(), allowance)
    with allowance.room_for(590, never):
        patient, stopped = (queue.submit(lambda job: "done", at_once) for _ in range(2))
        deadline = time.monotonic() + 60
        while not (patient.waits_for_memory and stopped.waits_for_memory) and time.monotonic() < deadline:
            time.sleep(0.01)
        assert queue.place_in_line(patient) == 1
        stopped.stop()
        assert stopped.finished.wait(60)
        assert (stopped.result, stopped.error, patient.result) == (None, None, None)
    assert patient.finished.wait(60)
    assert patient.result == "done"


def test_a_job_that_nothing_can_make_room_for_is_refused():
    job = JobQueue(HostLimits(), MemoryAllowance(600, lambda: 599)).submit(lambda job: "done", at_once)
    assert job.finished.wait(60)
    assert isinstance(job.error, NoRoomError)


def test_waiting_ends_in_a_message_and_failed_work_frees_its_claim():
    allowance, refusals = MemoryAllowance(600, lambda: 0), []

    def second_visitor():
        with pytest.raises(NoRoomError) as refusal, allowance.room_for(400, at_once):
            pass
        refusals.append(str(refusal.value))

    with pytest.raises(ZeroDivisionError), allowance.room_for(400, never):  # noqa: PT012
        (thread := threading.Thread(target=second_visitor)).start()
        thread.join()
        raise ZeroDivisionError
    assert "busy" in refusals[0]
    with allowance.room_for(600, never):
        pass


def test_a_large_reply_is_not_parsed_without_room(stand_in, monkeypatch):
    monkeypatch.setattr(memory, "ALLOWANCE", MemoryAllowance(600, lambda: 590))
    stand_in.reply("overpass", b" " * 5_000_000 + b"{}")
    with pytest.raises(NoRoomError):
        client.ask(OVERPASS, {"data": "synthetic"}, lambda reply: json.loads(reply.body))


def test_packing_hides_nothing():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mast.csv", TABLE)
    plain = megabytes_to_read({"mast.csv": TABLE}, 1000)
    assert plain > 3 * len(TABLE) / 1e6
    assert megabytes_to_read({"mast.zip": packed.getvalue()}, 1000) == pytest.approx(plain)
    # The last four bytes of a gzip file state only the size of its last part.
    in_two_parts = gzip.compress(TABLE) + gzip.compress(b"")
    assert megabytes_to_read({"mast.csv.gz": in_two_parts}, 1000) == pytest.approx(plain)


def test_a_small_study_with_a_long_record_counts_as_long():
    study = json.dumps({"speeds": {"kind": "numbers", "length": 20_000_000, "data": ""}}).encode()
    assert megabytes_to_read({"study.json": study}, 1000) > 8 * 20


@pytest.mark.parametrize("damaged", [b"", b"PK\x03\x04 cut", b"\x1f\x8b cut", gzip.compress(TABLE)[:99]])
def test_a_damaged_file_is_left_to_its_reader(damaged):
    assert megabytes_to_read({"file": damaged}, 1000) < 10


def test_cached_replies_give_way_to_work(stand_in):
    def ask():
        client.ask(OVERPASS, {"data": "synthetic"}, lambda reply: reply.body)
        return len(stand_in.asked("overpass"))

    stand_in.reply("overpass", b"{}")
    assert (ask(), ask()) == (1, 1)
    with pytest.raises(NoRoomError), MemoryAllowance(600, lambda: 590).room_for(50, never):
        pass
    assert ask() == 2


def test_a_large_upload_waits_compressed_and_is_read_again_as_it_came():
    upload = Upload({"mast.csv": TABLE, "small.csv": b"5"})
    upload.pack()
    assert upload.needed_mb > 3 * len(TABLE) / 1e6
    for _ in range(2):
        with upload.unpacked():
            assert upload.files == {"mast.csv": TABLE, "small.csv": b"5"}
        assert len(upload.files["mast.csv"]) < len(TABLE) / 2


def test_small_work_does_not_pass_a_large_file_that_waits():
    allowance, order = MemoryAllowance(600, lambda: 0), []

    def waiting(name, megabytes):
        def work():
            with allowance.room_for(megabytes, lambda: is_waiting.set()):
                order.append(name)

        is_waiting = threading.Event()
        (thread := threading.Thread(target=work)).start()
        assert is_waiting.wait(20)
        return thread

    with allowance.room_for(100, never):
        threads = [waiting("large", 590), waiting("small", 20)]
        with allowance.room_for(50, at_once):
            order.append("within running work")
    for thread in threads:
        thread.join()
    assert order == ["within running work", "large", "small"]
