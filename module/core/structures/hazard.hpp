// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Hazard pointers (Michael, 2004): a reader announces the node that it is about
// to use, and a removed node is reused only when nobody announces it.
//
// Invariant: a node that was announced, and then seen to be still reachable, is
// not handed back until the announcement is withdrawn.
// Bound: a contender keeps at most `Batch` retired nodes beyond those that were
// announced at its last scan.
// Progress: wait-free.
// Contexts: any. A handler is a contender of its own, with its own slots.
#pragma once

#include "locklab/arena.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

struct retirable {
    retirable *next_retired = nullptr;
};

template <u32 Slots, u32 Batch = 32>
class hazard_domain {
    struct alignas(cache_line) board {
        atomic<const retirable *> slots[Slots];
    };

public:
    class member {
    public:
        // The caller must then check, with a seq_cst load, that the node is
        // still reachable. Either that load sees the node's seq_cst removal, or
        // the scan that follows the removal sees this store.
        void announce(u32 slot, const retirable *node) { board_->slots[slot].store(node, seq_cst); }

        // Needs no fence, but holds only once the caller has made an update that releases, and that
        // whoever retires the node must have acquired.
        void announce_before_update(u32 slot, const retirable *node)
        {
            board_->slots[slot].store(node, release);
        }

        // Announces the node that `source` points to, once that has held still.
        template <class Node>
        Node *protect(u32 slot, const atomic<Node *> &source)
        {
            for (Node *node = source.load(relaxed);;) {
                announce(slot, node);
                if (Node *current = source.load(seq_cst); exchange(node, current) == current)
                    return node;
            }
        }

        // Releases our reads of the node to the scan that frees it. The queue and the list need
        // that. --weaken finds that the stack does not, as it reads last from a node that it pops.
        void withdraw(u32 slot) { board_->slots[slot].store(nullptr, release); }

    private:
        friend hazard_domain;

        board *board_ = nullptr;
        retirable *retired_ = nullptr;
        u32 since_scan_ = 0;
    };

    [[nodiscard]] bool prepare(arena &memory, u32 members) { return memory.fill(boards_, members); }
    void enrol(member &self, u32 id) { self.board_ = &boards_[id]; }

    // Takes a node that is no longer reachable. Now or in a later call, passes
    // it to reuse().
    template <class Reuse>
    void retire(member &self, retirable &node, Reuse reuse)
    {
        node.next_retired = exchange(self.retired_, &node);
        if (++self.since_scan_ < Batch)
            return;
        for (retirable *unused = scan(self); unused != nullptr;)
            reuse(*exchange(unused, unused->next_retired));
    }

private:
    // Keeps the retired nodes that someone announces, and returns the rest.
    retirable *scan(member &self)
    {
        retirable *unused = exchange(self.retired_, nullptr);
        self.since_scan_ = 0;
        for (const board &other : boards_) {
            for (const auto &slot : other.slots) {
                if (retirable *node = unlink(unused, slot.load(seq_cst)))
                    node->next_retired = exchange(self.retired_, node);
            }
        }
        return unused;
    }

    static retirable *unlink(retirable *&list, const retirable *wanted)
    {
        if (wanted == nullptr)
            return nullptr;
        retirable **at = &list;
        while (*at != nullptr && *at != wanted)
            at = &(*at)->next_retired;
        return *at != nullptr ? exchange(*at, (*at)->next_retired) : nullptr;
    }

    span<board> boards_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
