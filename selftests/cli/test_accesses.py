# SPDX-License-Identifier: GPL-2.0-only
"""The instrumenter: it sees every access that was written, and denies what it does not know."""

import os
import platform
import re

import pytest

from support import LOCKLAB, ROOT, check, check_text, needs_clang, run, succeed, sweep

PROGRAMS = ROOT / "selftests/cli/programs"
USERS_ENVIRONMENT = dict(os.environ)  # with the cache that set-up has filled

pytestmark = [pytest.mark.usefixtures("own_cache"), needs_clang,
              pytest.mark.skipif(platform.machine() != "x86_64", reason="these are x86-64's")]

# Each with the bytes that its value has.
SCALARS = {"char": 1, "_Bool": 1, "short": 2, "int": 4, "long": 8, "float": 4, "double": 8,
           "void *": 8, "__int128": 16}
OTHERS = {"long double": 10, "_Complex double": 16, "struct three": 3, "struct pair": 16,
          "struct large": 200, "union either": 8, "__m128i": 16, "wide_vector": 32}

# Of `it`, a T in shared memory; `own` is a local T.
READS = {
    "unused": "T seen = it; (void)seen",
    "copied": "own = it; keep(&own)",
    "by_value": "TAKE(it)",
    "variadic": "take_any(1, it)",
    "by_pointer": "own = *SAME(&it)",
    "opted_out": "QUIETLY_READ(&it)",
    "memcpy": "memcpy(&own, &it, BYTES)",
    "memcmp": "if (!memcmp(&own, &it, BYTES)) keep(0)",
    "memmove_by_pointer": "mover(&own, &it, BYTES)",
    "volatile": "own = *(volatile T *)&it",
}
WRITES = {
    "assigned": "it = own",
    "overwritten": "it = own; it = own",
    "returned": "it = MAKE()",
    "opted_out": "QUIETLY_WRITE(&it)",
    "memset": "memset(&it, 0, BYTES)",
    "builtin": "__builtin_memcpy(&it, &own, BYTES)",
    "volatile": "*(volatile T *)&it = own",
}
ATOMIC_READS = {"atomic": "__atomic_load(&it, &own, __ATOMIC_RELAXED)"}
ATOMIC_WRITES = {
    "atomic": "__atomic_store(&it, &own, __ATOMIC_RELAXED)",
    "exchange": "__atomic_exchange(&it, &own, &own, __ATOMIC_RELAXED)",
}

# Each on a type of its own: (the type, the last byte, whether it writes, the access).
SPECIAL = {
    "bit_field": ("struct bits", 2, True, "it.high = 1"),
    "unaligned": ("struct packed", 4, True, "it.word = 1"),
    "strcpy": ("struct three", 2, True, '__builtin_strcpy(it.bytes, "ab")'),
    "strtol": ("struct three", 0, False, "keep((void *)strtol(it.bytes, 0, 10))"),
    "high_half": ("double", 7, True, "_mm_storeh_pi((void *)&it, _mm_setzero_ps())"),
    "streamed": ("__m128i", 15, True, "_mm_stream_si128(&it, own); _mm_sfence()"),
    "masked": ("__m128i", 7, True,
               "_mm_maskmoveu_si128(own, _mm_set_epi64x(0, -1), (char *)&it); _mm_sfence()"),
    "lddqu": ("__m128i", 15, False, "_mm_lddqu_si128(&it)"),
    "nand": ("int", 3, True, "__atomic_fetch_nand(&it, 1, __ATOMIC_RELAXED)"),
    "wide_sum": ("__int128", 15, True, "__atomic_fetch_add(&it, 1, __ATOMIC_RELAXED)"),
    "asm_load": ("int", 3, False, 'asm("movl %1, %0" : "=r"(own) : "m"(it))'),
    "asm_compare": ("short", 1, False, 'asm("cmpw $0, %0" : : "m"(it) : "cc")'),
    "asm_store": ("long", 7, True, 'asm("movq $1, (%0)" : : "r"(&it) : "memory")'),
    "asm_either": ("int", 3, True, 'asm("movl $1, %0" : "=rm"(it))'),
    "asm_unlocked": ("char", 0, True, 'asm("incb %0" : "+m"(it))'),
    "asm_bit": ("struct pair", 7, True, 'asm("lock btsl %1, %0" : "+m"(it) : "r"(40))'),
    "asm_vector": ("__m128i", 15, False, 'asm("movdqu %1, %0" : "=x"(own) : "m"(it))'),
    "asm_constant": ("long", 7, True, 'asm("lock addq %1, %0" : "+m"(it) : "er"(1))'),
    "asm_streamed": ("int", 3, True, 'asm("movnti %1, %0; sfence" : "=m"(it) : "r"(1))'),
}

PREAMBLE = """#include <immintrin.h>
#include <locklab/c_lock.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#define APART static __attribute__((noinline, unused))
struct three { char bytes[3]; };
struct pair { long first, second; };
struct large { char bytes[200]; };
struct bits { unsigned low : 12, high : 12; } __attribute__((packed));
struct packed { char first; int word; } __attribute__((packed));
union either { long number; void *pointer; };
typedef char wide_vector __attribute__((vector_size(32)));
APART void keep(void *it) { asm("" : : "r"(it)); }
APART void take_any(int count, ...) {}
static void *(*volatile mover)(void *, const void *, size_t) = memmove;
"""
CASE = """
typedef {type} T{n};
static struct {{ char before[32]; T{n} value; char after; }} shared{n};
APART void take{n}(T{n} given) {{}}
APART T{n} make{n}(void) {{ T{n} own = {{0}}; return own; }}
static inline T{n} *same{n}(T{n} *at) {{ return at; }}
APART __attribute__((no_sanitize("thread"))) void quietly_read{n}(T{n} *at) {{ T{n} own = *at; }}
APART __attribute__((no_sanitize("thread"))) void quietly_write{n}(T{n} *at) {{ *at = make{n}(); }}
static void access{n}(void) {{ T{n} own = {{0}}; {access}; }}
#define BYTE{n}(offset) ((char *)&shared{n}.value)[offset]
"""

# A "lock" is a cheap way to have many subjects in a file. This one only races.
RACING = """static void race{n}(int *turns) {{
    if (__atomic_fetch_add(turns, 1, __ATOMIC_RELAXED) == 0) access{n}(); else {rival};
}}
LOCKLAB_C_LOCK({name}, int, LOCKLAB_NO_INIT, race{n}, LOCKLAB_NO_INIT);
"""


def all_accesses():
    """Each as its name, its type, its last byte, whether it writes, and its code."""
    for number, (type_name, size) in enumerate((SCALARS | OTHERS).items()):
        for writes, usual, atomic in ((False, READS, ATOMIC_READS), (True, WRITES, ATOMIC_WRITES)):
            for name, code in (usual | (atomic if type_name in SCALARS else {})).items():
                yield (f"{'write' if writes else 'read'}_{name}_{number}", type_name, size - 1,
                       writes, code.replace("BYTES", str(size)))
    for name, case in SPECIAL.items():
        yield name, *case


def source_of(accesses):
    text = PREAMBLE
    for n, (_, type_name, _, _, code) in enumerate(accesses):
        code = re.sub(r"\b(T|TAKE|MAKE|SAME|QUIETLY_\w+)\b",
                      lambda word: ("T" if word[0] == "T" else word[0].lower()) + str(n), code)
        text += CASE.format(n=n, type=type_name, access=re.sub(r"\bit\b", f"shared{n}.value", code))
    return text


ACCESSES = list(all_accesses())
SAMPLES = sweep(["once", "on each type"], "once")


def sample(which):
    """Or else each kind of access once, with the types in turn."""
    if which != "once":
        return ACCESSES
    by_kind = {}
    for each in ACCESSES:
        by_kind.setdefault(each[0].rstrip("0123456789"), []).append(each)
    return [cases[3 * number % len(cases)] for number, cases in enumerate(by_kind.values())]


@pytest.mark.parametrize("which", SAMPLES)
def test_each_kind_of_access_races_at_its_last_byte(tmp_path, which):
    """A write's rival only reads, so the write must be seen as one."""
    accesses = sample(which)
    (tmp_path / "races.c").write_text(source_of(accesses) + "".join(
        RACING.format(n=n, name=name,
                      rival=f"keep((void *)(long)BYTE{n}({last}))" if writes
                      else f"BYTE{n}({last}) = 0")
        for n, (name, _, last, writes, _) in enumerate(accesses)))
    found = check(tmp_path / "races.c", "--cflags=-msse3", "--client", "lock | lock", status=1)
    assert [each["subject"] for each in found] == [name for name, *_ in accesses]
    for each in found:
        blamed = [step["location"] for step in each["trace"] if step["at_fault"]]
        assert len(blamed) == 2 and all(name.startswith("shared") for name in blamed), each
        assert (each["kind"], each["unseen"]) == ("data_race", "")


@pytest.mark.parametrize("which", SAMPLES)
def test_no_access_races_with_its_neighbours_nor_a_read_with_a_read(tmp_path, which):
    accesses = sample(which)
    rivals = "".join(f"shared{n}.before[31] = shared{n}.after = 1;\n"
                     + f"access{n}();" * (not writes)
                     for n, (_, _, _, writes, _) in enumerate(accesses))
    own = "".join(f"access{n}();\n" for n in range(len(accesses)))
    found = check_text(tmp_path, "apart.c", source_of(accesses) + f"""
        static void *rival(void *unused) {{ {rivals} return unused; }}
        int main(void) {{
            pthread_t other;
            pthread_create(&other, 0, rival, 0);
            {own}
            pthread_join(other, 0);
        }}""", "--cflags=-msse3")
    assert (found["verdict"], found["unseen"]) == ("ok", "")


UNKNOWN = {
    "a string move": ('asm volatile("rep stosb" : "+D"(at), "+c"(count) : "a"(0) : "memory")',
                      "the assembly `rep stosb"),
    "a system call": ('asm volatile("syscall" : "+a"(count) : : "rcx", "r11")', "`syscall`"),
    "a push": ('asm volatile("pushq $0; popq %0" : "=r"(count))', "the assembly `pushq"),
    "a call": ('asm volatile("call *%0" : : "r"(at))', "the assembly `callq"),
    "raw bytes": ('asm volatile(".byte 0x0f, 0xae, 0xf0")', "the assembly `.byte`"),
    "another section": ('asm volatile("jmp 1f; .subsection 1; 1: incl (%0); jmp 2f; .previous; 2:"'
                        ' : : "r"(at))', "the assembly `"),
    "a segment": ('asm volatile("movq %%fs:0, %0" : "=r"(count))', "the assembly `movq %fs:0"),
    "a wide move": ('asm volatile("paddd (%0), %%xmm0" : : "r"(at))', "the assembly `paddd"),
    "a label's address": ('asm volatile("leaq 1f(%%rip), %0; 1: mfence" : "=r"(count))', "`leaq"),
    "a weak function's replacement": ("replaced()", "the call of replaced()"),
    "a carry": ('asm volatile("lock adcl $0, (%0)" : : "r"(at))', "the assembly `lock adcl"),
    "a random number": ('asm volatile("rdrand %0" : "=r"(count))', "the assembly `rdrand"),
    "nonsense": ('asm volatile("frobnicate %0" : "+r"(count))', "the assembly `frobnicate"),
    "an intrinsic": ("_fxsave64(at)", "the intrinsic llvm.x86.fxsave64"),
    "a flush": ("_mm_clflush(at)", "the intrinsic llvm.x86.sse2.clflush"),
    "a segment in C": ("count = *(long __seg_fs *)0", "an access through a segment register"),
    "a naked function": ("naked()", "the naked function naked"),
    "a function in assembly": ("hidden()", "the call of hidden()"),
    "a pointer to a missing function": ("elsewhere()", "the call of nowhere()"),
    "an odd atomic": ("__atomic_load(&odd, &odd, 0)", "an atomic of 24 bytes"),
    "a streamed store": ("_mm_stream_si32(at, 1); __atomic_store_n(&flag, 1, __ATOMIC_RELEASE)",
                         "a release after a non-temporal store"),
}


@pytest.mark.parametrize("name", sweep(UNKNOWN, "string", "intrinsic", "replacement", "streamed"))
def test_what_the_pass_does_not_know_is_incomplete_at_its_line(tmp_path_factory, name):
    source = tmp_path_factory.getbasetemp() / "unknown.c"
    cases = "".join(f"case {n}: {code}; break;\n" for n, (code, _) in enumerate(UNKNOWN.values()))
    source.write_text("""#include <immintrin.h>
        #include <stdlib.h>
        __attribute__((naked)) void naked(void) { asm("ret"); }
        asm(".text; hidden: ret"); __attribute__((weak)) void replaced(void) {}
        void hidden(void), nowhere(void), (*elsewhere)(void) = nowhere;
        struct { long words[3]; } odd; int flag; _Alignas(16) char room[512];
        int main(int argc, char **argv) { void *at = room; long count = 1; switch (atoi(argv[1])) {
        """ + cases + "} }")
    source.with_suffix(".s").write_text(".globl replaced\nreplaced: ret\n")
    number = list(UNKNOWN).index(name)
    [found] = check(source, "--with", source.with_suffix(".s"), "--", str(number), status=3)
    assert (found["verdict"], found["unseen"]) == ("incomplete", "")
    assert f"unknown.c:{8 + number}: " in found["reason"] and UNKNOWN[name][1] in found["reason"]


def test_an_instruction_that_the_pass_has_never_heard_of_is_denied(tmp_path):
    """Clang makes no va_arg instruction for x86-64, so only bitcode can have one."""
    (tmp_path / "odd.ll").write_text("""target triple = "x86_64-pc-linux-gnu"
        define i32 @main(ptr %list) { %next = va_arg ptr %list, i32  ret i32 %next }""")
    succeed(LOCKLAB.with_name("locklab-instrument"), "check", tmp_path / "odd.o",
            tmp_path / "odd.ll")
    assert b"the instruction va_arg" in (tmp_path / "odd.o").read_bytes()
    assert "locklab_hook_unmodelled" in succeed("nm", "-u", tmp_path / "odd.o")


def test_assembly_and_wide_atomics_compute_what_the_processor_does(tmp_path):
    source = PROGRAMS / "instructions.c"
    succeed("gcc", "-O2", "-mcx16", "-o", tmp_path / "native", source, "-latomic")
    digest = succeed(tmp_path / "native").strip()
    [found] = check(source, "--", digest)
    assert (found["verdict"], found["unseen"]) == ("ok", "")
    assert check(source, "--", "0", status=1)[0]["kind"] == "exit_status"


@pytest.mark.parametrize("case, kind", sweep([
    ("looping_lock", "stuck"), ("store_buffering", "assertion"), ("clobber", "data_race"),
    ("barriers", "data_race"), ("halves", "assertion"), ("weak_pair", "assertion")],
    "store_buffering", "clobber", "barriers", "halves"))
def test_assembly_and_wide_atomics_order_as_they_should(case, kind):
    words = [PROGRAMS / "x86.c", "--", case]
    [right] = check(*words)
    assert (right["verdict"], right["unseen"]) == ("ok", "")
    assert check("-DBUG", *words, status=1)[0]["kind"] == kind


def test_a_compiler_barrier_orders_nothing_in_portable_code(tmp_path):
    assert check_text(tmp_path, "portable.c", """#include <pthread.h>
        int data; volatile int ready;
        void *send(void *it) { data = 1; asm volatile("" ::: "memory"); ready = 1; return it; }
        int main(void) {
            pthread_t other;
            pthread_create(&other, 0, send, 0);
            while (!ready) asm volatile("pause" ::: "memory");
            asm volatile("" ::: "memory");
            return !data;
        }""", status=1)["kind"] == "data_race"


@pytest.mark.parametrize("statement", ["__atomic_store_n(&word, 1, both)",
                                       "__atomic_load_n(&word, both)",
                                       "atomic_store_explicit(&other, 1, count + 1)"])
def test_an_atomic_with_an_invalid_order_is_not_left_out(tmp_path, statement):
    assert check_text(tmp_path, "order.c", f"""#include <stdatomic.h>
        int word; atomic_int other; static const memory_order both = memory_order_acq_rel;
        int main(int count, char **words) {{ {statement}; }}""",
                      status=1)["kind"] == "invalid_order"


def test_the_branch_for_a_modern_gcc_is_checked_and_the_doubt_is_named(tmp_path):
    found = check_text(tmp_path, "version.c",
                       "int main(void) { return __GNUC__ * 100 + __GNUC_MINOR__ < 407; }")
    assert found["assumptions"] == [
        "It asks which compiler it has, and is checked as Clang compiles it."]


def test_constructors_and_destructors_of_any_priority_run_on_the_model(tmp_path):
    found = check_text(tmp_path, "early.cpp", """#include <cassert>
        int *block, word;
        struct global { ~global() { if (word) ::__sync_fetch_and_add(&word, 1); } } it;
        __attribute__((constructor(200))) void first() { block = new int; }
        __attribute__((destructor(200))) void last() { delete block; assert(STAYS); }
        int main() {}""", "-DSTAYS=1")
    assert {each["line"] for each in found["unreached"]} == {3}
    assert check(tmp_path / "early.cpp", "-DSTAYS=0", status=1)[0]["kind"] == "assertion"


@pytest.mark.slow
def test_a_coroutines_variables_race_when_two_threads_resume_it(tmp_path):
    found = check_text(tmp_path, "resumed.cpp", """#include <atomic>
        #include <coroutine>
        #include <thread>
        struct job { struct promise_type {
            using handle = std::coroutine_handle<promise_type>;
            job get_return_object() { return {handle::from_promise(*this)}; }
            std::suspend_always initial_suspend() { return {}; }
            std::suspend_always final_suspend() noexcept { return {}; }
            void return_void() {} void unhandled_exception() {} };
            std::coroutine_handle<> handle; };
        job count() { for (int own = 0;; own++) co_await std::suspend_always(); }
        std::atomic<bool> is_free;
        int main() {
            const job it = count();
            std::jthread other([&] {
                while (!is_free.load(std::memory_order_relaxed)) {}
                it.handle();
            });
            it.handle();
            is_free.store(true, std::memory_order_relaxed);
        }""", status=1)
    assert (found["kind"], found["unseen"]) == ("data_race", "")


STACKS = """#include <pthread.h>
#include <stdlib.h>
long depth;
__attribute__((noinline)) void fill(volatile char *room, long n) { room[n - 1] = room[0] = 1; }
long descend(long n) { volatile char room[200]; depth++; return n ? descend(n - 1) + room[0] : 0; }
long quietly(long n) { volatile char room[200]; return n ? quietly(n - 1) + room[0] : 0; }
void *use(void *given) {
    char **words = given;
    const long size = atol(words[2]);
    if (*words[1] == 'f') { char room[size]; fill(room, size); }
    else *words[1] == 'd' ? descend(size) : quietly(size);
    return 0;
}
int main(int count, char **words) {
    pthread_t other;
    pthread_attr_t its;
    pthread_attr_init(&its);
    if (count > 3) pthread_attr_setstacksize(&its, atol(words[3]));
    pthread_create(&other, &its, use, words);
    pthread_join(other, 0);
}"""


@pytest.mark.parametrize("words, fits", sweep([
    ("frame 7000000", True), ("frame 9000000", False), ("frame 100000000", False),
    ("frame 9000000 16000000", True), ("frame 100000 65536", False),
    ("deep -1", False), ("quiet 20000", True), ("quiet -1", False)], "9000000", "deep"))
def test_a_stack_is_as_large_as_the_native_one_and_an_overflow_is_named(tmp_path_factory, words,
                                                                        fits):
    source = tmp_path_factory.getbasetemp() / "stacks.c"
    source.write_text(STACKS)
    done = run("prlimit", "--stack=8388608", LOCKLAB, "check", source, "--budget", "1s", "--",
               *words.split())
    assert done.returncode == (0 if fits else 1), done.stdout + done.stderr
    assert fits or "stack_overflow: thread 2 overflows its stack of" in done.stdout


def libraries_flags(library):
    if library != "dpdk":
        return []
    include = succeed(ROOT / "scripts/fetch", "dpdk", env=USERS_ENVIRONMENT).strip()
    return ["--cflags", f"-I{include}/dpdk -I{include}/x86_64-linux-gnu/dpdk -include rte_config.h "
            "-march=corei7"]


@pytest.mark.parametrize("library", sweep(["ck_ring", "ck_stack", "wfcqueue", "dpdk"], "ck_ring"))
def test_a_librarys_structure_is_checked_with_its_assembly(library):
    words = [PROGRAMS / f"{library}.c", *libraries_flags(library)]
    [right] = check(*words)
    assert (right["verdict"], right["unseen"]) == ("ok", "")
    assert any("x86" in each for each in right["assumptions"])
    assert check(*words, "-DBUG", status=1)[0]["verdict"] == "violation"


@pytest.mark.full
def test_concurrency_kits_locks_are_ok_with_their_assembly():
    found = check(PROGRAMS / "ck_locks.c", "-DAS_INSTALLED", "--threads", "2")
    assert [(each["subject"], each["verdict"]) for each in found] == [
        (name, "ok") for name in ("kit_fas", "kit_ticket", "kit_mcs")]
