// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "catalog/measuring.hpp"
