/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Keeps a user's static constructors from the loader, so that locklab can run them: on the model, or
 * with the user's arguments. The loader gets those of LOCKLAB_ON_LOAD, and a sanitizer's.
 */
SECTIONS
{
	.init_array : {
		KEEP(*(.init_array.0 .init_array.00099 .init_array.20017))
		KEEP(*crtbegin*.o(.init_array))
	}
	.locklab_initializers : ALIGN(8) {
		HIDDEN(locklab_first_initializer = .);
		KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*)))
		KEEP(*(.init_array))
		HIDDEN(locklab_end_of_initializers = .);
	}
}
INSERT BEFORE .fini_array;

/* For --linux: KUnit's suites, parameters, each CPU's variables, and those that are missing. */
SECTIONS
{
	.locklab_kernel : ALIGN(8) {
		HIDDEN(locklab_first_suite = .);
		KEEP(*(.kunit_test_suites))
		HIDDEN(locklab_end_of_suites = .);
		HIDDEN(locklab_first_parameter = .);
		KEEP(*(__param))
		HIDDEN(locklab_end_of_parameters = .);
		. = ALIGN(128);
		HIDDEN(locklab_first_per_cpu = .);
		*(.data..percpu*)
		HIDDEN(locklab_end_of_per_cpu = .);
	}
}
INSERT BEFORE .data;

SECTIONS
{
	.locklab_missing : {
		HIDDEN(locklab_first_missing = .);
		*(.locklab_missing)
		HIDDEN(locklab_end_of_missing = .);
	}
}
INSERT AFTER .bss;
