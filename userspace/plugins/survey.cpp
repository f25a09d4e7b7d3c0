// SPDX-License-Identifier: GPL-2.0-only
#include "plugins/survey.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "plugins/methods.hpp"
#include "process/installation.hpp"

namespace locklab {
namespace {

using symbol_set = std::set<std::size_t>;

// "load", for a function of the seam that is an operation; else nothing.
std::string operation_of(std::string_view symbol)
{
    constexpr std::string_view seam = "locklab::on_model::";
    constexpr std::string_view functions[] = {"fence", "sleep_while", "wake_one", "wake_all",
                                              "link_and_store"};
    if (symbol == "locklab_unmodelled")
        return "assembly";
    if (!symbol.starts_with(seam))
        return "";
    symbol.remove_prefix(seam.size());

    const bool is_method = symbol.starts_with("atomic<") || symbol.starts_with("atomic_tagged<");
    std::size_t depth = 0;
    std::string name;
    for (const char each : symbol) {
        if (each == '(' && depth == 0)
            break;
        depth += each == '<' ? 1 : each == '>' ? -1 : 0;
        name = depth != 0 || each == ':' || each == '>' ? "" : name + each;
    }
    const bool counts = is_method ? name != "atomic" && name != "atomic_tagged"
                                  : std::ranges::count(functions, name) != 0;
    return counts ? name : "";
}

class surveyed_source {
public:
    surveyed_source(const std::filesystem::path &library, std::string header)
        : info_(library), symbols_(info_.symbols()), header_(std::move(header)),
          root_(source_root())
    {
        for (const debug_info::reference &each : info_.references(symbols_)) {
            mentions_.emplace(each.from, each.to);
            if (std::string name = operation_of(symbols_[each.to].name); !name.empty()) {
                if (source_line place = info_.line_at(each.address); is_users(place.file))
                    sites_.push_back({each.from, std::move(place), std::move(name)});
            }
        }
    }

    gaps gaps_of(std::size_t index, const std::set<source_line> &reached) const
    {
        const std::vector<std::size_t> locks = markers();
        const auto marker = std::ranges::find_if(locks, [&](std::size_t it) {
            return symbols_[it].name.find(fmt::format("<{}ul,", index)) != std::string::npos;
        });
        if (marker == locks.end())
            return {};

        gaps found;
        const symbol_set driven = closure_of(*marker);
        symbol_set relevant = driven;
        for (const method &each : methods_of_argument(info_, symbols_[*marker].address)) {
            const std::size_t body = symbol_at(symbols_, each.address);
            const symbol_set own = closure_of(body);
            relevant.insert(own.begin(), own.end());

            // One that only a client which was not run would call has reached nothing.
            std::set<bool> ran;
            for (const site &it : sites_) {
                if (own.contains(it.function))
                    ran.insert(reached.contains(it.place));
            }
            const bool called = driven.contains(body) && ran != std::set{false};
            const bool may_be_a_constant = each.is_static && ran.empty();
            if (each.is_public && !called && !may_be_a_constant && is_users(each.place.file))
                found.uncalled.push_back({each.place.file, each.place.line, each.name});
        }

        for (const site &each : sites_) {
            const bool belongs = relevant.contains(each.function) ||
                                 (locks.size() == 1 && each.place.file == header_);
            if (belongs && !reached.contains(each.place))
                found.unreached.push_back({each.place.file, each.place.line, each.name});
        }
        return found;
    }

private:
    struct site {
        std::size_t function;
        source_line place;
        std::string name;
    };

    bool is_users(const std::string &file) const
    {
        const auto is_under = [&](const std::string &folder) { return file.starts_with(folder); };
        return file == header_ || (!file.empty() && !is_under(root_ / "module/core/") &&
                                   !is_under(root_ / "userspace/") && !is_under("/usr/include/") &&
                                   !is_under("/usr/lib/"));
    }

    // See entry/survey.cpp.
    std::vector<std::size_t> markers() const
    {
        std::vector<std::size_t> found;
        for (std::size_t i = 0; i < symbols_.size(); ++i) {
            if (symbols_[i].name.find(" locklab_surveyed<") != std::string::npos)
                found.push_back(i);
        }
        return found;
    }

    symbol_set closure_of(std::size_t first) const
    {
        symbol_set all{first};
        for (std::vector<std::size_t> left{first}; !left.empty();) {
            const auto [from, to] = mentions_.equal_range(left.back());
            left.pop_back();
            for (auto each = from; each != to; ++each) {
                if (all.insert(each->second).second)
                    left.push_back(each->second);
            }
        }
        return all;
    }

    debug_info info_;
    std::vector<debug_info::symbol> symbols_;
    std::string header_;
    std::filesystem::path root_;
    std::multimap<std::size_t, std::size_t> mentions_;
    std::vector<site> sites_;
};

void sort_and_merge(std::vector<source_item> &items)
{
    const std::set<source_item> sorted(items.begin(), items.end());
    items.assign(sorted.begin(), sorted.end());
}

} // namespace

gaps gaps_in(const std::filesystem::path &survey, const std::filesystem::path &header,
             std::size_t index, const std::vector<source_line> &reached)
{
    gaps found = surveyed_source(survey, std::filesystem::absolute(header))
                     .gaps_of(index, {reached.begin(), reached.end()});
    sort_and_merge(found.unreached);
    sort_and_merge(found.uncalled);
    return found;
}

} // namespace locklab
