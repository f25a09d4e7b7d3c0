# SPDX-License-Identifier: GPL-2.0-only
"""make install and make deb, used with the checkout out of reach. Nothing is installed here."""

import os
import shutil

import pytest

from support import ROOT, VM, results, run

HIDDEN = ["unshare", "--map-root-user", "--mount", "sh", "-c",
          'mount -t tmpfs none "$0" && exec "$@"', ROOT]


def succeed(*command, **options):
    done = run(*command, **options | {"timeout": 1200})
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files_in(directory):
    return [path for path in directory.rglob("*") if not path.is_dir()]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("install") / "a prefix"
    succeed("make", "install", "install-selftests", f"PREFIX={prefix}", cwd=ROOT)
    return prefix


@pytest.fixture(scope="module")
def packaged(tmp_path_factory):
    """make deb fails on anything that lintian warns of."""
    succeed("make", "deb", cwd=ROOT)
    root = tmp_path_factory.mktemp("packages")
    for package in (ROOT / "build/deb").glob("*.deb"):
        succeed("dpkg", "--extract", package, root)
    return root / "usr"


@pytest.mark.parametrize("way", ["installed", "packaged"])
def test_the_main_jobs_need_no_checkout(request, tmp_path, way):
    prefix = request.getfixturevalue(way)
    shutil.copy(prefix / "share/doc/locklab/examples/my_lock.hpp", tmp_path)

    def use(line):
        program, *words = line.split()
        return run(*HIDDEN, prefix / "bin" / program, *words, cwd=tmp_path)

    measured = results(use("locklab bench my_lock.hpp xchg --on native --duration 5ms --json -o r"))
    assert [each["operations"] > 0 for each in measured] == [True, True]
    assert results(use("locklab check my_lock.hpp --json"))[0]["verdict"] == "ok"
    assert use("locklab report r").returncode == 0
    assert "my_lock" in (tmp_path / "report.html").read_text()
    [measured] = results(use("locklab-vm -- locklab bench ticket --duration 20ms --json"))
    assert measured["via"] == "kthread" and measured["operations"] > 0


def test_dkms_builds_for_another_kernel_a_module_that_passes(tmp_path, packaged, installed):
    headers = succeed(ROOT / "scripts/fetch", "6.12").strip()
    release = os.readlink(headers).removeprefix("usr/src/linux-headers-")
    [source] = (packaged / "src").iterdir()
    # Unpacked, because an installed dkms would hook into this machine's kernel packages.
    succeed("sh", "-c", "apt-get download dkms && dpkg --extract dkms_*.deb . && mkdir tree mods",
            cwd=tmp_path)
    succeed(*HIDDEN, tmp_path / "usr/sbin/dkms", "build", source.name.replace("-", "/"),
            "-k", release, "--kernelsourcedir", headers, "--sourcetree", source.parent,
            "--dkmstree", tmp_path / "tree", "--installtree", tmp_path / "mods", cwd=tmp_path)

    [module] = (tmp_path / "tree").glob("locklab/*/*/*/module/locklab.ko*")
    output = succeed(VM, "--", "sh", "-c", 'rmmod locklab && insmod "$0" && LOCKLAB_MODULE=$0 "$1"',
                     module, shutil.copytree(installed / "libexec/locklab", tmp_path / "tests")
                     / "run_kselftest.sh", cwd=tmp_path)
    programs = (tmp_path / "tests/kselftest-list.txt").read_text().split()
    assert f"\nok {len(programs)} selftests: locklab:" in output and "not ok" not in output, output


def test_headers_are_found_through_pkg_config(tmp_path, installed):
    (tmp_path / "use.cpp").write_text("""
        #include <locklab.h>
        #include <locks/ticket.hpp>
        int main() { return LOCKLAB_RELEASE[0] == 0 || sizeof(locklab::ticket_lock) == 0; }""")
    succeed(*HIDDEN, "bash", "-c",
            'eval g++ -std=gnu++20 use.cpp "$(pkg-config --cflags locklab)" && ./a.out',
            cwd=tmp_path, env=os.environ | {"PKG_CONFIG_PATH": f"{installed}/share/pkgconfig"})


@pytest.mark.parametrize("line, offered", [
    ("ben", "bench"), ("bench --watch", "--watchdog"), ("bench tick", "ticket"),
    ("bench --on n", "native"), ("explain irq-dead", "irq-deadlock")])
def test_completion(installed, line, offered):
    script = """. "$0/share/bash-completion/completions/locklab"
        COMP_WORDS=(locklab "$@") COMP_CWORD=$#
        _locklab "$0/bin/locklab" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
        echo "${COMPREPLY[@]}" """
    assert offered in succeed("bash", "-c", script, installed, *line.split()).split()


def test_the_man_page_has_each_command_and_its_flags(installed):
    page = (installed / "share/man/man1/locklab-vm.1").read_text()
    for words in (".SS bench", ".SS doctor", r".B \-\-threshold SHARE"):
        assert words in page


def test_uninstall_takes_what_install_staged_and_nothing_else(tmp_path):
    other = tmp_path / "opt/bin/other"
    other.parent.mkdir(parents=True)
    other.touch()
    succeed("make", "install", "PREFIX=/opt", f"DESTDIR={tmp_path}", cwd=ROOT)
    assert "prefix=/opt\n" in (tmp_path / "opt/share/pkgconfig/locklab.pc").read_text()
    succeed("make", "uninstall", "PREFIX=/opt", f"DESTDIR={tmp_path}", cwd=ROOT)
    assert files_in(tmp_path) == [other]
