/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Keeps a user's static constructors from the loader, so that locklab can run them: on the model, or
 * with the user's arguments. One with a priority has a longer name, and stays.
 */
SECTIONS
{
	.locklab_initializers : ALIGN(8) {
		HIDDEN(locklab_first_initializer = .);
		KEEP(*(EXCLUDE_FILE(*crtbegin*.o) .init_array))
		HIDDEN(locklab_end_of_initializers = .);
	}
}
INSERT BEFORE .init_array;
