# SPDX-License-Identifier: GPL-2.0-only
"""Result files: their schema, how they are read and saved, and locklab compare."""

import copy
import json
import os
import random

import jsonschema
import pytest

from support import LOCKLAB, SCHEMA, document, locklab, results, run


@pytest.fixture(scope="module")
def measured():
    return document(locklab("bench xchg ticket --on native --threads 1,2 --duration 5ms --json"))


def save(directory, whole, name="results.json"):
    (directory / name).write_text(json.dumps(whole))
    return directory / name


def with_rates(whole, rate_of):
    """Each repeat gets rate_of(the point's index)."""
    whole = copy.deepcopy(whole)
    for index, result in enumerate(whole["results"]):
        result |= {"warnings": [], "round_trip_ns": None}
        result["repeats"] = [{"ops_per_second": rate_of(index)} for _ in range(3)]
        result["ops_per_second"] = sorted(each["ops_per_second"] for each in result["repeats"])[1]
    return whole


def compare(directory, old, new, *flags):
    return run(LOCKLAB, "compare", save(directory, old, "old"), save(directory, new, "new"), *flags)


def test_what_the_commands_print_fits_the_schema(measured):
    for whole in (measured, document(locklab("check xchg broken_naive --json"), 1),
                  document(locklab("torture --on native --duration 10ms --json"))):
        jsonschema.validate(whole, SCHEMA)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(measured | {"results": [{"subject": "xchg"}]}, SCHEMA)


def test_the_way_a_file_was_saved_makes_no_difference(tmp_path, measured):
    clean = json.dumps(measured, indent=1)
    grown = {"later": [{}], **measured,
             "results": [each | {"later": 1} for each in measured["results"]]}
    pages = set()
    for data in [clean.encode(), clean.replace("\n", "\r\n").encode(), json.dumps(grown).encode(),
                 json.dumps(measured, sort_keys=True).encode(),
                 *(clean.encode(each) for each in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32"))]:
        (tmp_path / "r.json").write_bytes(data)
        assert locklab("report r.json", cwd=tmp_path).returncode == 0
        pages.add((tmp_path / "report.html").read_text())
    assert len(pages) == 1


@pytest.mark.parametrize("text, cause", [
    ("", "is empty"),
    ('{"format": 1, "results": [{"subj', "is truncated"),
    ("subject,threads\n", "is not JSON"),
    ("[" * 100_000, "nested too deeply"),
    ("[1]", "not a locklab result file"),
    ('{"format": 2}', "format 2, which is newer"),
    ('{"format": 1, "environment": {}}', "no results"),
    ('{"format": 1, "environment": {}, "results": [{"subject": "a"}]}', "[0] has no threads"),
    ('{"format": 1, "environment": {"cpu": 7}, "results": []}', "environment.cpu should be"),
    ('{"format": 1, "command": "list", "environment": {}, "results": []}', "not from bench"),
], ids=lambda value: value[:20])
def test_a_bad_file_is_named_with_the_cause_and_no_page_is_lost(tmp_path, text, cause):
    (tmp_path / "bad.json").write_text(text)
    (tmp_path / "report.html").write_text("kept")
    for line in ("report bad.json", "compare bad.json bad.json"):
        done = locklab(line, cwd=tmp_path)
        assert done.returncode == 2 and "bad.json" in done.stderr and cause in done.stderr
    assert (tmp_path / "report.html").read_text() == "kept"


@pytest.mark.full
def test_an_endless_file_is_too_large_and_an_input_is_not_overwritten(tmp_path, measured):
    assert "/dev/zero is too large" in locklab("report /dev/zero", cwd=tmp_path).stderr
    save(tmp_path, measured)
    for line in ("report", "compare results.json", "check", "bench --on native"):
        done = locklab(f"{line} results.json -o ./results.json", cwd=tmp_path)
        assert done.returncode == 2 and "would be lost" in done.stderr
    assert json.loads((tmp_path / "results.json").read_text()) == measured


@pytest.mark.parametrize("line", ["list xchg", "doctor", "explain", "check xchg",
                                  "compare results.json results.json",
                                  "bench xchg --on native --duration 1ms",
                                  "torture --on native --duration 1ms"])
def test_every_command_that_reports_saves_its_json_or_prints_it(tmp_path, measured, line):
    save(tmp_path, measured)
    table = locklab(f"{line} -o saved", cwd=tmp_path).stdout
    printed = json.loads(locklab(f"{line} -o -", cwd=tmp_path).stdout)
    saved = json.loads((tmp_path / "saved").read_text())
    assert table and not table.startswith("{")
    assert saved["command"] == printed["command"] == line.split()[0] and saved["results"]
    assert sorted(os.listdir(tmp_path)) == ["results.json", "saved"]


def test_compare_flags_a_slowdown_and_seldom_noise(tmp_path, measured):
    noise = random.Random(1)

    def noisy(factors=(1, 1, 1, 1)):
        return with_rates(measured, lambda index: factors[index] * noise.gauss(1e6, 2e4))

    changed = results(compare(tmp_path, noisy(), noisy((0.8, 1, 1, 1.5)), "--json"), 1)
    assert [(each["verdict"], each["regression"]) for each in changed] == [
        ("slower", True), ("within noise", False), ("within noise", False), ("faster", False)]
    assert changed[0]["interval"]["low"] < 0.8 < changed[0]["interval"]["high"]
    assert compare(tmp_path, noisy(), noisy((0.8, 1, 1, 1)), "--threshold", "30%").returncode == 0
    assert sum(compare(tmp_path, noisy(), noisy(), "--threshold", "0").returncode
               for _ in range(40)) <= 2


def test_compare_lists_what_differs_and_takes_a_new_violation_for_a_regression(tmp_path, measured):
    new = copy.deepcopy(measured)
    new["environment"]["kernel"] = "9.9"
    new["results"][0]["hold_ns"] = 500
    done = compare(tmp_path, measured, new)
    assert done.returncode == 0
    for words in ("kernel was", "only in OLD: xchg threads=1\n", "NEW: xchg threads=1 hold=500ns"):
        assert words in done.stdout

    new["results"][1]["violations"] = 1
    assert compare(tmp_path, measured, new).returncode == 1
    assert compare(tmp_path, measured, new | {"results": []}).returncode == 2
    assert "--threshold 'lots'" in compare(tmp_path, measured, new, "--threshold", "lots").stderr
    assert "0.5% or 50%" in compare(tmp_path, measured, new, "--threshold", "0.5").stderr


@pytest.mark.parametrize("line", ["report pipe", "compare pipe pipe", "queue -o pipe",
                                  "trace -o pipe -- queue"])
def test_a_signal_ends_the_wait_for_a_pipe(tmp_path, line):
    os.mkfifo(tmp_path / "pipe")
    done = run("timeout", "--kill-after=20", "0.2", LOCKLAB, *line.split(), cwd=tmp_path)
    assert done.returncode == 124 and os.listdir(tmp_path) == ["pipe"]
