# SPDX-License-Identifier: GPL-2.0-only
#
# KSELFTEST is tools/testing/selftests of a kernel tree, and OUTPUT is where the
# programs go. The top-level Makefile sets both.

TEST_GEN_PROGS := $(basename $(wildcard *_test.c))
# A 32-bit program must see the same ABI.
ifneq ($(filter x86_64-%,$(shell $(CROSS_COMPILE)gcc -dumpmachine)),)
TEST_GEN_PROGS += abi_32bit_test layout_32bit_test
endif
LOCAL_HDRS := $(wildcard *.h) ../../uapi/locklab.h

CFLAGS += -O2 -g -Wall -Werror -pthread -I../../uapi -isystem $(KSELFTEST)

include $(KSELFTEST)/lib.mk

$(OUTPUT)/uring_% $(OUTPUT)/fuzz_% $(OUTPUT)/faults_%: LDLIBS += -luring

$(OUTPUT)/%_32bit_test: %_test.c $(LOCAL_HDRS)
	$(CC) -m32 -static $(CFLAGS) -idirafter /usr/include/x86_64-linux-gnu -o $@ $<
