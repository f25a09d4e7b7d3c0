// SPDX-License-Identifier: GPL-2.0-only
#include "results/embedded.hpp"

#define EMBED(name, file)                                                                          \
    asm(".pushsection .rodata\n.global " #name "\n" #name ":\n.incbin \"" file                     \
        "\"\n.byte 0\n.popsection")

EMBED(locklab_result_schema, "userspace/results/result.schema.json");
EMBED(locklab_page_html, "userspace/results/page.html");
EMBED(locklab_page_css, "userspace/results/page.css");
EMBED(locklab_page_js, "userspace/results/page.js");
EMBED(locklab_chart_js, LOCKLAB_CHART_JS);
