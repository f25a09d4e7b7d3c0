// SPDX-License-Identifier: GPL-2.0-only
//
// libstdc++'s streams, from its own headers. Its users get them ready compiled, where the checker
// could not see them, so this is added to a subject that calls for any.
#include <iomanip>
#include <istream>
#include <ostream>
#include <sstream>

// See checker/posix/cxx/streams.cpp.
extern "C" void __locklab_open_streams();

__attribute__((constructor(101))) static void open_streams()
{
    __locklab_open_streams();
}

namespace {

// The library has some functions for `char` alone, and not in its headers. Under these traits,
// which change no layout, they come from its templates.
struct same_traits : std::char_traits<char> {};

using same_buffer = std::basic_streambuf<char, same_traits>;

auto &generic(std::istream &it)
{
    return reinterpret_cast<std::basic_istream<char, same_traits> &>(it);
}

auto &generic(std::string &it)
{
    return reinterpret_cast<std::basic_string<char, same_traits> &>(it);
}

} // namespace

// NOLINTBEGIN(cert-dcl58-cpp)
namespace std {

template <>
istream &istream::getline(char *into, streamsize room, char end)
{
    return generic(*this).getline(into, room, end), *this;
}

template <>
istream &istream::ignore(streamsize count)
{
    return generic(*this).ignore(count), *this;
}

template <>
istream &istream::ignore(streamsize count, int end)
{
    return generic(*this).ignore(count, end), *this;
}

template <>
istream &operator>>(istream &in, string &word)
{
    return generic(in) >> generic(word), in;
}

template <>
istream &getline(istream &in, string &line, char end)
{
    return getline(generic(in), generic(line), end), in;
}

void __istream_extract(istream &in, char *word, streamsize room)
{
    __istream_extract(generic(in), word, room);
}

template <>
streamsize __copy_streambufs_eof(streambuf *from, streambuf *to, bool &is_at_end)
{
    return __copy_streambufs_eof(reinterpret_cast<same_buffer *>(from),
                                 reinterpret_cast<same_buffer *>(to), is_at_end);
}

template class basic_ios<char>;
template class basic_streambuf<char>;
template class basic_ostream<char>;
template class basic_istream<char>;
template class basic_iostream<char>;
template class basic_stringbuf<char>;
template class basic_ostringstream<char>;
template class basic_istringstream<char>;
template class basic_stringstream<char>;

template ostream &__ostream_insert(ostream &, const char *, streamsize);
template ostream &endl(ostream &);
template ostream &ends(ostream &);
template ostream &flush(ostream &);
template istream &ws(istream &);
template streamsize __copy_streambufs(streambuf *, streambuf *);
template istream &getline(istream &, string &);

#define LOCKLAB_PUTS(type) template ostream &operator<<(ostream &, type);
#define LOCKLAB_GETS(type) template istream &operator>>(istream &, type);
#define LOCKLAB_MANIPULATOR(type) LOCKLAB_PUTS(type) LOCKLAB_GETS(type)
// The facets' own functions are in line, unless nothing is optimised.
using reading_place = istreambuf_iterator<char>;
using writing_place = ostreambuf_iterator<char>;
#define LOCKLAB_NUMBER(type)                                                                       \
    template istream &istream::_M_extract(add_lvalue_reference_t<type>);                           \
    template reading_place num_get<char>::get(reading_place, reading_place, ios_base &,            \
                                              ios_base::iostate &, add_lvalue_reference_t<type>)   \
        const;
#define LOCKLAB_PRINTED(type)                                                                      \
    template ostream &ostream::_M_insert(type);                                                    \
    template writing_place num_put<char>::put(writing_place, ios_base &, char, type) const;
#define LOCKLAB_WIDEST_NUMBER(type) LOCKLAB_NUMBER(type) LOCKLAB_PRINTED(type)

LOCKLAB_PUTS(char)
LOCKLAB_PUTS(signed char)
LOCKLAB_PUTS(unsigned char)
LOCKLAB_PUTS(const char *)
LOCKLAB_PUTS(const signed char *)
LOCKLAB_PUTS(const unsigned char *)
LOCKLAB_PUTS(const string &)
LOCKLAB_GETS(char &)
LOCKLAB_GETS(signed char &)
LOCKLAB_GETS(unsigned char &)
LOCKLAB_MANIPULATOR(_Setfill<char>)
LOCKLAB_MANIPULATOR(_Setiosflags)
LOCKLAB_MANIPULATOR(_Resetiosflags)
LOCKLAB_MANIPULATOR(_Setbase)
LOCKLAB_MANIPULATOR(_Setprecision)
LOCKLAB_MANIPULATOR(_Setw)
LOCKLAB_NUMBER(unsigned short)
LOCKLAB_NUMBER(unsigned)
LOCKLAB_NUMBER(float)
LOCKLAB_WIDEST_NUMBER(bool)
LOCKLAB_WIDEST_NUMBER(long)
LOCKLAB_WIDEST_NUMBER(unsigned long)
LOCKLAB_WIDEST_NUMBER(long long)
LOCKLAB_WIDEST_NUMBER(unsigned long long)
LOCKLAB_WIDEST_NUMBER(double)
LOCKLAB_WIDEST_NUMBER(long double)
LOCKLAB_NUMBER(void *)
LOCKLAB_PRINTED(const void *)

} // namespace std
// NOLINTEND(cert-dcl58-cpp)
