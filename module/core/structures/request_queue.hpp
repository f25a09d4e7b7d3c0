// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A request queue in the manner of a disk driver.
//
//   submit()     task      appends under the lock, and starts an idle device
//   interrupt()  hardirq   finishes the head under the same lock, starts the next
//   complete()   softirq   takes what has finished from a lock-free stack
//
// Invariant: each request completes once, in the order of submission. At most
// `depth` are between submit() and complete(). The device is
// armed only while the list has a head.
// Contexts: submit() may overlap anything. Calls of interrupt() must not
// overlap each other, nor may calls of complete(). The lock must mask interrupts.
#pragma once

#include "locklab/lock.hpp"
#include "structures/stack_tagged.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

struct request : stack_link {
    plain<request *> behind;
    u64 sequence = 0;   // its place in the order of submission
    u64 completion = 0; // and of completion
    bool served = false;

    nanoseconds entered;   // before the lock was taken
    nanoseconds queued;    // under the lock
    nanoseconds started;   // the device began on it
    nanoseconds finished;  // the interrupt found it done
    nanoseconds completed; // the softirq took it
};

template <class Device>
concept request_device = requires(Device device, nanoseconds when, request &one)
{
    device.interrupt_at(when);
    device.raise_softirq();
    device.submitted(one); // these two only observe
    device.served(one);
};

enum class submission : u8 { accepted, full, lock_failed };

// How many requests have come and gone. Anyone may read it.
class request_counts {
public:
    explicit request_counts(u32 depth) : depth_(depth) {}

    // Each has one writer at a time, and returns the request's place.
    u64 count_submission() { return advance(submitted_); }
    u64 count_completion() { return advance(completed_); }

    u32 depth() const { return depth_; }
    u64 submitted() const { return submitted_.load(acquire); }
    u64 completed() const { return completed_.load(acquire); }

    // Exact under the queue's lock; a hint anywhere else.
    bool has_room() const
    {
        const u64 gone = completed(); // first, so that it cannot exceed submitted()
        return submitted() - gone < depth_;
    }

private:
    static u64 advance(atomic<u64> &count)
    {
        const u64 place = count.load(relaxed);
        count.store(place + 1, release);
        return place;
    }

    const u32 depth_;
    atomic<u64> submitted_;
    atomic<u64> completed_;
};

template <lockable Lock, request_device Device>
class request_queue {
public:
    using node = node_of<Lock>;

    // The most that one interrupt finishes, so that a flood cannot keep a CPU in it.
    static constexpr u32 interrupt_budget = 64;

    request_queue(Device device, u32 depth, nanoseconds service)
        : device_(device), service_(service), counts_(depth)
    {}

    [[nodiscard]] bool prepare(arena &memory, const lock_setup &locks)
    {
        return set_up(lock_, memory, locks);
    }
    void enrol(node &self, u32 id) { enrol_with(lock_, self, id); }

    [[nodiscard]] submission submit(node &self, request &incoming)
    {
        incoming.entered = now();
        const guard held{lock_, self};
        if (!held)
            return submission::lock_failed;
        if (!counts_.has_room())
            return submission::full;

        if (append(incoming))
            start(incoming);
        return submission::accepted;
    }

    // Returns false if the lock failed: nothing will finish until abandon().
    [[nodiscard]] bool interrupt(node &self)
    {
        const guard held{lock_, self};
        if (!held)
            return false;

        const nanoseconds time = now();
        request *head = head_.load();
        for (u32 done = 0; head != nullptr && done < interrupt_budget && time >= due(*head);
             ++done) {
            head->served = true;
            device_.served(*head);
            head = finish(*head, time);
        }
        device_.raise_softirq();
        if (head != nullptr)
            device_.interrupt_at(due(*head));
        return true;
    }

    // Passes each finished request to deliver(), which may free it. Its place
    // is given up first, so that whoever it wakes finds room.
    template <class Deliver>
    void complete(Deliver deliver)
    {
        // There cannot be more than the depth, unless a broken queue has made a ring.
        stack_link *link = finished_.take_all();
        for (u32 left = counts_.depth(); link != nullptr && left != 0; --left) {
            auto &done = static_cast<request &>(*exchange(link, link->next.load(relaxed)));
            done.completed = now();
            done.completion = counts_.count_completion();
            deliver(done);
        }
    }

    // Finishes every request unserved. It takes no lock, since the lock may be
    // what failed: submit() and interrupt() must be over for good.
    void abandon()
    {
        for (request *head = head_.load(); head != nullptr;)
            head = finish(*head, now());
        device_.raise_softirq();
    }

    const request_counts &counts() const { return counts_; }

    void set_label(lock_label name) { label(lock_, name); }

protected:
    // Returns whether the device was idle.
    bool append(request &incoming)
    {
        incoming.queued = now();
        incoming.sequence = counts_.count_submission();
        incoming.behind.store(nullptr);
        request *last = tail_.load();
        device_.submitted(incoming);
        (last != nullptr ? last->behind : head_).store(&incoming);
        tail_.store(&incoming);
        return last == nullptr;
    }

    void start(request &first)
    {
        first.started = first.queued;
        device_.interrupt_at(due(first));
    }

    alignas(cache_line) with_node<Lock> lock_;

private:
    nanoseconds due(const request &head) const { return head.started + service_; }

    // The device does not wait for its interrupt to be handled: it starts the
    // next request when this one was due. So one interrupt may finish several.
    request *finish(request &head, nanoseconds time)
    {
        request *next = head.behind.load();
        head_.store(next);
        if (next != nullptr)
            next->started = max(due(head), next->queued);
        else
            tail_.store(nullptr);

        delay_injector none;
        head.finished = time;
        finished_.push(none, head);
        return next;
    }

    Device device_;
    const nanoseconds service_;
    plain<request *> head_; // both under the lock
    plain<request *> tail_;

    alignas(cache_line) tagged_stack finished_;
    request_counts counts_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
