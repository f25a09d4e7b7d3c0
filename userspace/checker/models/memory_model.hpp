// SPDX-License-Identifier: GPL-2.0-only
//
// A memory model says which graphs are consistent, and which ordinary accesses race.
//
// Every graph is coherent already, its read-modify-writes are atomic, and it has no cycle of
// program order and reads-from. It also works out happens-before from releases and acquires.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string_view>

#include "checker/graph/graph.hpp"
#include "checker/memory/shadow.hpp"

namespace locklab::model {

// The events that one thread has made so far.
struct thread_prefix {
    const graph &events;
    u8 thread;
    std::span<const event_id> own;
};

// For a model that orders more before an ordinary access than happens-before does. It follows one
// execution, and keeps its state in that execution's journal.
class access_order : non_copyable {
public:
    virtual ~access_order() = default;

    // After the prefix has grown by an event.
    virtual void after_event(const thread_prefix &self) = 0;

    // Good until the next call.
    virtual const precedence::by_kind &before(const thread_prefix &self, const step &next) = 0;

    // For event::depends_on.
    virtual u16 dependency_of(u8 thread, cell target) const = 0;

    // A dependency may go on through these: an ordinary read, and the number of another thread's
    // CPU, by which this one has found that CPU's variables.
    virtual void after_plain_read(u8 thread, cell read) = 0;
    virtual void after_cpu_lookup(const thread_prefix &self, u8 other, cell its_variables) = 0;
};

// The object that a value points into, or nothing.
using object_finder = std::function<cell(u64 pointer)>;

class memory_model : non_copyable {
public:
    struct properties {
        std::string_view name;
        release_sequences sequences = release_sequences::updates_only;

        // If so, a random execution may read stale values. Otherwise it is sequentially consistent.
        bool allows_all_of_rc11 = false;

        // Whether an update that changes nothing and releases nothing is as good as a load.
        bool idle_update_is_load = false;

        u32 most_events = ~u32{0}; // that it can judge
    };

    const properties is;

    // An event that is added with its latest option must keep this true: TruSt relies on it.
    virtual bool is_consistent(const graph &events) const = 0;

    // What that takes, counted in the time of one event of an execution.
    virtual u64 cost_of(const graph &events) const = 0;

    virtual std::unique_ptr<access_order> order_accesses(journal & /*changes*/,
                                                         const object_finder & /*objects*/) const
    {
        return nullptr;
    }

protected:
    explicit memory_model(const properties &own) : is(own) {}
    ~memory_model() = default;
};

// Throws if there is none.
const memory_model &model_called(std::string_view name);

} // namespace locklab::model
