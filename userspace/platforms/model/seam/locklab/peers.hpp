// SPDX-License-Identifier: GPL-2.0-only
//
// The model has no peers: their atomics are not the seam's, so it could not see them.
#pragma once
