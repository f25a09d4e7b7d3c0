# SPDX-License-Identifier: GPL-2.0-only
"""A user's own build: several files, their flags and arguments; and the cache of what it made."""

import json
import os
import re
import shutil
import signal
import subprocess
import time

import pytest

from support import LOCKLAB, ROOT, check, check_text, needs_clang, on_a_terminal, run, succeed

EXAMPLE = ROOT / "examples/my_lock.hpp"
NATIVELY = ["--on", "native", "--duration", "20ms", "--repeat", "1", "--json"]
EXITS_WITH = '#include "status.h"\nint main(void) { return STATUS; }\n'

pytestmark = pytest.mark.usefixtures("own_cache")


def write(directory, files):
    for name, text in files.items():
        (directory / name).parent.mkdir(parents=True, exist_ok=True)
        (directory / name).write_text(text)


PROJECT = {
    "CMakeLists.txt": """cmake_minimum_required(VERSION 3.16)
        project(gate C CXX)
        add_library(gate src/gate.c)
        target_include_directories(gate PUBLIC include)
        target_compile_definitions(gate PRIVATE "ORDER=${ORDER}" "NAME=\\"a gate\\"")
        target_compile_options(gate PRIVATE -Wall -Werror -fconserve-stack -fsanitize=address)
        add_executable(test test/test.cpp)
        target_compile_definitions(test PRIVATE ROUNDS=1)
        set_property(TARGET test PROPERTY CXX_STANDARD 14)
        target_link_libraries(test gate)
        add_library(subject test/subject.c)
        target_link_libraries(subject gate)""",
    "include/gate.h": """#ifdef __cplusplus
        extern "C" {
        #endif
        void enter(int *gate), leave(int *gate);
        #ifdef __cplusplus
        }
        #endif""",
    "src/gate.c": """#include <gate.h>
        _Static_assert(sizeof(NAME) == 7, "");
        #ifdef ROUNDS
        #error that is another file's flag
        #endif
        static int held = 1;
        void enter(int *gate) { while (__atomic_exchange_n(gate, held, __ATOMIC_ACQUIRE)); }
        void leave(int *gate) { __atomic_store_n(gate, 0, ORDER); }""",
    "test/test.cpp": """#include <gate.h>
        #include <pthread.h>
        static_assert(__cplusplus == 201402 && ROUNDS == 1, "");
        static int gate, held;
        static void *work(void *it) { enter(&gate); held++; leave(&gate); return it; }
        int main() {
            pthread_t it; pthread_create(&it, 0, work, 0); work(0); pthread_join(it, 0);
        }""",
    "test/subject.c": """#include <gate.h>
        #include <locklab/c_lock.h>
        #include <stdlib.h>
        __attribute__((constructor)) static void start(int count, char **words) {
            if (count != COUNT || *words[count - 1] != 'x') abort();
        }
        LOCKLAB_C_LOCK(gate, int, LOCKLAB_NO_INIT, enter, leave);""",
}


def configured(directory, order):
    write(directory, PROJECT)
    succeed("cmake", "-B", "build", f"-DORDER=__ATOMIC_{order}",
            "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", cwd=directory)
    return ["--with", directory / "src/gate.c", "-p", directory / "build"]


@needs_clang
@pytest.mark.slow
def test_a_cmake_project_is_checked_and_measured_through_its_database(tmp_path):
    flags = configured(tmp_path, "RELEASE")
    assert check(tmp_path / "test/test.cpp", *flags, "--strict")[0]["fully_covered"]

    subject = [tmp_path / "test/subject.c", *flags, "--cflags", "-D 'COUNT=(1 + 2)'"]
    for line in (["bench", *NATIVELY], ["bench", "--on", "sim", "--threads", "2", "--repeat", "1"],
                 ["torture", "--duration", "50ms"], ["check", "--client", "lock | lock"]):
        succeed(LOCKLAB, *line, *subject, "--", "-v", "x")

    configured(tmp_path, "RELAXED")
    [wrong] = check(tmp_path / "test/test.cpp", *flags, status=1)
    assert wrong["kind"] == "data_race"
    assert str(tmp_path / "src/gate.c") in [step["file"] for step in wrong["trace"]]


def test_a_database_may_have_arguments_and_relative_paths_and_lends_flags_to_a_header(tmp_path):
    write(tmp_path, {"a.c": EXITS_WITH, "b.h": EXITS_WITH, "in/status.h": "#define STATUS OWN",
                     "out/more": "-Wp,-D,OWN=0", "out/compile_commands.json": json.dumps([
                         {"directory": str(tmp_path / "out"), "file": "../a.c",
                          "arguments": ["ccache", "cc", "-I../in", "@more", "-MD", "-MF", "a.d",
                                        "-o", "a.o", "-c", "../a.c"]}])})
    assert check(tmp_path / "a.c", "-p", tmp_path / "out")[0]["verdict"] == "ok"
    done = run(LOCKLAB, "check", tmp_path / "b.h", "-p", tmp_path / "out")
    assert done.returncode == 0 and "so it gets the flags of" in done.stderr
    assert sorted(os.listdir(tmp_path / "out")) == ["compile_commands.json", "more"]


@pytest.mark.parametrize("database, words, complaint", [
    (None, ["-p", "."], "CMAKE_EXPORT_COMPILE_COMMANDS"),
    ("[{", ["-p", "."], "is no compilation database"),
    ('{"a": 1}', ["-p", "."], "is no compilation database"),
    ('[{"file": "a.c", "directory": "."}]', ["-p", "."], "'command' not found"),
    ('[{"file": "z.c", "directory": ".", "command": "cc"}]', ["-p", "."], "has no entry for"),
    (None, ["--cflags", "-D'A"], "a quote is left open"),
    (None, ["--cflags=-include"], "-include needs a value"),
    (None, ["--with", "absent.c"], "cannot read absent.c"),
    (None, ["--with", "twice.c"], "multiple definition"),
    (None, ["--with", "needy.c"], "undefined symbol: elsewhere. Add the file"),
])
def test_a_bad_build_is_named(tmp_path, database, words, complaint):
    write(tmp_path, {"a.c": "int main(void) {}", "twice.c": "int main(void) {}",
                     "needy.c": "extern int elsewhere; int *at = &elsewhere;"}
          | ({"compile_commands.json": database} if database else {}))
    done = run(LOCKLAB, "check", "a.c", *words, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "") and complaint in done.stderr


def test_words_after_dashes_are_a_programs_arguments_and_otherwise_operands(tmp_path):
    write(tmp_path, {"a.c": "int main(int n, char **w) { return n != 3 || *w[2] != 'm' || w[3]; }"})
    assert len(check(tmp_path / "a.c", "--", "ticket", "mcs")) == 1
    assert len(check("--client", "lock", "--", EXAMPLE, "ticket")) == 2
    assert len(check("--client", "lock", EXAMPLE, "--", "ticket")) == 2


@pytest.mark.parametrize("name, text", [
    ("included.cpp", '#include "has_main.h"'),
    ("of_cxx.c++", "template <int N> int f() { return N; } int main() { return f<0>(); }"),
    ("of_cxx.h", "template <int N> int f() { return N; } int main() { return f<0>(); }"),
    ("of_c.h", "int main(void) { int class = 0; return class; }"),
    ("of_c.i", "int main(void) { int new = 0; return new; }"),
    ("mentions.c", '/* LOCKLAB_LOCK(it) */ int main(void) { return !"LOCKLAB_LOCK("; }'),
    ("commented.cc", '// the main lock\n#include "lock.hpp"'),
    ("wrapped.h", '#include "lock.hpp"'),
])
def test_a_files_form_comes_from_the_compiler(tmp_path, name, text):
    write(tmp_path, {"has_main.h": "int main() {}", "lock.hpp": EXAMPLE.read_text()})
    is_lock = "lock.hpp" in text
    found = check_text(tmp_path, name, text, *["--client", "lock"] * is_lock)
    assert found["subject"] == ("my_lock" if is_lock else name.split(".")[0])


def without_clang(directory):
    (directory / "bin").mkdir()
    for name in ("g++", "as", "ld"):
        (directory / "bin" / name).symlink_to(shutil.which(name))
    return os.environ | {"PATH": str(directory / "bin")}


@needs_clang
@pytest.mark.slow
def test_the_sanitizers_hooks_remain_where_clang_cannot_serve_and_are_a_gap(tmp_path):
    write(tmp_path, {"nested.c": "int main(void) { int own(void) { return 0; } return own(); }"})
    [nested] = check(tmp_path / "nested.c", "--strict", status=3)
    assert nested["verdict"] == "ok" and "nested.c:1:" in nested["unseen"]

    environment, seqlock = without_clang(tmp_path), ROOT / "selftests/cli/programs/seqlock.c"
    done = run(LOCKLAB, "check", seqlock, "--strict", env=environment)
    assert done.returncode == 3 and re.search("ok, but with .*some accesses unseen", done.stdout)
    assert "clang-19 is not installed" in done.stdout and "They miss" in done.stdout
    assert run(LOCKLAB, "check", seqlock, "-DBUG", env=environment).returncode == 1
    write(tmp_path, {"streams.cpp": """#include <iostream>
        #include <sstream>
        int main() { int it; std::istringstream("7") >> it; std::cout << it << std::endl; }"""})
    assert run(LOCKLAB, "check", tmp_path / "streams.cpp", env=environment).returncode == 0
    assert "apt-get install clang-19" in run(LOCKLAB, "doctor", env=environment).stdout

    done = run(LOCKLAB, "bench", EXAMPLE, "--on", "sim", "--threads", "2", "--repeat", "1",
               env=environment)
    assert done.returncode == 0 and "take no simulated time" in done.stderr


class Cache:
    """A cache of its own, and compilers behind scripts that note each call."""

    def __init__(self, directory):
        self.directory, self.folder = directory, directory / "cache/locklab/plugins"
        shutil.rmtree(directory / "cache", ignore_errors=True)
        self.environment = os.environ | {"XDG_CACHE_HOME": str(directory / "cache"),
                                         "PATH": f"{directory}/bin:{os.environ['PATH']}"}
        self.install("1")
        write(directory, {"a.c": EXITS_WITH, "late/status.h": "#define STATUS 0", "early/x": ""})

    def install(self, version, first=":"):
        for name in filter(shutil.which, ("g++", "clang-19")):
            write(self.directory, {f"bin/{name}": f"""#!/bin/sh
                [ "$1" = --version ] && echo {name} {version} && exit
                echo "$@" >>{self.directory}/calls; {first}; exec {shutil.which(name)} "$@" """})
            (self.directory / "bin" / name).chmod(0o755)

    def command(self, program=LOCKLAB):
        return [program, "check", self.directory / "a.c", "--budget", "1s",
                "-I", self.directory / "early", "-I", self.directory / "late"]

    def check(self, program=LOCKLAB, **variables):
        """The exit code, and whether it compiled and linked."""
        (self.directory / "calls").write_text("")
        done = run(*self.command(program), env=self.environment | variables)
        words = (self.directory / "calls").read_text().split()
        return done.returncode, "-c" in words, "-shared" in words


def test_the_cache_follows_the_preprocessor_and_the_compiler(tmp_path):
    cache = Cache(tmp_path)
    assert [cache.check(), cache.check()] == [(0, True, True), (0, False, False)]
    write(tmp_path, {"early/status.h": "#define STATUS 1"})
    assert cache.check() == (1, True, True)
    write(tmp_path, {"early/status.h": "#if __has_include(<new.h>)\n#define STATUS 1\n#else\n"
                                       "#define STATUS 0\n#endif"})
    assert cache.check()[0] == 0
    write(tmp_path, {"late/new.h": ""})
    assert cache.check()[0] == 1
    cache.install("2")
    assert cache.check() == (1, True, True)


def test_a_new_build_of_locklab_links_again_only_if_its_models_differ(tmp_path):
    cache, copy = Cache(tmp_path), tmp_path / "build/locklab"
    for part in ("module", "userspace"):
        (tmp_path / part).symlink_to(ROOT / part)
    copy.parent.mkdir()
    for each in LOCKLAB.parent.glob("locklab*"):
        if each.suffix == "":
            shutil.copy(each, copy.parent)
    write(tmp_path, {"late/status.h": "int rand(void);\n#define STATUS (rand() < 0)"})
    assert cache.check(copy) == (0, True, True)
    copy.touch()
    assert cache.check(copy) == (0, False, False)
    copy.write_bytes(copy.read_bytes().replace(b"locklab_model_rand\0", b"locklab_model_gone\0"))
    assert cache.check(copy) == (3, False, True)


@pytest.mark.parametrize("damage", [lambda data: data[:len(data) // 2],
                                    lambda data: data[::-1]], ids=["cut", "scrambled"])
def test_a_damaged_entry_is_made_again(tmp_path, damage):
    cache = Cache(tmp_path)
    cache.check()
    for each in cache.folder.iterdir():
        if each.suffix != ".sum":
            each.write_bytes(damage(each.read_bytes()))
    assert [cache.check(), cache.check()] == [(0, True, True), (0, False, False)]


def test_the_cache_drops_what_was_used_longest_ago(tmp_path):
    cache = Cache(tmp_path)
    cache.check()
    for age in range(1, 4):
        (cache.folder / f"{age}.so").write_bytes(bytes(400_000))
        os.utime(cache.folder / f"{age}.so", (time.time() - 100 * age,) * 2)
    write(tmp_path, {"late/status.h": "#define STATUS 1"})
    assert cache.check(LOCKLAB_CACHE_MB="1")[0] == 1
    assert [(cache.folder / f"{age}.so").exists() for age in (1, 2, 3)] == [True, True, False]
    write(tmp_path, {"late/status.h": "#define STATUS 2"})
    assert cache.check(LOCKLAB_CACHE_MB="0")[0] == 1  # what is in use stays
    assert not (cache.folder / "1.so").exists()


def test_an_interrupt_stops_the_compiler_and_blames_no_source(tmp_path):
    cache = Cache(tmp_path)
    os.mkfifo(tmp_path / "began")
    cache.install("1", f'case "$*" in *" -c "*) sleep 600 3>{tmp_path}/began;; esac')
    with subprocess.Popen(cache.command(), env=cache.environment, stderr=subprocess.PIPE,
                          text=True) as checking, open(tmp_path / "began") as held_by_sleep:
        checking.send_signal(signal.SIGINT)
        assert checking.wait(60) == -signal.SIGINT
        assert "compile" not in checking.stderr.read() and held_by_sleep.read() == ""
    assert not list(cache.folder.glob("building-*"))


def test_saving_spares_an_included_file_keeps_a_mode_and_needs_no_stdout(tmp_path):
    write(tmp_path, {"a.c": EXITS_WITH, "status.h": "#define STATUS 0", "saved.json": ""})
    done = run(LOCKLAB, "check", "a.c", "-o", "status.h", cwd=tmp_path)
    assert done.returncode == 2 and (tmp_path / "status.h").read_text() == "#define STATUS 0"

    (tmp_path / "saved.json").chmod(0o640)
    succeed("sh", "-c", '"$0" check a.c a.c -o saved.json >&-', LOCKLAB, cwd=tmp_path)
    assert len(json.loads((tmp_path / "saved.json").read_text())["results"]) == 2
    assert (tmp_path / "saved.json").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("body",
                         ['assert(!"{0}");', '\n#error {0}\n', '\n#line 1 "{0}"\nabort();'],
                         ids=["assertion", "error", "file"])
def test_a_sources_control_characters_reach_no_terminal(tmp_path, body):
    controls = "\x1b]0;title\x07\x1b[2J\x9b2J\x7f"
    write(tmp_path, {"a.c": "#include <assert.h>\n#include <stdlib.h>\n"
                            f"int main(void) {{ {body.format(controls)} }}"})
    for flags in ([], ["--json"]):
        shown = on_a_terminal(LOCKLAB, "check", tmp_path / "a.c", *flags, NO_COLOR="1")
        assert "title" in shown and not set(shown.replace("\r\x1b[K", "")) & set("\x1b\x07\x9b\x7f")
