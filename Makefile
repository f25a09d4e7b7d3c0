# SPDX-License-Identifier: GPL-2.0-only
#
#   make demo    set up what is missing, build, and show the module in a guest and the checker on a driver
#   make quick   set up what is missing, build, and run the tests that need no guest: for after an edit
#   make test    the same for every feature once, with one guest kernel
#   make test-full   the same for everything: sanitizers, every kernel, mutants, long sweeps
#                SUITES="unit check" builds and runs only those: see docs/internals/testing.md
#   make bench   set up what is missing, build, and measure our subjects against their peers
#                PARTS="mutexes readers" measures only those, and SEED=N draws the same points again
#   make soak, make fuzz   for longer: see mk/test.mk
#   make lint    set up what is missing, and run the linters
#   make         build only: build/locklab, and build/locklab.ko for KDIR
#                LOCKS=my_lock.hpp builds a lock of your own into the module
#   make install, make uninstall, make deb   see mk/install.mk
#   make docs    rewrite the parts of the reference that come from the code
#   make format  reformat the C and C++ sources
#
# No target loads the module into this machine's kernel.

ifneq ($(words $(CURDIR)),1)
$(error Kbuild cannot work in "$(CURDIR)": move the tree to a path without spaces)
endif

MAKEFLAGS += --no-builtin-rules --no-print-directory
ifeq ($(MAKELEVEL),0)
MAKEFLAGS += -j$(shell nproc)
endif
.DELETE_ON_ERROR:
.PHONY: all demo bench docs clean

# Short lines, unless V=1 or -s.
Q := $(if $(V),,@)
say = $(if $(V)$(findstring s,$(firstword -$(MAKEFLAGS))),,@printf '  %-7s %s\n' $(1) $(2))

all: cli

include mk/userspace.mk mk/module.mk mk/test.mk mk/lint.mk mk/install.mk

build_quietly = echo "Building. The details go to build/demo/log." && $(MAKE) $(1) >build/demo/log

# Where set-up fails it has said what is missing, and the CLI may build all the same.
demo:
	$(Q)mkdir -p build/demo && rm -f "$${DEMO_RESULTS:-build/demo}"/*.json
	+$(Q)if scripts/setup demo; then \
		$(call build_quietly,cli module-default) && \
		scripts/vm -- examples/demo.sh kernel </dev/null && examples/demo.sh driver; \
	else \
		$(call build_quietly,cli) && examples/demo.sh native && \
		printf '\nThe parts that need a kernel were skipped: set-up said above what it lacks.\n'; \
	fi && examples/demo.sh report

build/bench/bare_xchg: $(call objects,plain,benchmarks/bare_xchg.cpp $(core_sources))
	$(Q)mkdir -p $(@D)
	$(call link,-lbenchmark)

build/bench/uncontended: benchmarks/uncontended.c
	$(Q)mkdir -p $(@D)
	$(Q)$(CC) -O2 -pthread -o $@ $<

bench:
	$(Q)scripts/setup bench
	$(Q)$(MAKE) cli module-default build/bench/bare_xchg build/bench/uncontended
	$(Q)benchmarks/targets $(PARTS) $(if $(SEED),--seed $(SEED))

docs: cli
	$(Q)scripts/reference

clean:
	rm -rf build
