/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Merges the sections that C++ gives each template instance. GCC before 14 does
 * not align a cold function, and arm64's ftrace then panics as the module loads.
 */
SECTIONS {
	.text.unlikely 0 : SUBALIGN(16) { *(.text.unlikely .text.unlikely.*) }
	.text 0 : { *(.text .text.*) }
	.rodata 0 : { *(.rodata .rodata._Z* .rodata.locklab*) }
}
