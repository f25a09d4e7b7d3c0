// SPDX-License-Identifier: GPL-2.0-only
//
// The parts of containers that are not in headers, and each form of new and delete.
#include <cstdint>
#include <list>
#include <map>
#include <new>
#include <set>
#include <string>
#include <unordered_map>

#include "helpers.h"

// Clang declares these only under -fsized-deallocation.
void operator delete(void *block, std::size_t bytes) noexcept;
void operator delete[](void *block, std::size_t bytes) noexcept;

static int next_below(int limit)
{
    static unsigned state = 1;
    state = state * 1103515245 + 12345;
    return static_cast<int>(state >> 16) % limit;
}

static long hash_of_shape(const std::_Rb_tree_node_base *node)
{
    if (node == nullptr)
        return 0;
    return mixed(mixed(hash_of_shape(node->_M_left), node->_M_color),
                 7 * hash_of_shape(node->_M_right));
}

template <class Iterator>
static long hash_of_range(Iterator at, Iterator end)
{
    long hash = 0;
    for (; at != end; ++at) {
        if constexpr (requires { at->first; })
            hash = mixed(mixed(hash, at->first), at->second);
        else
            hash = mixed(hash, *at);
    }
    return hash;
}

template <class Container>
static void show(Container &it)
{
    seen(it.size());
    seen(hash_of_range(it.begin(), it.end()));
    if constexpr (requires { it.rbegin(); })
        seen(hash_of_range(it.rbegin(), it.rend()));
    if constexpr (requires { it.key_comp(); })
        seen(hash_of_shape(it.end()._M_node->_M_parent));
}

CASE(trees)
{
    std::map<int, int> map;
    std::multiset<int> set;
    for (int step = 0; step < 300; ++step) {
        const int key = next_below(64);
        if (next_below(300) >= step) {
            map[key] = step;
            set.insert(key / 2);
        } else {
            map.erase(key);
            set.erase(key / 2);
        }
        if (step % 60 == 0) {
            show(map);
            show(set);
        }
    }
    while (!map.empty()) {
        map.erase(std::prev(map.end(), 1 + next_below(static_cast<int>(map.size()))));
        seen(hash_of_shape(map.end()._M_node->_M_parent));
    }
    show(map);
}

CASE(lists_and_hash_tables)
{
    std::list<int> list;
    std::unordered_map<int, int> table;
    for (int step = 0; step < 200; ++step) {
        const int key = next_below(100);
        if (list.empty() || next_below(3) != 0) {
            list.insert(key % 2 != 0 ? list.begin() : list.end(), key);
            table[key] = step;
        } else {
            list.erase(std::next(list.begin(), key % 5 % static_cast<int>(list.size())));
            table.erase(key);
        }
    }
    show(list);
    list.reverse();
    std::list<int> other;
    other.reverse();
    other.swap(list);
    show(other);
    list.splice(list.end(), other, std::next(other.begin()), std::prev(other.end(), 3));
    list.swap(other);
    other.sort();
    other.unique();
    show(list);
    show(other);

    show(table);
    seen(table.bucket_count());
    table.max_load_factor(0.5F);
    table.rehash(500);
    show(table);
    seen(table.bucket_count());
    seen(std::hash<std::string>()(""));
    seen(std::hash<std::string>()("more than eight bytes"));
}

static void *shown(void *block, std::size_t alignment = 16)
{
    seen(block != nullptr);
    seen(reinterpret_cast<std::uintptr_t>(block) % alignment);
    return block;
}

CASE(new_and_delete)
{
    constexpr std::align_val_t wide{128};
    operator delete(nullptr);
    operator delete(shown(operator new(0), 1));
    operator delete[](shown(operator new[](32)));
    operator delete(shown(operator new(32, std::nothrow)), 32);
    operator delete[](shown(operator new[](32, std::nothrow)), 32);
    operator delete(shown(operator new(8, wide), 128), wide);
    operator delete[](shown(operator new[](8, wide), 128), wide);
    operator delete(shown(operator new(8, wide), 128), 8, wide);
    operator delete[](shown(operator new[](8, wide), 128), 8, wide);
    seen(operator new(opaque(SIZE_MAX), std::nothrow));
    seen(operator new[](opaque(SIZE_MAX), std::nothrow));
    try {
        operator delete(operator new(opaque(SIZE_MAX)));
    } catch (const std::bad_alloc &error) {
        seen(hash_of(error.what()));
    }
}
