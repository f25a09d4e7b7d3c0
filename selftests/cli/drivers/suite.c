// SPDX-License-Identifier: GPL-2.0-only
/* A KUnit suite that drives a small driver's entry points. */
#include <kunit/test.h>
#include <linux/module.h>
#include <linux/workqueue.h>

struct counter {
	struct work_struct work;
	struct mutex lock;
	int value;
};

static bool is_loaded;

static void add_one(struct counter *it)
{
	mutex_lock(&it->lock);
	it->value++;
	mutex_unlock(&it->lock);
}

static void add_later(struct work_struct *work)
{
	add_one(container_of(work, struct counter, work));
}

static int set_up(struct kunit *test)
{
	struct counter *it = kunit_kzalloc(test, sizeof(*it), GFP_KERNEL);

	KUNIT_ASSERT_TRUE(test, is_loaded);
	INIT_WORK(&it->work, add_later);
	mutex_init(&it->lock);
	test->priv = it;
	return 0;
}

static void both_count(struct kunit *test)
{
	struct counter *it = test->priv;

	schedule_work(&it->work);
	add_one(it);
	flush_work(&it->work);
	KUNIT_EXPECT_EQ(test, it->value, 2);
}

static void cancelled_work_may_not_count(struct kunit *test)
{
	struct counter *it = test->priv;

	schedule_work(&it->work);
	cancel_work_sync(&it->work);
	KUNIT_EXPECT_EQ(test, it->value, 0); /* it may have run */
}

static void work_outlives_its_test(struct kunit *test)
{
	schedule_work(&((struct counter *)test->priv)->work);
}

static struct kunit_case cases[] = { KUNIT_CASE(both_count),
				     KUNIT_CASE(cancelled_work_may_not_count),
				     KUNIT_CASE(work_outlives_its_test),
				     {} };
static struct kunit_suite suite = { .name = "counter", .init = set_up, .test_cases = cases };
kunit_test_suite(suite);

static int __init load(void)
{
	is_loaded = true;
	return 0;
}
module_init(load);

MODULE_LICENSE("GPL");
