# SPDX-License-Identifier: GPL-2.0-only
"""What was saved by an earlier release, or written against it, works with this one."""

import json
import re

import jsonschema
import pytest

from support import LOCKLAB, ROOT, SCHEMA, document, needs_two_cpus, results, run, succeed

RELEASES = sorted(path for path in (ROOT / "selftests/released").iterdir() if path.is_dir())
SAVED = [path for release in RELEASES for path in sorted(release.glob("results/*.json"))]
MACHINES = [path for release in RELEASES for path in sorted(release.glob("machines/*.json"))]

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)

pytestmark = pytest.mark.usefixtures("own_cache")


def name_of(saved):
    return f"{saved.parts[-3]}-{saved.stem}"


def lines_in(name):
    """The release and the words of each line, from the releases that have such a file."""
    return [(release, line.split()) for release in RELEASES if (release / name).exists()
            for line in (release / name).read_text().splitlines()]


def leaves(value, path=()):
    if not isinstance(value, (dict, list)):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {at: leaf for key, each in items for at, leaf in leaves(each, (*path, key)).items()}


def fields(document):
    return {tuple(key for key in path if isinstance(key, str)) for path in leaves(document)}


@pytest.mark.parametrize("saved", SAVED, ids=name_of)
def test_a_saved_file_opens_whole(saved):
    old = json.loads(saved.read_text())
    jsonschema.validate(old, SCHEMA)

    page = succeed(LOCKLAB, "report", saved, "-o", "-")
    (drawn,), _ = json.JSONDecoder().raw_decode(page, page.index('[{"command"'))
    assert len(drawn["results"]) == len(old["results"])
    assert leaves(drawn["results"]).items() <= leaves(old["results"]).items()
    assert drawn["environment"] == old["environment"]
    if old["command"] in ("bench", "queue"):
        assert fields(drawn["results"]) == {path for path in fields(old["results"])
                                            if path[0] != "repeats"}
        compared = results(run(LOCKLAB, "compare", saved, saved, "--json"))
        assert [each["ratio"] for each in compared] == [1] * len(old["results"])


@pytest.mark.parametrize("saved", [path for path in SAVED if not path.stem.startswith("kernel-")],
                         ids=name_of)
def test_the_command_that_saved_a_file_still_gives_its_fields(saved):
    old = json.loads(saved.read_text())
    new = json.loads(run(LOCKLAB, *old["environment"]["command_line"][1:]).stdout)
    assert {path for path in fields(old) if "overtaken" not in path} <= fields(new)


@pytest.mark.parametrize("saved", MACHINES, ids=name_of)
def test_a_machine_file_opens_whole_and_is_simulated(saved):
    simulated = document(run(LOCKLAB, "bench", "ticket", "--on", "sim", "--machine", saved,
                             "--threads", "2", "--duration", "1ms", "--repeat", "1", "--json"))
    old = json.loads(saved.read_text())["machine"]
    assert old.items() <= simulated["environment"]["machine"].items()
    assert simulated["results"][0]["operations"] > 0


@needs_two_cpus
@pytest.mark.parametrize("saved", MACHINES, ids=name_of)
def test_machine_still_gives_the_fields_of_its_file(saved):
    new = document(run(LOCKLAB, "machine", "--pairs", "1", "--json"))
    assert fields(json.loads(saved.read_text())) <= fields(new)


@pytest.mark.parametrize("release, command, flags", [
    pytest.param(release, command, flags, id=f"{release.name}-{command}")
    for release, (command, *flags) in lines_in("flags.txt")])
def test_a_command_still_has_its_flags(release, command, flags):
    offered = re.findall(r"^  (-\S+)", succeed(LOCKLAB, "help", command), re.M)
    assert set(flags) <= set(",".join(offered).split(","))


@pytest.mark.parametrize("release, status, words", [
    pytest.param(release, int(status), words, id=f"{release.name}-{' '.join(words)}")
    for release, (status, *words) in lines_in("commands.txt")])
def test_a_command_on_its_sources_keeps_its_exit_code(release, status, words):
    done = run(LOCKLAB, *words, "--json", cwd=release)
    assert done.returncode == status, done.stdout + done.stderr
    if status != 2:  # bad usage prints no results
        assert results(done, status)


@each_release
def test_a_program_on_its_core_headers_compiles(release):
    succeed("g++", "-std=gnu++20", "-fsyntax-only", f"-I{ROOT}/module/core",
            f"-I{ROOT}/userspace/platforms/native/seam", release / "headers.cpp")


@each_release
def test_its_example_lock_is_checked_and_measured(release):
    header = release / "examples/my_lock.hpp"
    assert results(run(LOCKLAB, "check", header, "--json"))[0]["verdict"] == "ok"
    [measured] = results(run(LOCKLAB, "bench", header, "--on=native", "--duration=20ms", "--json"))
    assert measured["operations"] > 0


@each_release
def test_a_program_on_its_abi_runs(guest, release):
    compiler = "aarch64-linux-gnu-gcc" if guest.kernel == "arm64" else "gcc"
    succeed(compiler, "-static", f"-I{release}/uapi", release.parent / "client.c",
            "-o", guest.directory / "client")
    done = guest.run("./client")
    assert done.stdout.splitlines() == [
        "abi 1", "popped 42 in 2 operations, with 0 violations", "tag 7 of 1",
        "held 1"], done.stderr


@each_release
def test_its_example_module_registers_its_lock(guest, release):
    [measured] = results(guest.run(f"""
        insmod {ROOT}/build/guests/{guest.kernel}/{release.name}/c_lock.ko &&
            locklab bench c_lock --duration 100ms --json
        status=$?; rmmod c_lock; exit $status"""))
    assert any(each["operations"] > 0 for each in measured["repeats"])
