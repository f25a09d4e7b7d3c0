# SPDX-License-Identifier: GPL-2.0-only
"""locklab doctor."""

import os

import pytest

from support import LOCKLAB, results, run


def by_check(done, status):
    found = {each["check"]: each for each in results(done, status)}
    assert all(bool(each["fix"]) == (each["status"] != "ok") for each in found.values())
    return found


@pytest.mark.skipif(os.path.exists("/dev/locklab"), reason="the module is loaded here")
def test_each_lack_comes_with_its_mend():
    found = by_check(run("taskset", "-c", str(min(os.sched_getaffinity(0))), "env", "PATH=/nowhere",
                         LOCKLAB, "doctor", "--json"), 3)
    assert list(found) == ["device", "versions", "headers", "compiler", "secure boot", "lockdown",
                           "io_uring", "tracefs", "kvm", "cpus", "governor", "instrumenter"]
    assert "insmod" in found["device"]["fix"] and "install g++" in found["compiler"]["fix"]
    assert found["cpus"]["status"] == "warning"


def test_in_a_guest_the_device_is_there_for_root_alone(guest):
    found = by_check(guest.run("locklab doctor --json"), 0)
    for each in ("device", "versions", "io_uring", "tracefs"):
        assert found[each]["status"] == "ok"

    found = by_check(guest.run("setpriv --bounding-set -sys_admin locklab doctor --json"), 3)
    assert "sudo" in found["device"]["fix"]


def test_another_version_of_the_module_is_unloaded_only_once_the_new_one_is_built(guest):
    found = by_check(guest.run("""echo 0.0 >version && unshare --mount sh -c '
        mount --bind version /sys/module/locklab/version && locklab doctor --json'"""), 0)
    assert found["versions"]["fix"].startswith("make && sudo rmmod locklab && sudo insmod ")
