# SPDX-License-Identifier: GPL-2.0-only
#
# `make test`, or `make test SUITES="unit kernel-6.12"` for some of it. `make test-full` is
# the same on every kernel, with more rounds; `make soak` and `make fuzz` go on for longer.

# Each kernel, with the numbers of vCPUs that its kselftests run on; and the kernels that the
# CLI's tests run on. By default they are what the host's apt offers, which set-up must precede.
ifneq ($(filter tests run-tests,$(MAKECMDGOALS)),)
ifndef LOCKLAB_GUESTS
offered := $(shell scripts/fetch --offered)
export LOCKLAB_KERNELS := $(firstword $(offered))
export LOCKLAB_GUESTS := $(LOCKLAB_KERNELS):1,2,4 $(addsuffix :2,$(filter-out $(LOCKLAB_KERNELS),$(offered)))
endif
guest_kernels := $(foreach guest,$(LOCKLAB_GUESTS),$(firstword $(subst :, ,$(guest))))
export LOCKLAB_KERNELS ?= $(guest_kernels)
endif

core_tests := $(wildcard selftests/unit/core/*.cpp) $(core_sources)
tool_tests := $(wildcard selftests/unit/tools/*.cpp $(addprefix userspace/,sweep/*.cpp requests/*.cpp \
	$(addprefix commands/,machine/likeness.cpp machine/machine.cpp machine/transfers.cpp torture/torture.cpp torture/round.cpp trace/spans.cpp trace/summary.cpp) \
	results/csv.cpp)) build/build_id.cpp

build/plain/unit_tests: $(call objects,plain,$(core_tests))
build/tsan/unit_tests: $(call objects,tsan,$(core_tests))
build/asan/unit_tests: $(call objects,asan,$(core_tests) $(tool_tests))
# The checker comes first, so that it gets no inline function's instrumented copy. Of the tests,
# only those that have subjects are instrumented.
build/model/unit_tests: $(filter-out %/cli/main.o,$(cli_objects)) \
	$(call objects,model,$(sort $(wildcard selftests/unit/checker/*.cpp)))
$(addprefix build/model/selftests/unit/checker/,axioms.o litmus_test.o program.o): \
	flavour_flags_model := -O1 -fno-omit-frame-pointer
build/%/unit_tests:
	$(call link,$(flavour_flags_$(filter-out model,$*)) -lgmock_main -lgmock -lgtest)

build/fuzz/parsers: $(call objects,fuzz,selftests/fuzz/parsers.cpp module/core/harness/settings.cpp \
		$(addprefix userspace/,checker/clients/scripts.cpp text/parse.cpp text/words.cpp \
			sweep/points.cpp device/catalog.cpp))
	$(call link,$(flavour_flags_asan) -fsanitize=fuzzer)

.PHONY: test run-tests test-full test-install tests selftests selftests-arm64 soak fuzz
# $(call kselftests,OUTPUT,VARIABLES)
kselftests = mkdir -p $(1) && tools=$$(scripts/fetch tools) && $(MAKE) -s -C selftests/kernel \
	KSELFTEST=$$tools/tools/testing/selftests OUTPUT=$(abspath $(1)) $(2)

selftests:
	+$(Q)$(call kselftests,build/selftests)

selftests-arm64:
	+$(Q)$(call kselftests,build/arm64/selftests,CROSS_COMPILE=aarch64-linux-gnu- \
		$(subst LDFLAGS,USERLDFLAGS,$(arm64_flags)))

# What users build beside locklab.ko, in build/guests/KERNEL. The module with the example
# built in borrows the kernel's objects, and then leaves them as they were.
releases := $(notdir $(patsubst %/uapi,%,$(wildcard selftests/released/*/uapi)))
guest-modules-%: module-%
	$(Q)$(MAKE) -s build/guests/$*/locklab.ko

build/guests/%/locklab.ko: build/kernel/%/locklab.ko \
		$(wildcard examples/*.hpp examples/c_lock/* selftests/modules/*)
	$(Q)rm -rf $(@D) && mkdir -p $(@D)
	$(Q)cp -rsf $(addprefix $(CURDIR)/,examples/c_lock selftests/modules) $(@D)
	$(Q)for each in c_lock modules; do \
		$(MAKE) -C $$(scripts/fetch $*) $(call cross,$*) KCFLAGS=-Werror \
			CONFIG_DEBUG_INFO_BTF_MODULES= \
			M=$(CURDIR)/$(@D)/$$each LOCKLAB=$(CURDIR)/$(<D) || exit; \
	done
	$(Q)for each in $(releases); do \
		cp -rsfT $(CURDIR)/selftests/released/$$each/examples/c_lock $(@D)/$$each && \
		$(MAKE) -C $$(scripts/fetch $*) $(call cross,$*) CONFIG_DEBUG_INFO_BTF_MODULES= \
			M=$(CURDIR)/$(@D)/$$each LOCKLAB=$(CURDIR)/selftests/released/$$each \
			KBUILD_EXTRA_SYMBOLS=$(CURDIR)/$(<D)/Module.symvers || exit; \
	done
	$(Q)$(MAKE) module-$* LOCKS="examples/my_lock.hpp examples/my_queue.hpp" locks_list=$(@D)/locks.list
	$(Q)cp $< $@
	$(Q)$(MAKE) module-$*
	$(Q)touch $@

# What an earlier locklab compiled is of no more use.
build/test-cache: build/locklab
	$(Q)rm -rf $@ && mkdir $@

tests: cli build/test-cache selftests $(guest_kernels:%=module-%) $(LOCKLAB_KERNELS:%=guest-modules-%) \
	$(if $(filter arm64,$(LOCKLAB_KERNELS)),cli-arm64 selftests-arm64) \
	$(foreach flavour,plain model tsan asan,build/$(flavour)/unit_tests)

test:
	$(Q)scripts/setup test
	$(Q)$(MAKE) run-tests

run-tests:
	$(Q)scripts/setup $(guest_kernels)
	$(Q)$(MAKE) tests
	$(Q)selftests/run $(SUITES)

every_kernel := 6.1 6.12 latest rt debug arm64
test-full:
	$(Q)$(MAKE) fuzz FUZZ_SECONDS=20
	$(Q)LOCKLAB_THOROUGH=1 LOCKLAB_KERNELS="$(every_kernel)" \
		LOCKLAB_GUESTS="$(every_kernel:%=%:1,2,4)" $(MAKE) test

test-install:
	$(Q)scripts/setup test deb scratch debug
	$(Q)$(MAKE) cli selftests module-default
	$(Q)selftests/run install readme fresh-debian

SOAK ?= 20min
FUZZ_CALLS ?= 1000000
soak:
	$(Q)scripts/setup test debug
	$(Q)$(MAKE) cli selftests module-debug
	$(Q)scripts/vm --kernel debug --timeout 0 -- sh -c 'locklab torture --hotplug --duration $(SOAK) && \
		LOCKLAB_FUZZ_CALLS=$(FUZZ_CALLS) LOCKLAB_FUZZ_SEED=$$(date +%s) build/selftests/fuzz_test' </dev/null

FUZZ_SECONDS ?= 600
fuzz:
	$(Q)scripts/setup fuzz
	$(Q)$(MAKE) build/fuzz/parsers
	$(Q)mkdir -p build/fuzz/corpus
	$(Q)setarch -R build/fuzz/parsers -max_total_time=$(FUZZ_SECONDS) -artifact_prefix=build/fuzz/ \
		-verbosity=0 -print_funcs=0 -print_final_stats=1 -dict=selftests/fuzz/words.dict build/fuzz/corpus
