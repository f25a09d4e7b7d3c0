// SPDX-License-Identifier: GPL-2.0-only
//
// A subject's call of `name` goes to locklab_model_name, if this program has one: see
// frontend/imports.hpp. Each has a program in selftests/cli/library, which holds it to the real
// one.
#pragma once

#define LOCKLAB_MODEL(result, name, ...) extern "C" result locklab_model_##name(__VA_ARGS__)

// Another name for the same model.
#define LOCKLAB_MODEL_AS(name, same)                                                               \
    asm(".globl locklab_model_" #name "\n.type locklab_model_" #name ", %function\n"               \
        ".set locklab_model_" #name ", locklab_model_" #same)
