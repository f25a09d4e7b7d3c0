# SPDX-License-Identifier: GPL-2.0-only
#
# locklab.ko. Kbuild writes beside its sources, so each kernel gets a tree of
# links to them in build/kernel/KNAME.

KDIR ?= /lib/modules/$(shell uname -r)/build
KNAME ?= host
module_tree := $(CURDIR)/build/kernel/$(KNAME)
module_inputs := $(addprefix $(CURDIR)/,Kbuild module uapi)

cross = $(if $(filter arm64,$(1)),ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu-)

# LOCKS holds until it is given again, so that scripts/vm does not build it away.
locks_list := build/locks.list

.PHONY: module own-module remember-locks
remember-locks:
ifneq ($(origin LOCKS),undefined)
	$(Q)scripts/locks remember $(locks_list) "$$LOCKS"
endif

# Kbuild takes seconds to find that it has nothing to do, so a stamp says what it last built.
# Only Kbuild knows what a user's lock includes.
module_stamp := $(module_tree)/.built
overrides := $(subst \ ,\_,$(MAKEOVERRIDES)) # each as one word
module_recipe := $(sort $(KDIR) $(filter-out SUITES=% KDIR=% KNAME=%,$(overrides)))
ifneq ($(file <$(module_stamp))$(file <$(locks_list))$(origin LOCKS),$(module_recipe)undefined)
.PHONY: $(module_stamp)
endif

module: $(module_stamp)
$(module_stamp): $(shell find $(module_inputs)) $(wildcard $(KDIR)/Module.symvers) | remember-locks
	$(Q)test -e $(KDIR)/Makefile || { echo "KDIR=$(KDIR) has no kernel headers" >&2; exit 3; }
	$(Q)mkdir -p $(@D) && rm -f $@
	$(Q)find $(@D) -xtype l -delete
	$(Q)cp -rsf $(module_inputs) $(@D)
	$(Q)printf '%s\n' '$(subst ','\'',$(module_recipe))' >$@.new
	$(Q)locks=$$(scripts/locks link $(locks_list) $(@D)/locks) && \
		$(MAKE) -C $(KDIR) $(call cross,$(KNAME)) M=$(@D) LOCKS="$$locks" modules && \
		{ [ -n "$$locks" ] || mv $@.new $@; }

# For a kernel that scripts/vm boots. A warning from the compiler, objtool or modpost fails
# it, and throws the objects away so that it is seen again. 6.1's headers have no BTF.
module-%:
	$(Q)mkdir -p build/kernel
	$(Q)headers=$$(scripts/fetch $*) && \
	{ $(MAKE) module KDIR=$$headers KNAME=$* 2>build/kernel/$*.log || \
		{ cat build/kernel/$*.log >&2; exit 1; }; }
	$(Q)! grep -vE '^Skipping BTF|Clock skew|in the future' build/kernel/$*.log >&2 || { rm -r build/kernel/$*; exit 1; }

# It is a prerequisite, and no make of its own, since another goal may name the same kernel.
ifneq ($(filter module-default,$(MAKECMDGOALS)),)
.PHONY: module-default
module-default: module-$(or $(firstword $(shell scripts/fetch --offered)),$(error there is no guest kernel))
endif

all: own-module
ifneq ($(wildcard $(KDIR)/Makefile)$(filter-out file,$(origin KDIR)),)
own-module: module
	$(Q)ln -sf kernel/$(KNAME)/locklab.ko build/locklab.ko
else
own-module: cli remember-locks
	@echo "No module was built, as there are no kernel headers in $(KDIR)."
	@echo "Install them or set KDIR; scripts/vm builds its own for a guest."
endif
