// SPDX-License-Identifier: GPL-2.0-only
//
// Whole runs of the catalog's subjects, natively.
#include "kinds/lock/lines.hpp"
#include "platforms/native/runner.hpp"
#include "support.hpp"
#include "text/words.hpp"

namespace locklab {
namespace {

#ifdef __SANITIZE_THREAD__
constexpr bool thread_sanitizer = true;
#else
constexpr bool thread_sanitizer = false;
#endif

run_report run_for(nanoseconds length, const std::string &subject, u32 threads,
                   const std::string &settings = "", nanoseconds watchdog = patient,
                   u64 perturb_seed = 0)
{
    locklab_run_config config{
        .duration_ns = length.count, .watchdog_ns = watchdog.count, .perturb_seed = perturb_seed};
    set_field(config.subject, subject);
    set_field(config.settings, settings);
    return native_runner()(config, place_threads(allowed_cpus(), threads), [] { return true; });
}

// ThreadSanitizer cannot see the inline assembly that the peers synchronise with.
catalog correct_subjects()
{
    catalog subjects = built_in_catalog();
    std::erase_if(subjects, [](const subject_info &each) {
        return each.broken || (each.platforms & LOCKLAB_ON_NATIVE) == 0 ||
               (thread_sanitizer && each.peer);
    });
    return subjects;
}

void expect_clean(const std::string &subject, u32 threads, const std::string &settings = "")
{
    SCOPED_TRACE(std::to_string(threads) + " threads " + settings);
    EXPECT_TRUE(eventually([&] {
        const run_report report =
            run_for(milliseconds(settings.empty() ? 15 : 4), subject, threads, settings);
        EXPECT_EQ(report.totals.verdict.violations, 0) << report.totals.verdict.findings[0].first;
        return report.totals.operations != 0;
    }));
}

class correct_subject : public testing::TestWithParam<subject_info> {};

TEST_P(correct_subject, has_no_violations)
{
    for (const u32 threads : {1U, 2U, 5U})
        expect_clean(GetParam().name, threads);
    for (const parameter_info &parameter : GetParam().parameters) {
        for (const std::string &choice : parameter.choices)
            expect_clean(GetParam().name, 2, parameter.name + "=" + choice);
    }
}

TEST_P(correct_subject, has_none_in_any_mix_of_its_methods)
{
    const auto has = [](const char *name) { return GetParam().find_parameter(name) != nullptr; };
    const std::string tries = std::string(has("tries") ? ",tries=300" : "") +
                              (has("timed") ? ",timed=500,timeout=300" : "");
    expect_clean(GetParam().name, 3, tries.substr(tries.empty() ? 0 : 1));
    if (has("lines"))
        expect_clean(GetParam().name, 2, "lines=9" + tries);
    if (has("writes"))
        expect_clean(GetParam().name, 3, "writes=300" + tries);
}

TEST_P(correct_subject, has_none_when_perturbed)
{
    for (u64 seed = 1; seed <= 2; ++seed) {
        const locklab_verdict verdict =
            run_for(milliseconds(10), GetParam().name, 3, "", patient, seed).totals.verdict;
        EXPECT_EQ(verdict.violations, 0) << verdict.findings[0].first;
    }
}

INSTANTIATE_TEST_SUITE_P(catalog, correct_subject, testing::ValuesIn(correct_subjects()),
                         [](const auto &test) { return test.param.name; });

bool caught(const char *subject)
{
    return eventually(
        [&] { return run_for(milliseconds(50), subject, 2).totals.verdict.violations != 0; });
}

#ifdef __SANITIZE_THREAD__
TEST(thread_sanitizer, sees_the_race_that_a_broken_lock_allows)
{
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    EXPECT_EXIT(std::exit(caught("none") ? 0 : 1), testing::ExitedWithCode(66), "data race");
}
#else
class racy_subject : public testing::TestWithParam<const char *> {};

TEST_P(racy_subject, is_caught)
{
    if (allowed_cpus().size() < 2)
        GTEST_SKIP() << "a race needs two CPUs";
    EXPECT_TRUE(caught(GetParam()));
}

INSTANTIATE_TEST_SUITE_P(catalog, racy_subject,
                         testing::Values("none", "broken_naive", "broken_aba", "broken_bank_audit",
                                         "broken_counter_lag", "broken_rwlock", "broken_seqlock",
                                         "broken_semaphore", "broken_bank_split"),
                         [](const auto &test) { return test.param; });
#endif

TEST(structures, hold_at_the_ends_of_their_ranges)
{
    for (const subject_info &set : correct_subjects()) {
        if (set.find_parameter("keys") == nullptr)
            continue;
        expect_clean(set.name, 3, "keys=1,lookups=0");
        expect_clean(set.name, 2, "keys=6,lookups=0");
    }
    expect_clean("list_coupled", 2, "stride=1,keys=64,lookups=0,lock=clh");
    expect_clean("list_ranges", 2, "stride=3,keys=64,lookups=0,lock=mcs");
    expect_clean("rcu_epoch", 3, "batch=1,writes=300");
    expect_clean("semaphore", 4, "permits=1");
    expect_clean("counter_sloppy", 1, "threshold=4,decrements=500,reads=500");
    expect_clean("counter_locked", 2, "decrements=500,reads=500");
    expect_clean("queue_locked", 2, "size=1,full=1");
    expect_clean("hash_bucket", 2, "buckets=1,keys=64");
    expect_clean("bounded_buffer", 4, "slots=1");
    expect_clean("pipe_split", 4, "pipes=1");
    expect_clean("bank_ordered", 2, "accounts=2,audits=50,audit=snapshot");
    expect_clean("bank_ordered", 2, "accounts=64,audits=50,lock=checked");
    expect_clean("queue_lockfree", 2, "size=1,prefill=1000");
}

TEST(lines, that_have_missed_a_section_are_reported)
{
    const watching watch;
    arena memory;
    line_chain lines;
    ASSERT_TRUE(lines.prepare(memory, 2));
    lines.advance(0);
    lines.advance(1);
    EXPECT_EQ(current_monitor().violations(), 0);
    lines.advance(1);
    EXPECT_EQ(current_monitor().violations(), 1);
}

u64 metric_of(const run_report &report, const std::string &name)
{
    return std::ranges::find(report.metrics, name, &locklab_metric::name)->value;
}

TEST(read_mostly, writes_as_often_as_it_is_told)
{
    for (const u64 writes : {0U, 1U, 100U, 999U, 1000U}) {
        run_report report;
        ASSERT_TRUE(eventually([&] {
            report = run_for(milliseconds(100), "ticket", 1, "writes=" + std::to_string(writes));
            return report.totals.operations > 20'000;
        }));
        const auto share =
            1000.0 * double(metric_of(report, "writes")) / double(report.totals.operations);
        EXPECT_NEAR(share, double(writes), 0.4 * double(min(writes, 1000 - writes)));
        EXPECT_EQ(metric_of(report, "reads") + metric_of(report, "writes"),
                  report.totals.operations);
    }
}

TEST(read_mostly, rcu_reclaims_each_batch)
{
    const run_report report = run_for(milliseconds(50), "rcu_epoch", 1, "writes=500,batch=10");
    EXPECT_EQ(metric_of(report, "grace_periods"),
              (max<u64>(metric_of(report, "writes"), 1) - 1) / 10);
}

TEST(run, ends_when_the_watchdog_fires)
{
    const run_report report =
        run_for({LOCKLAB_MAX_DURATION_NS}, "broken_stuck", 2, "", milliseconds(20));
    EXPECT_STREQ(report.totals.verdict.findings[0].kind, "stuck");
}

TEST(run, ends_when_told_to)
{
    const locklab_run_config config{.subject = "ticket", .duration_ns = LOCKLAB_MAX_DURATION_NS};
    const run_report report =
        native_runner()(config, place_threads(allowed_cpus(), 2), [] { return false; });
    EXPECT_EQ(report.totals.operations,
              report.threads[0].operations + report.threads[1].operations);
}

} // namespace
} // namespace locklab
