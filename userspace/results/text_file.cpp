// SPDX-License-Identifier: GPL-2.0-only
#include "results/text_file.hpp"

#include <iconv.h>

#include <array>
#include <memory>

#include "text/error.hpp"

namespace locklab {
namespace {

using namespace std::string_view_literals;

// It may be a pipe, whose size is not known.
std::string bytes_of(const std::string &path, std::size_t most_mib)
{
    const std::unique_ptr<std::FILE, int (*)(std::FILE *)> file(std::fopen(path.c_str(), "rbe"),
                                                                std::fclose);
    std::string bytes;
    std::array<char, 1 << 16> block{};
    while (file && std::feof(file.get()) == 0 && std::ferror(file.get()) == 0) {
        bytes.append(block.data(), std::fread(block.data(), 1, block.size(), file.get()));
        if (bytes.size() > most_mib << 20)
            throw input_error("{} is too large: it has over {} MiB", path, most_mib);
    }
    if (!file || std::ferror(file.get()) != 0)
        throw input_error("cannot read {}: {}", path, describe_errno(errno));
    return bytes;
}

// Null for UTF-8.
const char *wide_encoding_of(std::string_view bytes)
{
    const auto zero = [&](std::size_t at) { return at < bytes.size() && bytes[at] == '\0'; };
    if (zero(0) && zero(1))
        return bytes.find_first_not_of('\0') < 4 ? "UTF-32BE" : nullptr;
    if (zero(1) || bytes.starts_with("\xff\xfe"sv))
        return zero(2) && zero(3) ? "UTF-32LE" : "UTF-16LE";
    return zero(0) || bytes.starts_with("\xfe\xff"sv) ? "UTF-16BE" : nullptr;
}

std::string decoded(std::string bytes, const char *encoding, const std::string &path)
{
    std::string text(2 * bytes.size(), '\0');
    char *from = bytes.data();
    char *to = text.data();
    std::size_t unread = bytes.size();
    std::size_t room = text.size();
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (converter == reinterpret_cast<iconv_t>(-1))
        throw machine_error("{} is in {}, which this system cannot decode", path, encoding);
    iconv(converter, &from, &unread, &to, &room);
    iconv_close(converter);
    if (unread != 0)
        throw input_error("{} looks like {}, but is truncated or damaged at byte {}", path,
                          encoding, bytes.size() - unread);
    text.resize(text.size() - room);
    return text;
}

} // namespace

std::string read_text_file(const std::string &path, std::size_t most_mib)
{
    std::string text = bytes_of(path, most_mib);
    if (const char *encoding = wide_encoding_of(text))
        text = decoded(std::move(text), encoding, path);
    if (constexpr auto mark = "\xef\xbb\xbf"sv; text.starts_with(mark))
        text.erase(0, mark.size());
    return text;
}

} // namespace locklab
