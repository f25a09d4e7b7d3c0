// SPDX-License-Identifier: GPL-2.0-only
//
// Library headers that most of userspace includes, compiled once for each flavour. Each file
// still includes what it uses: the linters compile without this.
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>
