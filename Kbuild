# SPDX-License-Identifier: GPL-2.0-only
#
# locklab.ko: C glue, built as usual, and a C++ core, for which Kbuild has no rule.

obj-m := locklab.o

locklab-sources := $(wildcard $(addprefix $(src)/module/, \
	glue/*.c glue/*.cpp bridge/*.cpp core/*/*.cpp core/kinds/*/*.cpp))

locklab-includes := $(addprefix -I$(src)/,uapi module/bridge module/glue module/include)

# LOCKLAB_HAVE_x is defined if module/glue/features/x.c compiles: see compat.h.
locklab-compiles = $(shell $(CC) $(NOSTDINC_FLAGS) $(LINUXINCLUDE) $(KBUILD_CPPFLAGS) \
	-include $(srctree)/include/linux/compiler_types.h $(KBUILD_CFLAGS) \
	$(KBUILD_CFLAGS_MODULE) -DKBUILD_MODNAME='"probe"' -fsyntax-only $(1) 2>/dev/null && echo y)
locklab-features := $(foreach probe,$(wildcard $(src)/module/glue/features/*.c), \
	$(if $(call locklab-compiles,$(probe)),-DLOCKLAB_HAVE_$(basename $(notdir $(probe)))))

locklab-features += $(shell grep -qsw __tracepoint_contention_begin $(objtree)/Module.symvers && \
	echo -DLOCKLAB_HAVE_contention_events)

locklab-left-out := $(if $(filter -DLOCKLAB_HAVE_uring,$(locklab-features)),,%/uring.o) \
	$(if $(CONFIG_ARM64),,%/arm64_atomics.o)
locklab-y := $(filter-out $(locklab-left-out), \
	$(sort $(patsubst $(src)/%,%.o,$(basename $(locklab-sources)))))

ccflags-y := $(locklab-includes) $(locklab-features)

# C++ gets the kernel's code generation options, so that return thunks, ENDBR,
# ftrace and sanitizers cover it too. Of the kernel's headers it sees only the
# uapi ones, as a userspace program would.
# -g1 gives line numbers without types, which pahole cannot read in C++.
# In a section of its own, an aligned loop gets no jump over its padding for objtool to warn of.
# The kernel's compiler plugins are written for C, and RANDSTRUCT's crashes on C++.
locklab-c-only := -std=% -W% -g% -D__KERNEL__ -fms-% -fstrict-flex-arrays=% -fplugin% \
	-frandomize-layout-%
locklab-cxx-flags = -Wp,-MMD,$(depfile) -nostdinc $(filter %/uapi,$(LINUXINCLUDE)) \
	-idirafter $(srctree)/include -D__EXPORTED_HEADERS__ -D__LINUX_COMPILER_TYPES_H \
	$(filter-out $(locklab-c-only),$(_c_flags) $(modkern_cflags)) \
	-I$(src)/module/core -I$(src)/module/glue/seam \
	-DLOCKLAB_SPINLOCK_SLEEPS=$(if $(CONFIG_PREEMPT_RT)$(CONFIG_PROVE_RAW_LOCK_NESTING),1,0) \
	-DLOCKLAB_SPINLOCK_IS_CALLED=$(if $(CONFIG_INLINE_SPIN_LOCK_IRQSAVE)$(CONFIG_INLINE_SPIN_UNLOCK_IRQRESTORE),0,$(if $(CONFIG_SMP),1,0)) \
	-DLOCKLAB_LOCKDEP=$(if $(CONFIG_LOCKDEP),1,0) $(if $(CONFIG_CFI_CLANG)$(CONFIG_CFI),-DLOCKLAB_KCFI) \
	$(if $(CONFIG_ARM64),-m$(if $(filter %/arm64_atomics.o,$@),no-)outline-atomics) -ffunction-sections \
	-std=gnu++20 -ffreestanding -fno-exceptions -fno-rtti -fno-threadsafe-statics \
	$(if $(CONFIG_CC_IS_GCC),-fno-gnu-unique) $(if $(CONFIG_X86_64),-mcx16) $(if $(CONFIG_DEBUG_INFO),-g1) \
	-Wall -Wextra -Wframe-larger-than=$(if $(CONFIG_KASAN),4096,1024)

# Users' locks. Beside NAME.hpp, NAME/ may hold what it includes.
locklab-locks := $(foreach lock,$(LOCKS),$(if $(filter /%,$(lock)),,$(src)/)$(lock))
CFLAGS_module/glue/built_in_locks.o := \
	$(foreach lock,$(locklab-locks),-iquote$(basename $(lock)) -include$(lock))

# Each object keeps private copies of its inline functions, as in C. Were the
# linker to drop duplicates, the ORC and ftrace tables would point into nothing.
quiet_cmd_locklab_cxx = CXX [M] $@
      cmd_locklab_cxx = $(CC) $(locklab-cxx-flags) -c -o $(dot-target).o $<; \
	$(LD) -r --force-group-allocation -T $(src)/module/cxx.lds -o $@ $(dot-target).o; \
	rm $(dot-target).o; \
	$(OBJCOPY) -L '' $$($(NM) $@ | sed -n 's/.* [WVu] /-L /p') $@ \
	$(cmd_objtool)

$(obj)/%.o: $(src)/%.cpp $(src)/module/cxx.lds FORCE
	$(call if_changed_dep,locklab_cxx)
