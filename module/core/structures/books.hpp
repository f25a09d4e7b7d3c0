// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The earlier name of this header.
#pragma once

#include "structures/accounts.hpp"
