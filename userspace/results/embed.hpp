// SPDX-License-Identifier: GPL-2.0-only
#pragma once

// Defines `name` as the text of `file`, with a NUL after it. The Makefile must know of the file.
#define LOCKLAB_EMBED(name, file)                                                                  \
    asm(".pushsection .rodata\n.global " #name "\n" #name ":\n.incbin \"" file                     \
        "\"\n.byte 0\n.popsection");                                                               \
    extern "C" const char name[] // NOLINT(bugprone-macro-parentheses): a declarator
