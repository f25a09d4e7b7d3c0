/* SPDX-License-Identifier: GPL-2.0-only */
/* Merges the sections that C++ gives each template instance. */
SECTIONS {
	.text 0 : { *(.text .text._Z*) }
	.text.unlikely 0 : { *(.text.unlikely .text.unlikely.*) }
	.rodata 0 : { *(.rodata .rodata._Z*) }
}
