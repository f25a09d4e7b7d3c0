# SPDX-License-Identifier: GPL-2.0-only
#
# KSELFTEST is tools/testing/selftests of a kernel tree, and OUTPUT is where the
# programs go. The top-level Makefile sets both.

TEST_GEN_PROGS := $(basename $(wildcard *_test.c))
LOCAL_HDRS := $(wildcard *.h) ../../uapi/locklab.h

CFLAGS += -O2 -g -Wall -Werror -pthread -I../../uapi -isystem $(KSELFTEST)

include $(KSELFTEST)/lib.mk

$(OUTPUT)/uring_%: LDLIBS += -luring
