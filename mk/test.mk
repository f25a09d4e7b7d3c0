# SPDX-License-Identifier: GPL-2.0-only
#
# `make test`, or `make test SUITES="unit kernel-6.12"` for some of it.

export LOCKLAB_KERNELS ?= 6.1 6.12

core_tests := $(wildcard selftests/unit/core/*.cpp) $(core_sources)
tool_tests := $(wildcard selftests/unit/tools/*.cpp) $(library_sources)

build/plain/unit_tests: $(call objects,plain,$(core_tests))
build/tsan/unit_tests: $(call objects,tsan,$(core_tests))
build/asan/unit_tests: $(call objects,asan,$(core_tests) $(tool_tests))
build/%/unit_tests:
	$(call link,$(flavour_flags_$*) -lgmock_main -lgmock -lgtest)

.PHONY: test tests selftests
selftests:
	$(Q)mkdir -p build/selftests
	$(Q)tools=$$(scripts/fetch tools) && $(MAKE) -s -C selftests/kernel \
		KSELFTEST=$$tools/tools/testing/selftests OUTPUT=$(CURDIR)/build/selftests

tests: cli selftests $(LOCKLAB_KERNELS:%=module-%) \
	$(foreach flavour,plain tsan asan,build/$(flavour)/unit_tests)

test:
	$(Q)scripts/setup test
	$(Q)$(MAKE) tests
	$(Q)selftests/run $(SUITES)
