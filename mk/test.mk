# SPDX-License-Identifier: GPL-2.0-only
#
# `make test`, or `make test SUITES="unit kernel-6.12"` for some of it.

# Each kernel, with the numbers of vCPUs that its kselftests run on.
export LOCKLAB_GUESTS ?= 6.1:2 6.12:1,2,4
export LOCKLAB_KERNELS := $(foreach guest,$(LOCKLAB_GUESTS),$(firstword $(subst :, ,$(guest))))

core_tests := $(wildcard selftests/unit/core/*.cpp) $(core_sources)
tool_tests := $(wildcard selftests/unit/tools/*.cpp) $(library_sources)

build/plain/unit_tests: $(call objects,plain,$(core_tests))
build/tsan/unit_tests: $(call objects,tsan,$(core_tests))
build/asan/unit_tests: $(call objects,asan,$(core_tests) $(tool_tests))
build/model/unit_tests: $(call objects,model,$(wildcard selftests/unit/checker/*.cpp)) \
	$(filter-out build/plain/userspace/cli/%,$(cli_objects))
build/%/unit_tests:
	$(call link,$(flavour_flags_$*) -lgmock_main -lgmock -lgtest)

.PHONY: test tests selftests
selftests:
	$(Q)mkdir -p build/selftests
	$(Q)tools=$$(scripts/fetch tools) && $(MAKE) -s -C selftests/kernel \
		KSELFTEST=$$tools/tools/testing/selftests OUTPUT=$(CURDIR)/build/selftests

# What users build beside locklab.ko, in build/guests/KERNEL. The module with the example
# built in borrows the kernel's objects, and then leaves them as they were.
guest-modules-%: module-%
	$(Q)$(MAKE) -s build/guests/$*/locklab.ko

build/guests/%/locklab.ko: build/kernel/%/locklab.ko \
		$(wildcard examples/*.hpp examples/c_lock/* selftests/modules/*)
	$(Q)mkdir -p $(@D)
	$(Q)cp -rsf $(addprefix $(CURDIR)/,examples/c_lock selftests/modules) $(@D)
	$(Q)for each in c_lock modules; do \
		$(MAKE) -C $$(scripts/fetch $*) KCFLAGS=-Werror CONFIG_DEBUG_INFO_BTF_MODULES= \
			M=$(CURDIR)/$(@D)/$$each LOCKLAB=$(CURDIR)/$(<D) || exit; \
	done
	$(Q)$(MAKE) module-$* LOCKS=examples/my_lock.hpp locks_list=$(@D)/locks.list
	$(Q)cp $< $@
	$(Q)$(MAKE) module-$*
	$(Q)touch $@

tests: cli selftests $(LOCKLAB_KERNELS:%=guest-modules-%) \
	$(foreach flavour,plain model tsan asan,build/$(flavour)/unit_tests)

test:
	$(Q)scripts/setup test
	$(Q)$(MAKE) tests
	$(Q)selftests/run $(SUITES)
