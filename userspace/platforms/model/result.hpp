// SPDX-License-Identifier: GPL-2.0-only
//
// What a check found. fields() lets a result cross from one process to another.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

namespace locklab {

enum class verdict : std::uint8_t { ok, violation, incomplete };

// Text that does not apply is empty.
struct trace_line {
    unsigned thread = 0; // from 1
    bool in_handler = false;
    std::string file;
    unsigned line = 0;
    std::string operation;
    std::string order;
    std::string location;
    std::string found;
    std::string written;
    std::optional<unsigned> reads_from; // a line's number, from 1; 0 is the initial value
    bool stale = false;                 // an earlier line has overwritten that
    bool at_fault = false;

    auto fields()
    {
        return std::tie(thread, in_handler, file, line, operation, order, location, found, written,
                        reads_from, stale, at_fault);
    }
};

// Of one client.
struct exploration {
    std::string client;
    unsigned threads = 0;
    verdict outcome = verdict::ok;
    std::uint64_t executions = 0; // that ran to their end, or to the violation
    std::uint64_t cut_short = 0;  // by the bound on a wait's tries
    std::string kind;             // of the violation
    std::string story;            // of the violation, or why it is incomplete
    std::vector<trace_line> trace;

    auto fields()
    {
        return std::tie(client, threads, outcome, executions, cut_short, kind, story, trace);
    }
};

// One memory order of the source, and what came of a weaker one.
struct weakening {
    std::string file;
    unsigned line = 0;
    std::string operation;
    std::string order;
    std::string weaker;
    exploration decisive; // the client that failed, or else the last

    auto fields() { return std::tie(file, line, operation, order, weaker, decisive); }
};

struct check_result {
    std::string subject;
    std::string file;                 // of a user's lock
    std::vector<exploration> clients; // at least one; only the last can be other than ok
    std::vector<weakening> weakenings;
    std::uint64_t duration_ns = 0;

    auto fields() { return std::tie(subject, file, clients, weakenings, duration_ns); }

    const exploration &decisive() const { return clients.back(); }

    // A weaker order that fails is no fault, but one that was not decided leaves work undone.
    verdict outcome() const
    {
        for (const weakening &each : weakenings) {
            if (each.decisive.outcome == verdict::incomplete)
                return verdict::incomplete;
        }
        return decisive().outcome;
    }

    std::uint64_t executions() const
    {
        std::uint64_t total = 0;
        for (const exploration &each : clients)
            total += each.executions;
        return total;
    }
};

} // namespace locklab
