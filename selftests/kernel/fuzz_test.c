// SPDX-License-Identifier: GPL-2.0-only
/*
 * Seeded random calls, as ioctls and as io_uring commands. Each must give an errno
 * that the header documents for it, and no kernel address.
 *
 * LOCKLAB_FUZZ_CALLS and LOCKLAB_FUZZ_SEED say how many, and which.
 */
#include <sys/mman.h>

#include "fuzz_input.h"
#include "sessions.h"

#define PAGE 4096UL

static const struct command {
	unsigned long number;
	unsigned int weight;
	int errors[8]; /* beyond those that any may give */
} commands[] = {
	{ LOCKLAB_IOC_VERSION, 2 },
	{ LOCKLAB_IOC_SUBJECT, 6, { ENOENT } },
	{ LOCKLAB_IOC_PARAMETER, 6, { ENOENT } },
	{ LOCKLAB_IOC_RUN_START, 24, { EPERM, EEXIST, EBUSY, ENOENT, EOPNOTSUPP } },
	{ LOCKLAB_IOC_RUN_COLLECT, 6, { ENXIO, EAGAIN } },
	{ LOCKLAB_IOC_RUN_METRIC, 2, { ENXIO, EAGAIN, ENOENT } },
	{ LOCKLAB_IOC_OPERATE, 20, { ENXIO, ESHUTDOWN, EBUSY, EOPNOTSUPP, ENODATA, ENOSPC } },
	{ LOCKLAB_IOC_QUEUE_START, 8, { EPERM, EEXIST, EBUSY } },
	{ LOCKLAB_IOC_SUBMIT, 12, { ENXIO, EAGAIN, ESHUTDOWN, ECANCELED } },
	{ LOCKLAB_IOC_QUEUE_STATUS, 4, { ENXIO } },
	{ LOCKLAB_IOC_PROBE, 9, { EPERM, EBUSY } },
	{ LOCKLAB_IOC_STOP, 1, { ENXIO } },
};

struct fuzzer {
	int fd;
	bool busy; /* the file has an experiment that may be under way */
	struct io_uring ring;
	bool has_ring;
	char *pages; /* writable, read-only, absent */
	unsigned long succeeded[ARRAY_SIZE(commands)];
};

static const struct command *draw_command(void)
{
	const struct command *command = commands;

	for (int left = (int)below(100); (left -= (int)command->weight) >= 0;)
		command++;
	return command;
}

static bool is_documented(const struct command *command, int err)
{
	bool found = !err || err == ENOTTY || err == EFAULT || err == E2BIG || err == EINVAL ||
		     err == ENOMEM;

	for (int i = 0; i < ARRAY_SIZE(command->errors); i++)
		found |= err == command->errors[i];
	return found;
}

/* Returns the first, or 0. The fields of a misplaced struct are aligned as @user is. */
static __u64 leaked_address(const union argument *sent, const char *back, const void *user)
{
	for (size_t at = (uintptr_t)user % 8; at + 8 <= PAGE; at += 8) {
		__u64 before, after;

		memcpy(&before, sent->bytes + at, 8);
		memcpy(&after, back + at, 8);
		if (after >> 48 == 0xffff && before >> 48 != 0xffff && after != ~0ULL)
			return after;
	}
	return 0;
}

/* A message may quote the caller's bytes, so it is searched as text, and then wiped. */
static bool message_has_address(unsigned long number, union argument *back)
{
	char *message = number == LOCKLAB_IOC_RUN_START ? back->run.error : back->queue.error;
	bool found;

	if (number != LOCKLAB_IOC_RUN_START && number != LOCKLAB_IOC_QUEUE_START)
		return false;
	found = memmem(message, LOCKLAB_TEXT_SIZE, "ffff", 4);
	memset(message, 0, LOCKLAB_TEXT_SIZE);
	return found;
}

static void reopen(struct fuzzer *it)
{
	close(it->fd);
	it->fd = open(LOCKLAB_DEVICE, O_RDWR | O_NONBLOCK);
	it->busy = false;
}

static void *place(struct fuzzer *it, const union argument *arg, size_t size)
{
	char *good = it->pages;

	memcpy(good, arg, PAGE);
	if (below(16))
		return good;
	switch (below(5)) {
	case 0:
		return NULL;
	case 1:
		return (void *)odd_number();
	case 2:
		return good + PAGE;
	default: /* across the end of the writable page, or of the readable one */
		return good + (1 + below(2)) * PAGE - below(size + 1);
	}
}

static void fuzz_once(struct __test_metadata *_metadata, struct fuzzer *it)
{
	const struct command *command = draw_command();
	unsigned long number = command->number;
	size_t size = _IOC_SIZE(number);
	static union argument arg;
	void *user;
	int err;

	draw_valid(it->fd, number, &arg);
	for (unsigned int changes = below(3); changes > 0; changes--)
		mutate(&arg, size);
	if (!below(8))
		size = below(2) ? below(size + 64) : odd_number() & _IOC_SIZEMASK;
	keep_quick(number, &arg);
	if (number == LOCKLAB_IOC_RUN_START &&
	    size < offsetof(struct locklab_run_config, irq_period_ns))
		size = below(offsetof(struct locklab_run_config,
				      duration_ns)); /* or the watchdog is slow */
	if (number == LOCKLAB_IOC_OPERATE)
		arg.operation.value &= ~0U; /* or it might look like an address when popped */

	/* A valid probe would wait half a second for the machine, to say that it is busy. */
	if (number == LOCKLAB_IOC_PROBE && it->busy) {
		arg.probe.pad = 1;
		size = _IOC_SIZE(number);
	}

	number = (number & ~IOCSIZE_MASK) | size << _IOC_SIZESHIFT;
	if (!below(64))
		number ^= 1UL << (below(2) ? 4 + below(3) : 30 + below(2));
	user = place(it, &arg, size);
	if (user != it->pages && command->number == LOCKLAB_IOC_PROBE && it->busy)
		user = NULL;

	if (it->has_ring && !below(4))
		err = by_ring(&it->ring, it->fd, number, user);
	else
		err = call(it->fd, number, user);

	ASSERT_TRUE(is_documented(command, err)) TH_LOG("command %#lx: %s", number, strerror(err));
	ASSERT_FALSE(message_has_address(command->number, (void *)it->pages));
	ASSERT_EQ(0, leaked_address(&arg, it->pages, user)) TH_LOG("command %#lx", number);
	/* Few subjects have a metric. */
	it->succeeded[command - commands] +=
		!err || (command->number == LOCKLAB_IOC_RUN_METRIC && err == ENOENT);

	/* A start whose struct cannot be written back has still started. */
	if (command->number == LOCKLAB_IOC_RUN_START || command->number == LOCKLAB_IOC_QUEUE_START)
		it->busy |= !err || err == EFAULT;
	if (command->number == LOCKLAB_IOC_STOP && !err)
		it->busy = false;
	if (!below(200))
		reopen(it);
}

static unsigned long setting(const char *name, unsigned long fallback)
{
	const char *text = getenv(name);

	return text ? strtoul(text, NULL, 10) : fallback;
}

TEST_F_TIMEOUT(device, random_calls_get_documented_answers, 86400)
{
	unsigned long calls = setting("LOCKLAB_FUZZ_CALLS", thorough() ? 100000 : 10000);
	unsigned long seed = setting("LOCKLAB_FUZZ_SEED", 1);
	struct fuzzer it = { .fd = -1 };

	TH_LOG("LOCKLAB_FUZZ_SEED=%lu LOCKLAB_FUZZ_CALLS=%lu", seed, calls);
	memcpy(random_state, &seed, sizeof(random_state));
	for (; subject_count < ARRAY_SIZE(subjects); subject_count++) {
		subjects[subject_count].index = subject_count;
		if (call(self->fd, LOCKLAB_IOC_SUBJECT, &subjects[subject_count]))
			break;
	}
	it.has_ring = !io_uring_queue_init(4, &it.ring, 0);
	it.pages = mmap(NULL, 3 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	ASSERT_EQ(0, mprotect(it.pages + PAGE, PAGE, PROT_READ));
	ASSERT_EQ(0, mprotect(it.pages + 2 * PAGE, PAGE, PROT_NONE));

	reopen(&it);
	for (unsigned long i = 0; i < calls; i++)
		fuzz_once(_metadata, &it);
	close(it.fd);

	/* Or it has only been knocking at the door. */
	for (int i = 0; i < ARRAY_SIZE(commands); i++)
		EXPECT_GT(it.succeeded[i], 0);
}

TEST(the_fuzzer_knows_a_kernel_address_and_a_wrong_errno)
{
	const __u64 address = 0xffff888004a1c000ULL, count = 0xffff;
	static const union argument sent;
	static union argument back;

	for (int at = 0; at < 8; at++) {
		char *user = back.bytes + at;

		memset(&back, 0, sizeof(back));
		memcpy(user, &address, 8);
		EXPECT_EQ(address, leaked_address(&sent, back.bytes, user));
		memcpy(user, &count, 8);
		EXPECT_EQ(0, leaked_address(&sent, back.bytes, user));
		memset(user, 0xff, 8);
		EXPECT_EQ(0, leaked_address(&sent, back.bytes, user));
	}
	EXPECT_FALSE(is_documented(commands, ENOENT));
}

TEST_HARNESS_MAIN
