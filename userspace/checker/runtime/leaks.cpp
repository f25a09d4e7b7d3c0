// SPDX-License-Identifier: GPL-2.0-only
#include "checker/runtime/leaks.hpp"

#include <fmt/core.h>

#include <unordered_set>

namespace locklab::model {
namespace {

// Any aligned word counts as a pointer: to anywhere in a block or to its end, and with any tag.
class marker {
public:
    explicit marker(const address_space &memory) : memory_(memory) {}

    bool has_reached(const heap::block &it) const { return reached_.contains(&it); }

    void follow(cell root)
    {
        for (std::vector<cell> left{root}; !left.empty();) {
            const cell next = left.back();
            left.pop_back();
            for (u32 offset = 0; offset + word_size <= next.size; offset += word_size) {
                const u64 word =
                    peek({static_cast<const char *>(next.address) + offset, word_size});
                const heap::block *it = block_at(word % (u64{1} << tag_shift));
                if (it != nullptr && reached_.insert(it).second)
                    left.push_back(it->extent);
            }
        }
    }

private:
    const heap::block *block_at(u64 pointer) const
    {
        const auto *address = reinterpret_cast<const void *>(pointer);
        const heap::block *it = memory_.block_near(address);
        return it != nullptr && !*it->is_freed &&
                       contains({it->extent.address, it->extent.size + 1}, address)
                   ? it
                   : nullptr;
    }

    const address_space &memory_;
    std::unordered_set<const heap::block *> reached_;
};

} // namespace

std::optional<failure> leak_in(const execution &run)
{
    std::vector<const heap::block *> live;
    marker marks(run.memory);
    for (const heap &each : run.memory.heaps) {
        each.for_each_block([&](const heap::block &it) {
            if (it.is_librarys && !*it.is_freed)
                marks.follow(it.extent);
            else if (!*it.is_freed)
                live.push_back(&it);
        });
    }
    if (live.empty())
        return std::nullopt;

    marks.follow(run.subject.loaded.data);
    marks.follow(run.memory.clients());
    for (const task &each : run.tasks) {
        if (const std::span<const char> stack = each.body.state();
            *run.has_exited && (each.has_exited || !each.is_over()))
            marks.follow(range_at(stack.data(), stack.size()));
    }
    for (const heap::block *each : live) {
        if (marks.has_reached(*each))
            continue;
        const call_site site = resolved(each->site);
        return failure{failure::cause::fault, "leak",
                       fmt::format("{}:{}: nothing points to this block of {} bytes at the end",
                                   site.file, site.line, each->extent.size)};
    }
    return std::nullopt;
}

} // namespace locklab::model
