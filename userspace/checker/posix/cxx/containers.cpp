// SPDX-License-Identifier: GPL-2.0-only
//
// The parts of std::list, std::map and std::unordered_map that libstdc++ keeps out of its headers:
// the real ones, with what they read and write.
#include <list>
#include <map>
#include <span>
#include <unordered_map>
#include <vector>

#include "checker/posix/library.hpp"

namespace locklab::model {
namespace {

using list_node = std::__detail::_List_node_base;
using tree_node = std::_Rb_tree_node_base;
using rehash_policy = std::__detail::_Prime_rehash_policy;

void writes_each(std::initializer_list<const list_node *> nodes)
{
    for (const list_node *each : nodes)
        writes(each);
}

// It is red, and is the parent of its parent, the root; unless the tree is empty.
bool is_header(const tree_node *node)
{
    return node->_M_color == std::_S_red &&
           (node->_M_parent == nullptr || node->_M_parent->_M_parent == node);
}

// A step reads the nodes on its way. By the standard, it may read all of its container.
const tree_node *after_step(const tree_node *from,
                            const tree_node *(*step)(const tree_node *) noexcept)
{
    const auto read_to_header = [](const tree_node *node) {
        for (reads(node); !is_header(node); reads(node))
            node = node->_M_parent;
    };
    read_to_header(from);
    const tree_node *to = step(from);
    read_to_header(to);
    return to;
}

// Finds what a real function writes, by comparing the nodes that it can reach before and after.
class tree_change {
public:
    // By the standard, a change races with any other use of its container. Those all read the
    // header.
    explicit tree_change(tree_node *header) : header_(header)
    {
        writes(header);
        copies_.assign(1, {header, *header});
    }

    // Rotations reach no further than this below the way to the root.
    void watch_way_from(tree_node *node)
    {
        constexpr u32 reach = 4;
        for (; node != header_; node = node->_M_parent)
            watch(node, reach);
    }

    void watch(tree_node *node, u32 levels_below)
    {
        if (node == nullptr)
            return;
        copies_.emplace_back(node, *node);
        for (tree_node *child : {node->_M_left, node->_M_right}) {
            if (levels_below != 0)
                watch(child, levels_below - 1);
        }
    }

    // A write must be told of before it is made.
    void make_again()
    {
        const auto links_of = [](const tree_node &it) {
            return std::tie(it._M_color, it._M_parent, it._M_left, it._M_right);
        };
        usize changed = 0;
        for (auto [node, copy] : copies_) {
            if (links_of(*node) != links_of(copy))
                copies_[changed++] = {node, exchange(*node, copy)};
        }
        for (const auto &[node, after] : std::span(copies_).first(changed))
            set(node, after);
    }

private:
    static inline std::vector<std::pair<tree_node *, tree_node>> copies_; // no task stops meanwhile

    tree_node *header_;
};

} // namespace

// _List_node_base::_M_hook(), _M_unhook(), _M_transfer(), _M_reverse() and swap()
LOCKLAB_MODEL(void, _ZNSt8__detail15_List_node_base7_M_hookEPS0_, list_node *node, list_node *next)
{
    writes_each({node, next, get(&next->_M_prev)});
    node->_M_hook(next);
}

LOCKLAB_MODEL(void, _ZNSt8__detail15_List_node_base9_M_unhookEv, list_node *node)
{
    writes_each({get(&node->_M_prev), get(&node->_M_next)});
    node->_M_unhook();
}

LOCKLAB_MODEL(void, _ZNSt8__detail15_List_node_base11_M_transferEPS0_S1_, list_node *next,
              list_node *first, list_node *end)
{
    writes_each({next, first, end, get(&next->_M_prev), get(&first->_M_prev), get(&end->_M_prev)});
    next->_M_transfer(first, end);
}

LOCKLAB_MODEL(void, _ZNSt8__detail15_List_node_base10_M_reverseEv, list_node *head)
{
    const list_node *at = head;
    do
        writes(at);
    while ((at = at->_M_next) != head);
    head->_M_reverse();
}

LOCKLAB_MODEL(void, _ZNSt8__detail15_List_node_base4swapERS0_S1_, list_node *one, list_node *other)
{
    for (const list_node *head : {one, other})
        writes_each({head, get(&head->_M_prev), get(&head->_M_next)});
    list_node::swap(*one, *other);
}

LOCKLAB_MODEL(const tree_node *, _ZSt18_Rb_tree_incrementPKSt18_Rb_tree_node_base,
              const tree_node *node)
{
    return after_step(node, std::_Rb_tree_increment);
}

LOCKLAB_MODEL(const tree_node *, _ZSt18_Rb_tree_decrementPKSt18_Rb_tree_node_base,
              const tree_node *node)
{
    return after_step(node, std::_Rb_tree_decrement);
}

LOCKLAB_MODEL_AS(_ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base,
                 _ZSt18_Rb_tree_incrementPKSt18_Rb_tree_node_base);
LOCKLAB_MODEL_AS(_ZSt18_Rb_tree_decrementPSt18_Rb_tree_node_base,
                 _ZSt18_Rb_tree_decrementPKSt18_Rb_tree_node_base);

LOCKLAB_MODEL(void, _ZSt29_Rb_tree_insert_and_rebalancebPSt18_Rb_tree_node_baseS0_RS_, bool on_left,
              tree_node *node, tree_node *parent, tree_node *header)
{
    set(node, {});
    tree_change change(header);
    change.watch(node, 0);
    change.watch_way_from(parent);
    std::_Rb_tree_insert_and_rebalance(on_left, node, parent, *header);
    change.make_again();
}

// The node after it may take its place.
LOCKLAB_MODEL(tree_node *, _ZSt28_Rb_tree_rebalance_for_erasePSt18_Rb_tree_node_baseRS_,
              tree_node *node, tree_node *header)
{
    reads(node);
    tree_change change(header);
    change.watch_way_from(node->_M_right != nullptr ? tree_node::_S_minimum(node->_M_right) : node);
    tree_node *gone = std::_Rb_tree_rebalance_for_erase(node, *header);
    change.make_again();
    return gone;
}

LOCKLAB_MODEL(unsigned __int128, _ZNKSt8__detail20_Prime_rehash_policy14_M_need_rehashEmmm,
              rehash_policy *policy, usize buckets, usize elements, usize more)
{
    writes(policy);
    const auto [needed, count] = policy->_M_need_rehash(buckets, elements, more);
    return static_cast<unsigned __int128>(count) << 64 | (needed ? 1U : 0U); // a pair, in registers
}

LOCKLAB_MODEL(usize, _ZNKSt8__detail20_Prime_rehash_policy11_M_next_bktEm, rehash_policy *policy,
              usize least)
{
    writes(policy);
    return policy->_M_next_bkt(least);
}

} // namespace locklab::model
