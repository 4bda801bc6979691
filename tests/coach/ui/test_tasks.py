import threading

import pytest
from PySide6.QtCore import QObject
from shiboken6 import delete

from coach.ui.tasks import Task
from policies.errors import InputError


@pytest.fixture
def task(qapp):
    owner = QObject()
    yield Task(owner)


def test_work_runs_off_the_gui_thread_and_its_result_on_it(qtbot, task):
    threads = []
    task.run(threading.current_thread, lambda worker: threads.extend([worker, threading.current_thread()]))
    qtbot.waitUntil(lambda: not task.busy)
    assert [thread is threading.main_thread() for thread in threads] == [False, True]


def test_work_ends_quietly_when_its_dialog_has_gone(qtbot, task):
    gate, results = threading.Event(), []
    task.run(lambda: gate.wait() and results.append(task.progress(0.5)), results.append)
    delete(task)
    gate.set()
    qtbot.waitUntil(lambda: "task" not in [thread.name for thread in threading.enumerate()])
    qtbot.wait(10)
    assert results == []


@pytest.mark.parametrize(("interrupt", "delivered"), [(True, ["last"]), (False, ["first", "last"])])
def test_the_newest_work_wins(qtbot, task, interrupt, delivered):
    gate, results = threading.Event(), []
    task.run(lambda: gate.wait() and "first", results.append)
    for name in ("skipped", "last"):
        task.run(lambda name=name: name, results.append, interrupt)
    gate.set()
    qtbot.waitUntil(lambda: not task.busy)
    assert results == delivered


def test_cancelling_ends_work_that_reports_progress(qtbot, task):
    def endless():
        while not threading.Event().wait(0.005):
            task.progress(0.5)

    with qtbot.waitSignal(task.progressed):
        task.run(endless, pytest.fail)
    with qtbot.assertNotEmitted(task.failed), qtbot.waitSignal(task.busy_changed):
        task.cancel()


def test_bad_input_becomes_a_message_and_a_bug_is_also_reported(qtbot, task):
    def refuse():
        raise InputError("No such course.")

    with qtbot.waitSignal(task.failed) as failure:
        task.run(refuse, pytest.fail)
    assert failure.args == ["No such course."]
    with qtbot.captureExceptions() as reported, qtbot.waitSignal(task.failed):
        task.run(lambda: 1 / 0, pytest.fail)
    assert [kind for kind, *_ in reported] == [ZeroDivisionError]
