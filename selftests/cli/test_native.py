# SPDX-License-Identifier: GPL-2.0-only
"""The CLI without the module."""

import csv
import json
import os
import pty
import re
import signal
import statistics
import subprocess

import pytest

from support import LOCKLAB, document, locklab, needs_two_cpus, read_until, results, run

QUICK = "--on native --duration 10ms --repeat 1"


def test_list_describes_every_subject():
    subjects = {each["subject"]: each for each in results(locklab("list --json"))}
    assert subjects.keys() >= set("""
        xchg ttas cas ticket mcs clh adaptive none broken_naive stack_locked stack_tagged
        stack_hazard stack_elimination broken_aba linux_raw_spinlock linux_spinlock
        ck_fas ck_fas_backoff ck_ticket
        ck_mcs ck_clh ck_stack pthread_spin peterson irq_only yield queue_mutex park_mutex
        futex_mutex two_phase counter_locked counter_atomic counter_cas counter_sloppy list_locked
        list_coupled list_lockfree queue_locked queue_two_lock queue_lockfree hash_giant hash_bucket
        bounded_buffer join pipe_giant pipe_locked pipe_split bank_giant bank_ordered linux_mutex
        linux_rt_mutex linux_percpu_counter pthread_mutex ck_fifo qspin cna hemlock
        reciprocating""".split())
    for name, subject in subjects.items():
        assert subject["peer"] == name.startswith(
            ("ck_", "linux_", "pthread_", "posix_", "urcu", "tbb_", "nsync", "absl_", "boost_"))
        assert subject["broken"] or not name.startswith("broken_")
    assert subjects["linux_spinlock"]["platforms"] == ["kernel"]
    assert subjects["ck_stack"]["kind"] == "stack"


def test_list_shows_a_subjects_parameters():
    assert re.search(r"^lock +adaptive +xchg,", locklab("list stack_locked").stdout, re.M)


def test_bench_json_has_the_promised_fields():
    whole = document(locklab("bench ticket --on native --threads 2 --duration 20ms --json"))
    assert whole["format"] == 1
    assert whole["environment"]["platform"] == "native"
    assert whole["environment"].keys() >= {"kernel", "cpu", "emulated"}

    (result,) = whole["results"]
    counts = [thread["operations"] for thread in result["per_thread"]]
    assert (result["subject"], result["threads"], result["violations"]) == ("ticket", 2, 0)
    assert result["operations"] == sum(counts) == result["contexts"]["task"]["operations"]
    assert result["fairness"] == pytest.approx(min(counts) / max(counts))
    assert result["ops_per_second"] == pytest.approx(sum(counts) / result["duration_ns"] * 1e9)
    assert result["ops_per_second"] == sorted(r["ops_per_second"] for r in result["repeats"])[1]
    waits = [result["wait_ns"][name] for name in ("p50", "p99", "p999", "max")]
    assert waits == sorted(waits)


def test_a_result_says_how_far_to_trust_it_and_where_it_came_from():
    line = "bench ticket --on native --threads 2 --think 1us --duration 20ms --repeat 4 --json"
    whole = document(locklab(line))
    machine = whole["environment"]
    assert machine["command_line"][1:] == line.split()
    assert 1 <= machine["topology"]["packages"] <= machine["topology"]["cores"] <= machine["cpus"]
    assert all(machine[name] for name in ("governor", "preemption", "compiler", "build"))

    (result,) = whole["results"]
    rates = [each["ops_per_second"] for each in result["repeats"]]
    half = 3.1824 * statistics.stdev(rates) / 2
    assert result["ops_per_second_interval"]["high"] == pytest.approx(
        statistics.mean(rates) + half, rel=1e-3)
    assert 0 <= result["overlap"] <= 1 and result["achieved_hold_ns"] == 0

    counts = [thread["operations"] for thread in result["per_thread"]]
    assert result["total_lock_acquires_per_second"] == result["ops_per_second"]
    assert result["wall_elapsed_ns_per_lock_acquire"] == pytest.approx(
        result["duration_ns"] / sum(counts))
    assert result["lock_acquires_stddev_over_mean"] == pytest.approx(
        statistics.pstdev(counts) / statistics.mean(counts))


def test_csv_has_what_the_saved_json_has(tmp_path):
    done = locklab(f"bench xchg stack_locked {QUICK} --set lock=mcs --csv -o saved", cwd=tmp_path)
    saved = json.loads((tmp_path / "saved").read_text())["results"]
    assert [(row["subject"], row["settings.lock"], int(row["wait_ns.max"]), row["platform"])
            for row in csv.DictReader(done.stdout.splitlines())] == [
        (each["subject"], each["settings"].get("lock", ""), each["wait_ns"]["max"], "native")
        for each in saved]
    assert "irq" in done.stdout.splitlines()[0].split(",")


def test_saving_to_a_redirected_stream_keeps_what_the_file_held(tmp_path):
    (tmp_path / "log").write_text("earlier\n")
    run("sh", "-c", f'"$0" bench xchg {QUICK} -o /dev/stdout >>log', LOCKLAB, cwd=tmp_path)
    assert re.match(r'earlier\n{\n +"format".*}\nnative: ', (tmp_path / "log").read_text(), re.S)


def test_memory_is_small_for_each_thread_and_does_not_grow_with_time():
    def peak_kib(flags):
        child = subprocess.Popen([LOCKLAB, *f"bench yield --on native --repeat 1 {flags}".split()],
                                 stdout=subprocess.DEVNULL)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        assert child.returncode == 0
        return usage.ru_maxrss

    few = peak_kib("--threads 2 --duration 10ms")
    assert peak_kib("--threads 2 --duration 500ms") - few < 1024
    assert peak_kib("--threads 1024 --duration 10ms") < 1024 * 64


def test_lists_sweep():
    swept = results(
        locklab(f"bench xchg cas {QUICK} --threads 1,2 --hold 0,1us --think 5ns --json"))
    assert {(r["subject"], r["threads"], r["hold_ns"], r["think_ns"]) for r in swept} == {
        (s, t, h, 5) for s in ("xchg", "cas") for t in (1, 2) for h in (0, 1000)}


def test_a_threshold_sweep_reports_the_lag():
    exact, sloppy = results(
        locklab(f"bench counter_sloppy {QUICK} --threads 1 --json "
                "--set threshold=1,1000,decrements=0,reads=0"))
    assert exact["metrics"] == {"lag": 0}
    assert sloppy["metrics"] == {"lag": sloppy["operations"] % 1000}


def test_lines_sweep_and_are_verified():
    swept = results(locklab(f"bench ticket combining tbb_spin {QUICK} --lines 0,64 --json"))
    assert [(each["lines"], each["violations"]) for each in swept] == [(0, 0), (64, 0)] * 3
    assert results(locklab(f"bench ticket {QUICK} --json"))[0]["lines"] == 1


@pytest.mark.parametrize("line, words", [
    ("ticket --lines 65", "--lines '65'"), ("stack_tagged --lines 2", "a plain lock's"),
    ("ticket --lines 2 --set writes=1", "does not go with"),
    ("ticket --set lines=2,writers=1", "does not go with")])
def test_lines_are_refused_where_they_mean_nothing(line, words):
    done = locklab(f"bench {line} --on native")
    assert done.returncode == 2 and words in done.stderr


def test_a_plain_lock_is_a_baseline_and_readers_and_writers_have_their_own_rows():
    table = locklab(f"bench rw_spin pthread_mutex {QUICK} --threads 1 --set writes=100").stdout
    assert re.findall(r"^ *(\w+)", table, re.M)[2:8] == [
        "rw_spin", "readers", "writers", "pthread_mutex", "readers", "writers"]


@needs_two_cpus
def test_the_round_trip_is_measured_by_machine_and_before_each_run():
    whole = document(locklab("machine --json"))
    first = whole["results"][0]
    assert whole["matrix"][0][:2] == [None, first["round_trip_ns"]]
    assert 0 < whole["atomic_ns"] < first["round_trip_ns"]
    [measured] = results(locklab("bench ticket --on native --duration 5ms --json"))
    assert any(each["round_trip_ns"] for each in measured["repeats"])


def test_one_cpu_has_no_round_trip():
    cpu = min(os.sched_getaffinity(0))
    assert "needs two CPUs" in locklab(f"machine --cpus {cpu}").stdout
    assert results(locklab(f"bench ticket {QUICK} --cpus {cpu} --json"))[0]["round_trip_ns"] is None


def test_the_table_is_aligned_and_stderr_is_quiet():
    done = locklab(f"bench xchg stack_tagged {QUICK}")
    heading, *rows = done.stdout.split("\n\n")[1].splitlines()
    end = heading.index("violations") + len("violations")
    assert [row[end - 2:end + 1] for row in rows] == [" 0 "] * 2
    assert done.stderr == ""


def test_threads_follow_the_affinity_mask():
    cpu = max(os.sched_getaffinity(0))
    (result,) = results(run("taskset", "-c", str(cpu), LOCKLAB,
                            *f"bench xchg {QUICK} --threads 2 --json".split()))
    assert [thread["cpu"] for thread in result["per_thread"]] == [cpu, cpu]
    assert result["warnings"][0] == "oversubscribed: 2 threads shared 1 CPU"


def on_one_cpu(line):
    return run("taskset", "-c", str(min(os.sched_getaffinity(0))), LOCKLAB, *line.split())


@pytest.mark.parametrize("flags, expected", [
    ("xchg --threads 2", ["uncontended"]),
    ("xchg", ["uncontended"]),
    ("xchg --threads 1", []),
    ("broken_aba --threads 1", ["uncaught"]),
    ("xchg --threads 1 --perturb 1", ["perturbed"]),
])
def test_a_pass_that_proves_little_says_so(flags, expected):
    (result,) = results(on_one_cpu(f"bench {flags} {QUICK} --json"))
    words = [each.split(":")[0] for each in result["warnings"]]
    assert [each for each in words if each not in ("oversubscribed", "noisy")] == expected
    table = on_one_cpu(f"bench {flags} {QUICK}").stdout
    assert all(re.search(f" threads?: {each}: ", table) for each in expected)


def test_contention_is_seen_only_where_there_is_a_second_thread():
    alone, pair = (each["contention"] for each in results(
        locklab("bench join --on native --threads 1,2 --repeat 1 --json")))
    assert alone["samples"] > alone["contended"] == 0
    assert pair["contended"] > 0
    assert pair["share"] == pytest.approx(pair["contended"] / pair["samples"])


@needs_two_cpus
def test_a_violation_exits_with_1_and_is_explained():
    done = locklab("bench none --on native --threads 2")
    assert done.returncode == 1
    assert "lost_update" in done.stdout


def test_a_warning_names_its_point():
    done = on_one_cpu(f"bench stack_locked {QUICK} --threads 2 --set lock=cas,xchg")
    assert "stack_locked lock=xchg, 2 threads: oversubscribed" in done.stdout


@pytest.mark.parametrize("line, words", [
    ("bench tikcet", "Did you mean 'ticket'?"),
    ("list tikcet", "Did you mean 'ticket'?"),
    ("bnech", "Did you mean 'bench'?"),
    ("bench", "needs a SUBJECT"),
    ("bench xchg --duration fast", "--duration 'fast'"),
    ("bench xchg --duration 200", "200ms"),
    ("bench xchg --hold 0,2s", "--hold '2s'"),
    ("bench xchg --threads 0", "--threads '0'"),
    ("bench xchg --threads 1,,2", "--threads '1,,2'"),
    ("bench xchg --threads 1 --threads 2", "--threads is given twice"),
    ("bench xchg --cpus 3-1", "--cpus '3-1'"),
    ("bench xchg --cpus 9999", "CPU 9999"),
    ("bench xchg --on mars", "--on 'mars'"),
    ("bench xchg --irq nmi", "--irq 'nmi'"),
    ("bench xchg --on native --irq hardirq", "needs --on kernel"),
    ("bench xchg --set size=1", "--set 'size'"),
    ("bench ck_fas", "only with --on native"),
    ("bench linux_spinlock --on native", "only with --on kernel"),
    ("bench xchg --frobnicate", "--frobnicate"),
    ("bench xchg --json --csv", "cannot both"),
    ("bench xchg -o /no/such/place", "/no/such/place"),
    ("bench xchg --perturb 0", "--perturb '0'"),
    ("torture mine.hpp --on kernel", "needs --on native"),
    ("torture no/such.hpp", "cannot read no/such.hpp"),
    ("trace -- torture mine.hpp", "runs in the kernel"),
    ("queue --depth 0", "--depth '0'"),
    ("queue --service 5", "--service '5'"),
    ("queue --rate 0", "--rate '0'"),
    ("queue --via pigeon", "--via 'pigeon'"),
    ("trace", "needs a command"),
    ("explain dedlock", "Did you mean 'deadlock'?"),
    ("explain irq-deadlock --on native", "only with --on kernel"),
    ("bench park_mutex --irq hardirq", "only in task context"),
    ("trace -- bnech", "Did you mean 'bench'?"),
    ("trace -- bench xchg --on native", "runs in the kernel"),
    ("trace --json -- report a.json", "runs in the kernel"),
    ("trace -o /no/such/place -- queue", "/no/such/place"),
])
def test_bad_input_exits_with_2_and_names_the_cause(line, words):
    done = locklab(line)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr


@pytest.mark.skipif(os.path.exists("/dev/locklab"), reason="the module is loaded here")
@pytest.mark.parametrize("line", ["bench xchg", "queue", "trace -- queue"])
def test_a_missing_device_exits_with_3_and_says_what_to_do(line):
    done = locklab(line)
    assert (done.returncode, done.stdout) == (3, "")
    assert "insmod" in done.stderr and "scripts/vm" in done.stderr


@pytest.mark.parametrize("command", ["", "list", "bench", "queue", "trace", "explain", "check",
                                     "torture", "report", "compare", "machine", "doctor"])
def test_help_has_examples(command):
    done = locklab(f"{command} --help")
    assert done.returncode == 0
    assert f"Examples:\n  locklab {command}" in done.stdout


def test_results_that_cannot_be_written_are_an_error():
    with open("/dev/full", "wb") as full:
        assert subprocess.run([LOCKLAB, "list"], stdout=full, check=False).returncode == 3


def test_a_terminal_sees_progress_and_ctrl_c_keeps_finished_points():
    screen, terminal = pty.openpty()
    bench = subprocess.Popen(
        [LOCKLAB, *"bench xchg cas --on native --duration 100ms --repeat 9999 --json".split()],
        stdout=subprocess.PIPE, stderr=terminal)
    read_until(screen, b"% cas")
    bench.send_signal(signal.SIGINT)
    kept = json.loads(bench.communicate(timeout=20)[0])["results"]
    assert bench.returncode == -signal.SIGINT
    assert kept[0]["subject"] == "xchg"


def test_ctrl_c_before_any_result_leaves_the_saved_file_alone(tmp_path):
    (tmp_path / "saved").write_text("kept")
    screen, terminal = pty.openpty()
    bench = subprocess.Popen([LOCKLAB, *"bench xchg --on native --duration 1h -o saved".split()],
                             stdout=subprocess.DEVNULL, stderr=terminal, cwd=tmp_path)
    read_until(screen, b"% xchg")
    bench.send_signal(signal.SIGINT)
    assert bench.wait(20) == -signal.SIGINT
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("saved", "kept")]
