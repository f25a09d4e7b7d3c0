# SPDX-License-Identifier: GPL-2.0-only
#
# locklab.ko. Kbuild writes beside its sources, so each kernel gets a tree of
# links to them in build/kernel/KNAME.

KDIR ?= /lib/modules/$(shell uname -r)/build
KNAME ?= host
module_tree := $(CURDIR)/build/kernel/$(KNAME)

.PHONY: module own-module
module:
	$(Q)test -e $(KDIR)/Makefile || { echo "KDIR=$(KDIR) has no kernel headers" >&2; exit 3; }
	$(Q)mkdir -p $(module_tree)
	$(Q)find $(module_tree) -xtype l -delete
	$(Q)cp -rsf $(addprefix $(CURDIR)/,Kbuild module uapi) $(module_tree)
	$(Q)$(MAKE) -C $(KDIR) M=$(module_tree) modules

# For a kernel that scripts/vm boots. A warning from the compiler, objtool or modpost fails
# it, and throws the objects away so that it is seen again. 6.1's headers have no BTF.
module-%:
	$(Q)mkdir -p build/kernel
	$(Q)headers=$$(scripts/fetch $*) && \
	{ $(MAKE) module KDIR=$$headers KNAME=$* 2>build/kernel/$*.log || \
		{ cat build/kernel/$*.log >&2; exit 1; }; }
	$(Q)! grep -vE '^Skipping BTF|Clock skew|in the future' build/kernel/$*.log >&2 || { rm -r build/kernel/$*; exit 1; }

all: own-module
ifneq ($(wildcard $(KDIR)/Makefile)$(filter-out file,$(origin KDIR)),)
own-module: module
	$(Q)ln -sf kernel/$(KNAME)/locklab.ko build/locklab.ko
else
own-module: cli
	@echo "No module was built, as there are no kernel headers in $(KDIR)."
	@echo "Install them or set KDIR; scripts/vm builds its own for a guest."
endif
