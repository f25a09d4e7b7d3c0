// SPDX-License-Identifier: GPL-2.0-only
#include "plugins/source.hpp"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "plugins/cache.hpp"
#include "text/error.hpp"

namespace locklab {
namespace {

std::string text_of(const std::string &path)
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

} // namespace

bool names_a_header(const std::string &operand)
{
    return operand.find_first_of("./") != std::string::npos;
}

user_source examined(user_source source)
{
    using form = user_source::form;
    const std::string text = text_of(source.path);
    const auto says = [&](const char *words) { return text.find(words) != std::string::npos; };
    const std::string ending = std::filesystem::path(source.path).extension();
    const bool is_cxx = ending == ".cpp" || ending == ".cc" || ending == ".cxx" || ending == ".C";
    const bool may_be_c = says("LOCKLAB_C_") || source.is_linux;

    if (source.kind.empty())
        source.kind = kind_of_class(source.class_name);
    if (!source.class_name.empty())
        source.shape = form::as_class;
    else if (says("LOCKLAB_LOCK(") || says("LOCKLAB_STACK(") || says("LOCKLAB_QUEUE("))
        source.shape = form::header;
    else if (ending == ".c" || (ending == ".h" && may_be_c))
        source.shape = form::c;
    else if (may_be_c || (is_cxx && (says("main") || !says("#include \""))))
        source.shape = form::cxx;
    return source;
}

} // namespace locklab
