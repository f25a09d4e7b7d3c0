#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# The tour that `make demo` runs in a guest. It needs the module loaded, two
# CPUs, and locklab on the PATH.
set -eu

saved=build/demo
mkdir -p $saved

show() {
	printf '\n== %s\n$ ' "$1"
	shift
	echo "$@"
	"$@"
}

show "Our spinlocks and the kernel's, with interrupt handlers contending" \
	locklab bench xchg ttas cas ticket mcs clh adaptive linux_raw_spinlock linux_spinlock \
	--irq softirq,hardirq --repeat 1 -o $saved/locks.json
show "Stacks" locklab bench stack_locked stack_tagged stack_hazard stack_elimination \
	--irq softirq,hardirq --repeat 1 -o $saved/stacks.json
show "The request queue" locklab queue --threads 4 --requests 20000 -o $saved/queue.json

status=0
show "A broken lock" locklab bench broken_naive -o $saved/broken.json || status=$?
if [ "$status" -ne 1 ]; then
	echo "broken_naive was not caught (exit code $status)" >&2
	exit 3
fi
printf '\nbroken_naive was caught, as it should be.\n'

show "All that as a page" locklab report $saved/locks.json $saved/stacks.json $saved/queue.json \
	$saved/broken.json -o $saved/report.html
