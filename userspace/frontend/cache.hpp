// SPDX-License-Identifier: GPL-2.0-only
//
// The user's cache of what locklab has compiled. It is bounded, and mends itself.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace locklab {

std::string digest(std::string_view text);
void save(const std::filesystem::path &file, std::string_view text);

// In the cache, and gone with this object.
class scratch_directory {
public:
    scratch_directory();
    ~scratch_directory();
    scratch_directory(const scratch_directory &) = delete;
    scratch_directory &operator=(const scratch_directory &) = delete;

    std::string operator/(const std::string &file) const { return name_ + '/' + file; }

private:
    std::string name_;
};

struct cached_file {
    std::string path;
    std::string digest; // of its content
};

// The recipe has all that decides the file. `make` is called unless the cache has that, undamaged.
// Several processes may ask at once.
cached_file cached(const std::string &recipe, const char *extension,
                   const std::function<void(const std::string &output)> &make);

} // namespace locklab
