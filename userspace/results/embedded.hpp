// SPDX-License-Identifier: GPL-2.0-only
//
// Files that are built into the program.
#pragma once

extern "C" const char locklab_result_schema[];
extern "C" const char locklab_page_html[];
extern "C" const char locklab_page_css[];
extern "C" const char locklab_page_js[];
extern "C" const char locklab_chart_js[];
