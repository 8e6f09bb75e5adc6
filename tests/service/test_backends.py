"""The contract of the four interfaces, which each backend must keep."""

import io
import os
import secrets
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from milkrun_aws import records
from milkrun_aws.backend import BACKEND_ERRORS, Push
from milkrun_aws.files import request_file, upload_file
from milkrun_local.server.upkeep import delete_expired
from tests.service.kit import until


class Counter(records.Record):
    value: int = 0
    label: str | None = None


def record(**keys):
    return {"Id": secrets.token_hex(8), "Revision": secrets.token_hex(4), **keys}


def test_a_record_is_created_once_and_comes_back_as_it_was(service):
    store, first = service.backend.records, record(Whole=3, Part=0.1, Text="é", Inner={"1": [True, None]}, Empty=[])
    assert store.get(first["Id"]) is None and store.create(first)
    assert not store.create(first | {"Revision": "other"}) and store.get(first["Id"]) == first
    store.delete(first["Id"])
    assert store.get(first["Id"]) is None


def test_an_update_needs_the_revision_that_was_read(service):
    store, old = service.backend.records, record(Kept=1, Changed=1, Dropped=1)
    store.create(old)
    assert store.update(old["Id"], old["Revision"], {"Revision": "next", "Changed": 2, "Dropped": None})
    assert not store.update(old["Id"], old["Revision"], {"Revision": "late", "Changed": 3})
    assert store.get(old["Id"]) == {"Id": old["Id"], "Revision": "next", "Kept": 1, "Changed": 2}
    assert not store.update("nonesuch", None, {"Revision": "new"})


def test_an_expired_record_is_gone_and_its_id_is_free(service):
    store, old = service.backend.records, record(ExpiresAt=int(time.time()) - 1)
    assert store.create(old) and store.get(old["Id"]) is None
    assert store.create({"Id": old["Id"], "Revision": "new"}) and "ExpiresAt" not in store.get(old["Id"])


def test_a_shelf_is_read_from_its_end(service):
    store, name = service.backend.records, secrets.token_hex(8)
    for position in "cadbe":
        store.create(record(Shelf=name, Position=position, **({"ExpiresAt": 1} if position == "d" else {})))
    assert [found["Position"] for found in store.shelf(name, None, 2)] == ["e", "c"]
    assert [found["Position"] for found in store.shelf(name, "c", 9)] == ["b", "a"]


def test_changes_from_many_threads_all_count(service):
    blank = Counter(id=secrets.token_hex(8))

    def add(counter):
        counter.value += 1

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: records.change(service.backend.records, Counter, blank.id, add, blank), range(16)))
    assert records.load(service.backend.records, Counter, blank.id).value == 16


def test_files_are_written_listed_copied_and_deleted(service):
    files, folder = service.backend.files, f"scratch/{secrets.token_hex(32)}/"
    assert files.read(folder + "a") is None and files.open(folder + "a") is None and files.versions(folder) == {}
    files.write(folder + "a", b"first")
    files.write_stream(folder + "inner/b", io.BytesIO(b"second"))
    stored = files.open(folder + "a")
    with closing(stored.content):
        assert (stored.size, stored.content.read()) == (5, b"first")
    assert files.versions(folder).keys() == {folder + "a", folder + "inner/b"}
    files.copy(folder + "a", stored.version, folder + "c")
    files.write(folder + "a", b"third")
    assert files.versions(folder)[folder + "a"] != stored.version and files.read(folder + "c") == b"first"
    files.delete(folder + "a")
    files.delete(folder + "a")
    assert files.read(folder + "a") is None


def test_a_file_that_has_changed_is_not_copied(server):
    # moto does not hold S3 to this.
    files, name = server.backend.files, f"scratch/{secrets.token_hex(32)}/a"
    files.write(name, b"first")
    with pytest.raises(BACKEND_ERRORS):
        files.copy(name, "another version", f"{name}-copy")


def test_a_push_reaches_its_socket_until_that_closes(api, service):
    run = api.record()
    socket, pusher = api.attach(run.id), service.backend.pusher
    (connection,) = api.runs.get(run.id).watchers
    assert [pusher.push(connection, b'{"Result": "%d"}' % number) for number in range(3)] == [Push.SENT] * 3
    assert [socket.next()["Result"] for _ in range(5)] == ["OK", "NOTE", "0", "1", "2"]
    socket.raw.close()
    until(lambda: pusher.push(connection, b"{}") is Push.GONE)


def test_a_launch_that_is_asked_for_twice_happens_once(api, service):
    run = api.record()
    for _ in range(2):
        service.backend.launcher.start(run)
    assert api.end(run.id)["Finished"]
    until(lambda: "The run ended" in service.log_text())
    assert len([name for name in api.files.versions(f"runs/{run.id}/") if "result" in name]) == 1


def test_a_server_deletes_only_what_has_expired(api, server):
    kept, expired = request_file(api.record().id), request_file(api.record(expires_at=1).id)
    old_upload, new_upload = upload_file(api.owner, "old"), upload_file(api.owner, "new")
    for name in (old_upload, new_upload):
        api.files.write(name, b"{}")
    for path in (api.files.folder / old_upload, *((api.files.folder / name).parent for name in (kept, expired))):
        os.utime(path, (0, 0))
    delete_expired(server.data)
    assert [bool(api.files.read(name)) for name in (kept, expired, old_upload, new_upload)] == [
        True,
        False,
        False,
        True,
    ]
