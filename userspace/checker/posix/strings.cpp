// SPDX-License-Identifier: GPL-2.0-only
//
// The functions on bytes and on strings: the real ones, with what they read and write.
#include <strings.h>

#include <algorithm>
#include <functional>

#include "checker/posix/library.hpp"
#include "platforms/hooks.hpp"

namespace locklab::model {
namespace {

constexpr usize no_limit = ~usize{0} / 2;

// Each is read up to the first that differs, or that ends both.
template <class Fold>
void read_both(const char *a, const char *b, usize most, Fold fold)
{
    usize count = 0;
    for (bool goes_on = true; goes_on && count < most; ++count)
        goes_on =
            a[count] != 0 && fold(static_cast<u8>(a[count])) == fold(static_cast<u8>(b[count]));
    reads(a, count);
    reads(b, count);
}

// It has read up to what it found, or else to the end.
const char *found_in(const char *text, const char *found, usize length = 1)
{
    reads(text,
          found != nullptr ? static_cast<usize>(found - text) + length : std::strlen(text) + 1);
    return found;
}

// Returns the end of the copy.
char *copy_text(char *to, std::string_view text)
{
    writes(to, text.size() + 1);
    return &(*std::ranges::copy(text, to).out = 0);
}

struct token_state {
    char *next = nullptr;
};

} // namespace

LOCKLAB_MODEL(void *, memset, void *to, int byte, usize count)
{
    writes(to, count);
    return std::memset(to, byte, count);
}

LOCKLAB_MODEL(void, bzero, void *to, usize count)
{
    locklab_model_memset(to, 0, count);
}

LOCKLAB_MODEL(void *, memmove, void *to, const void *from, usize count)
{
    reads(from, count);
    writes(to, count);
    locklab_hook_copy_unwritten(to, from, count);
    return std::memmove(to, from, count);
}

LOCKLAB_MODEL_AS(memcpy, memmove);

LOCKLAB_MODEL(int, memcmp, const void *a, const void *b, usize count)
{
    reads(a, count);
    reads(b, count);
    return std::memcmp(a, b, count);
}

LOCKLAB_MODEL_AS(bcmp, memcmp);

LOCKLAB_MODEL(const void *, memchr, const char *first, int byte, usize count)
{
    const auto *found = static_cast<const char *>(std::memchr(first, byte, count));
    reads(first, found != nullptr ? static_cast<usize>(found - first) + 1 : count);
    return found;
}

// std::_Hash_bytes()
LOCKLAB_MODEL(usize, _ZSt11_Hash_bytesPKvmm, const void *first, usize count, usize seed)
{
    reads(first, count);
    return std::_Hash_bytes(first, count, seed);
}

LOCKLAB_MODEL(usize, strlen, const char *text)
{
    return text_at(text).size();
}

LOCKLAB_MODEL(usize, strnlen, const char *text, usize most)
{
    return text_at(text, min(most, no_limit)).size();
}

LOCKLAB_MODEL(int, strncmp, const char *a, const char *b, usize most)
{
    read_both(a, b, most, std::identity());
    return std::strncmp(a, b, most);
}

LOCKLAB_MODEL(int, strcmp, const char *a, const char *b)
{
    return locklab_model_strncmp(a, b, no_limit);
}

LOCKLAB_MODEL(int, strncasecmp, const char *a, const char *b, usize most)
{
    read_both(a, b, most, [](int it) { return std::tolower(it); });
    return strncasecmp(a, b, most);
}

LOCKLAB_MODEL(int, strcasecmp, const char *a, const char *b)
{
    return locklab_model_strncasecmp(a, b, no_limit);
}

LOCKLAB_MODEL(char *, strcpy, char *to, const char *from)
{
    copy_text(to, text_at(from));
    return to;
}

LOCKLAB_MODEL(char *, strncpy, char *to, const char *from, usize room)
{
    text_at(from, room);
    writes(to, room);
    return std::strncpy(to, from, room);
}

LOCKLAB_MODEL(char *, strncat, char *to, const char *from, usize most)
{
    copy_text(to + text_at(to).size(), text_at(from, min(most, no_limit)));
    return to;
}

LOCKLAB_MODEL(char *, strcat, char *to, const char *from)
{
    return locklab_model_strncat(to, from, no_limit);
}

LOCKLAB_MODEL(char *, strndup, const char *from, usize most)
{
    const std::string_view text = text_at(from, min(most, no_limit));
    auto *copy = static_cast<char *>(caller().allocate(text.size() + 1, 1, contents::zeroed));
    copy_text(copy, text);
    return copy;
}

LOCKLAB_MODEL(char *, strdup, const char *from)
{
    return locklab_model_strndup(from, no_limit);
}

LOCKLAB_MODEL(const char *, strchr, const char *text, int letter)
{
    return found_in(text, std::strchr(text, letter));
}

LOCKLAB_MODEL(const char *, strrchr, const char *text, int letter)
{
    return std::strrchr(text_at(text).data(), letter);
}

LOCKLAB_MODEL(const char *, strstr, const char *text, const char *part)
{
    return found_in(text, std::strstr(text, part), text_at(part).size());
}

LOCKLAB_MODEL(const char *, strpbrk, const char *text, const char *letters)
{
    return found_in(text, std::strpbrk(text, text_at(letters).data()));
}

LOCKLAB_MODEL(usize, strspn, const char *text, const char *letters)
{
    return static_cast<usize>(found_in(text, text + std::strspn(text, text_at(letters).data())) -
                              text);
}

LOCKLAB_MODEL(usize, strcspn, const char *text, const char *letters)
{
    return static_cast<usize>(found_in(text, text + std::strcspn(text, text_at(letters).data())) -
                              text);
}

LOCKLAB_MODEL(char *, strtok_r, char *text, const char *separators, char **next)
{
    char *first = text != nullptr ? text : get(next);
    first += locklab_model_strspn(first, separators);
    char *end = first + locklab_model_strcspn(first, separators);
    if (*end != 0)
        writes(end);
    writes(next);
    return strtok_r(text, separators, next);
}

// Its state is the whole program's.
LOCKLAB_MODEL(char *, strtok, char *text, const char *separators)
{
    return locklab_model_strtok_r(text, separators, &caller().state<token_state>().next);
}

// The real one could not be stopped in a comparison. This is a merge sort, as glibc's is.
LOCKLAB_MODEL(void, qsort, char *first, usize count, usize size,
              int (*compare)(const void *, const void *))
{
    const caller self;
    const usize bytes = count * size;
    char *merged = static_cast<char *>(self.allocate(bytes, 1, contents::librarys));
    for (usize run = size; run < bytes; run *= 2) {
        for (usize start = 0, out = 0; start < bytes; start += 2 * run) {
            const usize middle = min(start + run, bytes);
            const usize end = min(middle + run, bytes);
            for (usize left = start, right = middle; out < end; out += size) {
                const bool takes_left =
                    right == end || (left < middle && compare(first + left, first + right) <= 0);
                usize &from = takes_left ? left : right;
                locklab_model_memmove(merged + out, first + exchange(from, from + size), size);
            }
        }
        locklab_model_memmove(first, merged, bytes);
    }
    self.free(merged);
}

LOCKLAB_MODEL(const void *, bsearch, const void *key, const char *first, usize count, usize size,
              int (*compare)(const void *, const void *))
{
    return std::bsearch(key, first, count, size, compare);
}

} // namespace locklab::model
