// SPDX-License-Identifier: GPL-2.0-only
//
// ThreadSanitizer's annotations. Those for benign races are honoured: see races.hpp. Those that
// claim an order are not believed, since the checker sees whatever there really is.
#include "checker/runtime/accesses.hpp"
#include "checker/runtime/caller.hpp"
#include "checker/runtime/current.hpp"
#include "checker/runtime/stand_in.hpp"

namespace locklab::model {
namespace {

execution &annotated_execution()
{
    execution &run = current();
    finish_volatile(run.self());
    if (!exchange(run.subject.known.annotates_races, true))
        restart(run);
    return run;
}

void ignore_accesses(u8 task_state::*depth, int change)
{
    u8 &own = annotated_execution().self().*depth;
    own = static_cast<u8>(max(own + change, 0));
}

} // namespace

void caller::excuse_accesses(int change) const
{
    ignore_accesses(&task_state::ignores_reads, change);
    ignore_accesses(&task_state::ignores_writes, change);
}

void caller::read_sequence(bool from_now_on) const
{
    annotated_execution().self().reads_sequence = from_now_on;
}

void caller::write_sequence(int change) const
{
    ignore_accesses(&task_state::writes_sequences, change);
}

LOCKLAB_MODEL(void, AnnotateBenignRaceSized, const char * /*file*/, int /*line*/, const void *first,
              usize bytes)
{
    std::vector<cell> &all = annotated_execution().subject.known.benign_bytes;
    if (std::ranges::none_of(all, [&](cell it) { return it.address == first && it.size >= bytes; }))
        all.push_back(range_at(first, bytes));
}

LOCKLAB_MODEL(void, AnnotateBenignRace, const char *file, int line, const void *first)
{
    locklab_model_AnnotateBenignRaceSized(file, line, first, 1);
}

LOCKLAB_MODEL(void, AnnotateIgnoreReadsBegin, void)
{
    ignore_accesses(&task_state::ignores_reads, 1);
}

LOCKLAB_MODEL(void, AnnotateIgnoreReadsEnd, void)
{
    ignore_accesses(&task_state::ignores_reads, -1);
}

LOCKLAB_MODEL(void, AnnotateIgnoreWritesBegin, void)
{
    ignore_accesses(&task_state::ignores_writes, 1);
}

LOCKLAB_MODEL(void, AnnotateIgnoreWritesEnd, void)
{
    ignore_accesses(&task_state::ignores_writes, -1);
}

LOCKLAB_MODEL(void, AnnotateHappensBefore, void) {}

LOCKLAB_MODEL_AS(WTFAnnotateBenignRaceSized, AnnotateBenignRaceSized);
LOCKLAB_MODEL_AS(AnnotateHappensAfter, AnnotateHappensBefore);

} // namespace locklab::model
