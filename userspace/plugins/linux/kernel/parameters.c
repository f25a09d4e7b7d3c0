// SPDX-License-Identifier: GPL-2.0-only
/* A module's parameters. Each word after `--` is NAME=VALUE, as for insmod. */
#include "internal.h"

/* See plugins/entry/library.ld. */
extern const struct kernel_param locklab_first_parameter[], locklab_end_of_parameters[];

/* The C library's. */
long long strtoll(const char *text, char **end, int base);

#define NUMERIC_PARAMETER(name, type) \
	int __weak param_set_##name(const char *text, const struct kernel_param *it) \
	{ \
		char *end; \
		long long value = strtoll(text, &end, 0); \
\
		*(type *)it->arg = value; \
		return end == text || *end || (type)value != value ? -EINVAL : 0; \
	} \
	const struct kernel_param_ops param_ops_##name __weak = { .set = param_set_##name }

NUMERIC_PARAMETER(byte, unsigned char);
NUMERIC_PARAMETER(short, short);
NUMERIC_PARAMETER(ushort, unsigned short);
NUMERIC_PARAMETER(int, int);
NUMERIC_PARAMETER(uint, unsigned int);
NUMERIC_PARAMETER(long, long);
NUMERIC_PARAMETER(ulong, unsigned long);

int __weak param_set_bool(const char *text, const struct kernel_param *it)
{
	*(bool *)it->arg = !*text || strchr("1yY", *text);
	return strchr("1yY0nN", *text) ? 0 : -EINVAL;
}

int __weak param_set_charp(const char *text, const struct kernel_param *it)
{
	*(const char **)it->arg = text;
	return 0;
}

const struct kernel_param_ops param_ops_bool __weak = { .set = param_set_bool };
const struct kernel_param_ops param_ops_charp __weak = { .set = param_set_charp };

static bool set_parameter(const char *word)
{
	size_t length = strcspn(word, "=");

	for (const struct kernel_param *each = locklab_first_parameter;
	     each < locklab_end_of_parameters; each++)
		if (strlen(each->name) == length && !strncmp(each->name, word, length))
			return each->ops->set(word[length] ? word + length + 1 : "", each) >= 0;
	return false;
}
