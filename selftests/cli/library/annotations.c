// SPDX-License-Identifier: GPL-2.0-only
/* ThreadSanitizer's annotations, which change no value. */
#define _GNU_SOURCE
#include "helpers.h"

/* Projects define them so, for builds without the sanitizer. */
#define ANNOTATION(name, ...) \
	void name(const char *file, int line, ##__VA_ARGS__) \
	{ \
	}

ANNOTATION(AnnotateBenignRace, const void *first, const char *why);
ANNOTATION(AnnotateBenignRaceSized, const void *first, size_t bytes, const char *why);
ANNOTATION(WTFAnnotateBenignRaceSized, const void *first, size_t bytes, const char *why);
ANNOTATION(AnnotateHappensBefore, const void *object);
ANNOTATION(AnnotateHappensAfter, const void *object);
ANNOTATION(AnnotateIgnoreReadsBegin);
ANNOTATION(AnnotateIgnoreReadsEnd);
ANNOTATION(AnnotateIgnoreWritesBegin);
ANNOTATION(AnnotateIgnoreWritesEnd);

static char flag;
static int count, total, ignored;

static void *add_to_each(void *unused)
{
	flag++;
	count += 2;
	total += 3;
	AnnotateIgnoreWritesBegin(__FILE__, __LINE__);
	ignored = 4;
	AnnotateIgnoreWritesEnd(__FILE__, __LINE__);
	AnnotateHappensBefore(__FILE__, __LINE__, &flag);
	return NULL;
}

CASE(annotated_accesses)
{
	AnnotateBenignRace(__FILE__, __LINE__, &flag, "a flag");
	AnnotateBenignRaceSized(__FILE__, __LINE__, &count, sizeof(count), "a count");
	WTFAnnotateBenignRaceSized(__FILE__, __LINE__, &total, sizeof(total), "a total");
	add_to_each(NULL);
	joined(started(add_to_each, NULL));
	AnnotateHappensAfter(__FILE__, __LINE__, &flag);
	seen(flag);
	seen(count);
	seen(total);
	AnnotateIgnoreReadsBegin(__FILE__, __LINE__);
	seen(ignored);
	AnnotateIgnoreReadsEnd(__FILE__, __LINE__);
}
