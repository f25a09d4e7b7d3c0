// SPDX-License-Identifier: GPL-2.0-only
//
// What the loader of a subject under --linux needs of the checker.
#pragma once

namespace locklab::model {

// For loaded_code::at_end_of_task.
void require_balance_at_end();

} // namespace locklab::model
