// SPDX-License-Identifier: GPL-2.0-only
#include "frontend/source.hpp"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "text/error.hpp"
#include "text/file_line.hpp"

namespace locklab {
namespace {

bool has_extension(const std::filesystem::path &file, std::initializer_list<const char *> any)
{
    return std::ranges::count(any, file.extension()) != 0;
}

} // namespace

std::string text_of_file(const std::string &path)
{
    constexpr std::uintmax_t largest = 64U << 20;
    if (access(path.c_str(), R_OK) != 0)
        throw input_error("cannot read {}: {}", path, describe_errno(errno));
    if (!std::filesystem::is_regular_file(path))
        throw input_error("{} is not a file", path);
    if (std::filesystem::file_size(path) > largest)
        throw input_error("{} has over {} MB, which is too much for a source", path, largest >> 20);

    std::string text = contents_of(path);
    const auto zeros = static_cast<std::size_t>(std::ranges::count(text, '\0'));
    const bool has_mark = text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff");
    if (has_mark || (zeros != 0 && 5 * zeros >= 2 * text.size() && 2 * zeros <= text.size()))
        throw input_error("{0} is in UTF-16, which no compiler reads. Convert it: "
                          "iconv -f UTF-16 -t UTF-8 {0}",
                          path);
    if (zeros != 0)
        throw input_error("{} is not text: it has null bytes", path);
    return text;
}

bool names_a_header(const std::string &operand)
{
    return operand.find_first_of("./") != std::string::npos;
}

bool is_included_kind(const std::string &path)
{
    return !has_extension(path,
                          {".c", ".i", ".cc", ".cp", ".cxx", ".cpp", ".CPP", ".c++", ".C", ".ii"});
}

source_file examined(const std::string &path)
{
    using enum source_file::language;
    text_of_file(path);
    return {std::filesystem::absolute(path), has_extension(path, {".c", ".i"}) ? c
                                             : has_extension(path, {".h"})     ? c_or_else_cxx
                                             : has_extension(path, {".s", ".S", ".sx"}) ? assembly
                                                                                        : cxx};
}

// By its own name, without its namespaces and its template's arguments.
std::string kind_of_class(std::string name)
{
    name.erase(std::min(name.find('<'), name.size()));
    name.erase(0, name.rfind(':') + 1);
    std::ranges::transform(name, name.begin(), [](unsigned char it) { return std::tolower(it); });
    const auto has = [&](const char *word) { return name.find(word) != std::string::npos; };
    const bool is_stack = has("stack") || has("lifo");
    const bool is_queue = (has("queue") || has("fifo")) && !has("priority");
    return is_stack == is_queue ? "unknown" : is_stack ? "stack" : "queue";
}

} // namespace locklab
