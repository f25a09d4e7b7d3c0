#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# Usage: examples/demo.sh [native | kernel | report]...
#
# The tour that `make demo` runs, from the top of the tree. Its kernel part needs the module
# loaded and two CPUs, and is run in a guest.
set -eu

saved=${DEMO_RESULTS:-build/demo}
mkdir -p "$saved"
PATH=$PWD/build:$PATH

show() {
	printf '\n== %s\n$ ' "$1"
	shift
	echo "$@"
	"$@"
}

# Shows a command that must find a violation in the subject that is its last word.
show_caught() {
	status=0
	show "$@" || status=$?
	shift $(($# - 1))
	if [ "$status" -ne 1 ]; then
		echo "$1 was not caught (exit code $status)" >&2
		exit 3
	fi
	printf '\n%s was caught, as it should be.\n' "$1"
}

native() {
	rm -f "$saved"/*.json
	show "Our locks and other libraries', natively" \
		locklab bench adaptive ticket mcs ck_fas_backoff pthread_spin pthread_mutex \
		--on native --repeat 1 -o "$saved/native.json"
	show "The model checker, on a lock that is right" locklab check ticket
	show_caught "And on one that is not" locklab check broken_naive
}

kernel() {
	show "Our spinlocks and the kernel's, with interrupt handlers contending" \
		locklab bench xchg ttas cas ticket mcs clh adaptive linux_raw_spinlock linux_spinlock \
		--irq softirq,hardirq --repeat 1 -o "$saved/locks.json"
	show "Stacks" locklab bench stack_locked stack_tagged stack_hazard stack_elimination \
		--irq softirq,hardirq --repeat 1 -o "$saved/stacks.json"
	show "The request queue" locklab queue --threads 4 --requests 20000 -o "$saved/queue.json"
	# This fault shows even where a busy host runs the vCPUs by turns, which hides a race.
	show_caught "A lock that leaves interrupts on" locklab bench --irq hardirq --watchdog 100ms \
		--repeat 1 -o "$saved/broken.json" broken_irq_unsafe
}

report() {
	show "All that as a page" locklab report "$saved"/*.json -o "$saved/report.html"
}

[ $# -ne 0 ] || set -- native kernel report
for part; do
	case $part in
	native) native ;;
	kernel) kernel ;;
	report) report ;;
	*) echo "usage: examples/demo.sh [native | kernel | report]..." >&2 && exit 2 ;;
	esac
done
