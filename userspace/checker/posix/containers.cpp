// SPDX-License-Identifier: GPL-2.0-only
//
// The parts of std::list, std::map and std::unordered_map that libstdc++ keeps out of its headers.
#include <list>
#include <map>
#include <unordered_map>

#include "checker/posix/library.hpp"

namespace locklab::model {
namespace {

using list_node = std::__detail::_List_node_base;
using tree_node = std::_Rb_tree_node_base;
using side = tree_node *tree_node::*;

constexpr side to_left = &tree_node::_M_left;
constexpr side to_right = &tree_node::_M_right;

void link(list_node *first, list_node *second)
{
    set(&first->_M_next, second);
    set(&second->_M_prev, first);
}

// A tree is never balanced here, so only its header is red. That is the root's parent, and has the
// first and the last node for children.
bool is_header(tree_node *node)
{
    return get(&node->_M_color) == std::_S_red;
}

tree_node *outermost(tree_node *node, side way)
{
    while (tree_node *next = get(&(node->*way)))
        node = next;
    return node;
}

tree_node *neighbour(tree_node *node, side forward, side back)
{
    if (is_header(node))
        return get(&(node->*back));
    if (tree_node *child = get(&(node->*forward)))
        return outermost(child, back);
    tree_node *parent = get(&node->_M_parent);
    for (; !is_header(parent) && get(&(parent->*forward)) == node; parent = get(&node->_M_parent))
        node = parent;
    return parent;
}

void adopt(tree_node *parent, side way, tree_node *child)
{
    set(&(parent->*way), child);
    if (child != nullptr)
        set(&child->_M_parent, parent);
}

void find_ends(tree_node *header)
{
    for (const side way : {to_left, to_right})
        set(&(header->*way),
            header->_M_parent != nullptr ? outermost(header->_M_parent, way) : header);
}

} // namespace

// _List_node_base::_M_hook(), _M_unhook() and _M_transfer()
LOCKLAB_MODEL(void, _ZNSt8__detail15_List_node_base7_M_hookEPS0_, list_node *node, list_node *next)
{
    link(get(&next->_M_prev), node);
    link(node, next);
}

LOCKLAB_MODEL(void, _ZNSt8__detail15_List_node_base9_M_unhookEv, list_node *node)
{
    link(get(&node->_M_prev), get(&node->_M_next));
}

LOCKLAB_MODEL(void, _ZNSt8__detail15_List_node_base11_M_transferEPS0_S1_, list_node *next,
              list_node *first, list_node *end)
{
    if (next == end)
        return;
    list_node *last = get(&end->_M_prev);
    link(get(&first->_M_prev), end);
    link(get(&next->_M_prev), first);
    link(last, next);
}

LOCKLAB_MODEL(tree_node *, _ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base, tree_node *node)
{
    return neighbour(node, to_right, to_left);
}

LOCKLAB_MODEL(tree_node *, _ZSt18_Rb_tree_decrementPSt18_Rb_tree_node_base, tree_node *node)
{
    return neighbour(node, to_left, to_right);
}

LOCKLAB_MODEL_AS(_ZSt18_Rb_tree_incrementPKSt18_Rb_tree_node_base,
                 _ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base);
LOCKLAB_MODEL_AS(_ZSt18_Rb_tree_decrementPKSt18_Rb_tree_node_base,
                 _ZSt18_Rb_tree_decrementPSt18_Rb_tree_node_base);

LOCKLAB_MODEL(void, _ZSt29_Rb_tree_insert_and_rebalancebPSt18_Rb_tree_node_baseS0_RS_, bool on_left,
              tree_node *node, tree_node *parent, tree_node *header)
{
    set(node, {std::_S_black, nullptr, nullptr, nullptr});
    adopt(parent, parent == header ? &tree_node::_M_parent : on_left ? to_left : to_right, node);
    find_ends(header);
}

// Its left subtree goes under the first node of its right one, which takes its place.
LOCKLAB_MODEL(tree_node *, _ZSt28_Rb_tree_rebalance_for_erasePSt18_Rb_tree_node_baseRS_,
              tree_node *node, tree_node *header)
{
    const tree_node old = get(node);
    if (old._M_right != nullptr)
        adopt(outermost(old._M_right, to_left), to_left, old._M_left);
    const side place = old._M_parent == header          ? &tree_node::_M_parent
                       : old._M_parent->_M_left == node ? to_left
                                                        : to_right;
    adopt(old._M_parent, place, old._M_right != nullptr ? old._M_right : old._M_left);
    find_ends(header);
    return node;
}

using rehash_policy = std::__detail::_Prime_rehash_policy;

// Both change the policy, and nothing else.
LOCKLAB_MODEL(unsigned __int128, _ZNKSt8__detail20_Prime_rehash_policy14_M_need_rehashEmmm,
              rehash_policy *policy, usize buckets, usize elements, usize more)
{
    set(policy, *policy);
    const auto [needed, count] = policy->_M_need_rehash(buckets, elements, more);
    return static_cast<unsigned __int128>(count) << 64 | (needed ? 1U : 0U); // a pair, in registers
}

LOCKLAB_MODEL(usize, _ZNKSt8__detail20_Prime_rehash_policy11_M_next_bktEm, rehash_policy *policy,
              usize least)
{
    set(policy, *policy);
    return policy->_M_next_bkt(least);
}

} // namespace locklab::model
