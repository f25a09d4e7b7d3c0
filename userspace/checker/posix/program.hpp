// SPDX-License-Identifier: GPL-2.0-only
//
// A whole program as a client. Its first thread runs main(), and each other waits to be started.
#pragma once

#include "platforms/model/model.hpp"

namespace locklab::model {

extern const client_family program_family;

} // namespace locklab::model
