// SPDX-License-Identifier: GPL-2.0-only
//
// String streams, the standard streams, and the one locale.
#include <iomanip>
#include <iostream>
#include <locale>
#include <sstream>

#include "helpers.h"

static void show_and_clear(std::ostringstream &out)
{
    seen(hash_of(out.str().c_str()));
    seen(out.tellp());
    out.str("");
}

CASE(output_streams)
{
    const std::ios_base::Init standard_streams; // since GCC 13, <iostream> makes none
    std::ostringstream out;
    out << true << std::boolalpha << false << -1 << 2U << -3L << 4UL << -5LL << 6ULL << short{7};
    show_and_clear(out);
    out << 1.5F << 1e100 << 2.5L << std::fixed << std::setprecision(2) << 3.14159
        << static_cast<void *>(nullptr);
    show_and_clear(out);
    out << std::setfill('*') << std::setw(8) << std::internal << std::showbase << std::hex << 255
        << 1 << std::setbase(8) << 8 << std::left << std::setw(4) << "ab" << 'c'
        << std::resetiosflags(std::ios::basefield) << std::setiosflags(std::ios::showpos) << 9;
    show_and_clear(out);
    out << std::string(600, 'x') << std::endl << std::flush;
    out.seekp(2).put('y').write("zz", 2) << std::ends;
    show_and_clear(out);
    std::istringstream source("copied whole");
    out << source.rdbuf();
    show_and_clear(out);

    std::locale locale;
    const std::locale copy(locale);
    locale = std::locale::classic();
    out.imbue(locale);
    out.std::ios_base::imbue(copy);
    out << 1234567;
    show_and_clear(out);

    seen((std::cout << ' ' << std::endl).good());
    seen((std::cerr << "text " << std::setw(4) << 1 << 2.5 << '\n').good());
    seen(std::cerr.width());
    seen((std::clog << std::string("text") << std::flush).good());
    // Each execution must begin with the flags that a program begins with.
    seen(std::cerr.flags());
    std::cerr << std::hex;
    seen(std::cerr.flags());
}

template <class Number>
static void read_as()
{
    for (const char *text : {"1", " -7x", "70000", "99999999999999999999", "2.5e1", "x", ""}) {
        std::istringstream in(text);
        Number value{};
        in >> value;
        seen(in.rdstate());
        seen(hash_of(std::to_string(value).c_str()));
    }
}

CASE(input_streams)
{
    read_as<bool>();
    read_as<short>();
    read_as<unsigned short>();
    read_as<int>();
    read_as<unsigned>();
    read_as<long>();
    read_as<unsigned long>();
    read_as<long long>();
    read_as<unsigned long long>();
    read_as<float>();
    read_as<double>();
    read_as<long double>();

    std::stringstream both;
    both << "  word rest of line\nlonger;skip,abcdefgh\nff";
    std::string text;
    char letters[4];
    both >> text;
    seen(hash_of(text.c_str()));
    std::getline(both >> std::ws, text);
    seen(hash_of(text.c_str()));
    seen(both.getline(letters, sizeof(letters), ';').rdstate());
    seen(hash_of(letters));
    both.clear();
    seen(both.ignore(4).gcount());
    seen(both.ignore(99, ',').gcount());
    both >> letters;
    seen(hash_of(letters));
    seen(both.get());
    seen(both.unget().peek());
    seen(both.tellg());
    int number = 0;
    both.ignore(99, '\n') >> std::hex >> number;
    seen(number);
    seen(both.rdstate());
    both.exceptions(std::ios::failbit);
    try {
        both >> number;
    } catch (const std::ios::failure &error) {
        seen(hash_of(error.what()));
    }
}

CASE(streams_that_move)
{
    std::ostringstream first;
    first << std::hex << 255;
    std::ostringstream second(std::move(first));
    second << 255;
    std::ostringstream third;
    third.swap(second);
    second << 255;
    third << 16;
    seen(hash_of(second.str().c_str()));
    seen(hash_of(third.str().c_str()));
}
