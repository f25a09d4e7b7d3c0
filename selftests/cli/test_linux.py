# SPDX-License-Identifier: GPL-2.0-only
"""check --linux, on the kernel's own locks and litmus tests."""

import re
import shutil
from pathlib import Path

import pytest

from support import ROOT, check, succeed

DRIVER = ROOT / "selftests/cli/programs/kernel_spinlock.c"

# docs/linux.md lists it: it needs load buffering.
UNDER_A_BOUND = ["LB+poonceonces"]

pytestmark = pytest.mark.usefixtures("own_cache")

KERNEL = Path(succeed(ROOT / "scripts/fetch", "tools").strip())


def as_program(litmus):
    """A C program that fails its assertion if the test's outcome can happen."""
    text = re.sub(r"//.*|\(\*[ \n](?s:.*?)\*\)", "", litmus)
    threads = re.findall(r"^P(\d)\((.*?)\)\s*\{(.*?)^\}", text, re.M | re.S)
    variables = {name: kind for _, parameters, _ in threads
                 for kind, name in re.findall(r"(\w+ \**)\*(\w+)", parameters)}
    outcome = re.search(r"exists \((.*)\)", text)[1].replace("/\\", "&&").replace("=", "==")
    registers = set(re.findall(r"(\d):(\w+)", outcome))
    outcome = re.sub(r"(\d):(\w+)", r"P\1_\2", re.sub(r"==([a-z])", r"==(long)&\1", outcome))

    lines = ["#include <assert.h>", "#include <pthread.h>", "#include <linux/spinlock.h>"]
    lines += [f"{kind} {name};" for name, kind in variables.items()]
    lines += [f"long P{thread}_{name};" for thread, name in registers]
    start = ""
    for name, target in re.findall(r"(\w+)=(\w+);", text[:text.index("P0")]):
        lines.append(f"int {target};")
        start += f"{name} = &{target};"
    for number, parameters, body in threads:
        kept = "".join(f"P{its}_{name} = (long){name};" for its, name in registers if its == number)
        addresses = ", ".join(f"&{name}" for name in re.findall(r"\*(\w+)", parameters))
        lines += [f"void P{number}({parameters}) {{{body}{kept}}}",
                  f"void *run{number}(void *it) {{ P{number}({addresses}); return it; }}"]
    lines += [f"int main(void) {{ pthread_t threads[4]; {start}",
              *(f"pthread_create(&threads[{each}], 0, run{each}, 0);" for each, _, _ in threads),
              *(f"pthread_join(threads[{each}], 0);" for each, _, _ in threads),
              f"assert(!({outcome})); }}"]
    return "\n".join(lines)


@pytest.mark.parametrize("test", sorted(KERNEL.glob("tools/memory-model/litmus-tests/*.litmus")),
                         ids=lambda path: path.stem)
def test_a_litmus_test_gives_its_stated_result(test, tmp_path):
    happens = {"Never": False, "Sometimes": True}[re.search(r"Result: (\w+)", test.read_text())[1]]
    expected = happens != (test.stem in UNDER_A_BOUND)
    (tmp_path / "test.c").write_text(as_program(test.read_text()))
    [result] = check("--linux", tmp_path / "test.c", status=int(expected))
    assert result["kind"] == ("assertion" if expected else "")


def check_spinlock(tree, *flags, status=0):
    return check("--linux", DRIVER, "-I", tree, "-I", tree / "include", *flags, status=status)[0]


@pytest.mark.parametrize("flags", [[], ["-DTICKET"]], ids=["queued", "ticket"])
def test_the_kernels_spinlock_is_ok_on_three_cpus(flags):
    result = check_spinlock(KERNEL, *flags)
    assert (result["verdict"], result["threads"], result["clients"][0]["cut_short"]) == ("ok", 4, 0)


@pytest.mark.parametrize("file, barrier, weaker, flags", [
    ("kernel/locking/qspinlock.c", "\tsmp_wmb();", "", []),
    ("kernel/locking/qspinlock.c", "= atomic_cond_read_acquire", "= atomic_cond_read_relaxed", []),
    ("kernel/locking/qspinlock.c", "\tsmp_cond_load_acquire(", "\tsmp_cond_load_relaxed(", []),
    ("include/asm-generic/qspinlock.h", "smp_store_release(&", "WRITE_ONCE(", []),
    ("include/asm-generic/spinlock.h", "\tsmp_store_release(", "\tWRITE_ONCE(*", ["-DTICKET"]),
], ids=["publishing a node", "the head's wait", "the pending wait", "unlock", "ticket unlock"])
def test_without_a_barrier_it_is_a_violation(tmp_path, file, barrier, weaker, flags):
    for part in ("include", "kernel"):
        shutil.copytree(KERNEL / part, tmp_path / part)
    source = (KERNEL / file).read_text()
    assert source.count(barrier) == 1
    (tmp_path / file).write_text(source.replace(barrier, weaker))
    assert check_spinlock(tmp_path, *flags, status=1)["verdict"] == "violation"


def test_the_example_module_is_checked_as_it_stands(tmp_path):
    example = ROOT / "examples/c_lock/c_lock.c"
    [result] = check("--linux", example, "--strict")
    assert result["subject"] == "c_lock" and "lock | irq: lock" in str(result["clients"])

    (tmp_path / "weak.c").write_text(example.read_text().replace("set_release", "set"))
    assert check("--linux", tmp_path / "weak.c", status=1)[0]["kind"] == "data_race"
