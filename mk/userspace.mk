# SPDX-License-Identifier: GPL-2.0-only
#
# The CLI, and the objects that the unit tests share with it. Each flavour has a
# directory under $(out).

out := build

CXXFLAGS ?= -O2 -g1
warnings := -Wall -Wextra -Wconversion -Wshadow=local -Wno-missing-field-initializers
tracefs_includes := $(patsubst -I%,-isystem %, \
	$(shell pkg-config --cflags-only-I libtracefs 2>/dev/null))
seam := native
includes = -I$(out) -Iuapi -Imodule/core -Imodule/bridge -Iuserspace -Iuserspace/$(seam)/seam \
	$(tracefs_includes)
arch_flags := $(if $(filter x86_64-%,$(shell $(CXX) -dumpmachine 2>/dev/null)),-mcx16)
cxx_flags = -std=gnu++20 -pthread $(arch_flags) $(includes) $(warnings) $(CPPFLAGS) $(CXXFLAGS)
libraries := -lfmt -luring -ltracefs -ltraceevent -lboost_context

flavour_flags_plain :=
flavour_flags_model := -O1 -ftrivial-auto-var-init=pattern
$(out)/model/%: seam := checker
flavour_flags_tsan := -O1 -fsanitize=thread -Wno-tsan
flavour_flags_asan := -O0 -fsanitize=address,undefined -fno-sanitize-recover=all
flavour_flags_fuzz := $(flavour_flags_asan) -O1 -fsanitize=fuzzer-no-link -w
build/fuzz/%: CXX := clang++

core_sources := $(wildcard module/core/*/*.cpp module/bridge/*.cpp \
	userspace/native/*.cpp userspace/lib/*.cpp)
cli_sources := $(sort $(core_sources) $(wildcard userspace/*/*.cpp))
# The catalog once more, against the checker's seam.
model_sources := $(filter-out %/settings.cpp,$(wildcard module/core/catalog/*.cpp)) \
	$(wildcard userspace/checker/platform/*.cpp)

# $(call objects,FLAVOUR,SOURCES)
objects = $(patsubst %.cpp,$(out)/$(1)/%.o,$(2))

# $(call compile,FLAVOUR,FLAGS)
define compile
$(call say,CXX,$@)
$(Q)mkdir -p $(@D)
$(Q)$(CXX) $(cxx_flags) $(flavour_flags_$(1)) $(2) -MMD -MP -c -o $@ $<
endef

# $(call flavour_rules,FLAVOUR,PRECOMPILED_HEADER). The core includes no library.
define flavour_rules
$(out)/$(1)/module/%.o: module/%.cpp mk/userspace.mk
	$$(call compile,$(1))
$(out)/$(1)/%.o: %.cpp mk/userspace.mk $(2:%=$(out)/$(1)/%.gch)
	$$(call compile,$(1),$(2:%=-include $(out)/$(1)/%))
$(out)/$(1)/mk/precompiled.hpp.gch: mk/precompiled.hpp mk/userspace.mk
	$$(call compile,$(1))
	$$(Q)cp $$< $$(@D)
endef
$(foreach flavour,plain tsan asan,$(eval $(call flavour_rules,$(flavour),mk/precompiled.hpp)))
$(foreach flavour,model fuzz,$(eval $(call flavour_rules,$(flavour))))

# What results record of this build. The file changes only when that does.
build_id = $(shell git describe --always --exclude='*' 2>/dev/null || echo unknown) $(CXXFLAGS)
.PHONY: always
$(out)/build_id.h: always
	$(Q)mkdir -p $(@D) && echo '#define LOCKLAB_BUILD_ID R"($(build_id))"' >$@.$$$$ && \
		{ cmp -s $@.$$$$ $@ && rm $@.$$$$ || mv $@.$$$$ $@; }
$(foreach flavour,plain asan,$(out)/$(flavour)/userspace/experiments/environment.o) \
build/lint/userspace/experiments/environment.cpp.ok: $(out)/build_id.h

CHART_JS ?= /usr/share/javascript/chart.js/chart.min.js
%/results/embedded.o %/results/embedded.cpp.ok: private includes += -DLOCKLAB_CHART_JS='"$(CHART_JS)"'
$(out)/plain/userspace/results/embedded.o: $(wildcard $(CHART_JS)) \
	$(addprefix userspace/results/,result.schema.json page.html page.css page.js)

# $(call link,FLAGS)
define link
$(call say,LD,$@)
$(Q)$(CXX) -pthread $(LDFLAGS) -o $@ $^ $(libraries) $(1)
endef

cli_objects := $(call objects,model,$(model_sources)) $(call objects,plain,$(cli_sources))

.PHONY: cli
cli: $(out)/locklab

# A user's lock is a shared library that calls back into the program.
$(out)/locklab: $(cli_objects)
	$(call link,-rdynamic)

# For scripts/vm --arch arm64, against that guest's own libraries.
arm64_usr = $(dir $(shell scripts/fetch arm64))root/usr
arm64_flags = CPPFLAGS="-Wno-psabi -isystem $(arm64_usr)/include" \
	LDFLAGS="$(addsuffix $(arm64_usr)/lib/aarch64-linux-gnu,-L -Wl$(comma)-rpath-link=)"
comma := ,
.PHONY: cli-arm64
cli-arm64:
	$(Q)$(MAKE) cli out=build/arm64 CXX=aarch64-linux-gnu-g++ $(arm64_flags)

-include $(shell find $(addprefix $(out)/,plain model tsan asan fuzz) -name '*.d' 2>/dev/null)
