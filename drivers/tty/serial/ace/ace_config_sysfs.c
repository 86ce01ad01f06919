// SPDX-License-Identifier: GPL-2.0
/* The boards that users have described, and the sysfs files that add and delete them. */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/capability.h>
#include <linux/mutex.h>
#include <linux/security.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "ace_board.h"
#include "ace_compat.h"
#include "ace_config.h"

#define ACE_ECHO_LENGTH	100

struct ace_described {
	struct list_head node;
	struct platform_device *pdev;
	resource_size_t address;
};

static LIST_HEAD(ace_described_boards);
static DEFINE_MUTEX(ace_described_mutex);

static struct ace_errmsg ace_last_refusal;
static DEFINE_MUTEX(ace_last_refusal_mutex);

/* One line, with the user's own text made safe for the log. */
void ace_report_refusal(const char *what, const char *text, const struct ace_errmsg *msg)
{
	int length = min_t(size_t, strcspn(text, "\r\n"), ACE_ECHO_LENGTH);

	pr_err("%s '%*pEhp' refused: %s\n", what, length, text, msg->text);
	guard(mutex)(&ace_last_refusal_mutex);
	ace_last_refusal = *msg;
}

/* The kernel asks this itself only for module_param_hw(). */
int ace_check_lockdown(struct ace_errmsg *msg)
{
	if (security_locked_down(LOCKDOWN_MODULE_PARAMETERS))
		return ace_refuse(msg, -EPERM,
				  "a locked-down kernel lets no one name an address; turn off Secure Boot");
	return 0;
}

int ace_runtime_add(const struct ace_board_desc *desc, struct ace_errmsg *msg)
{
	struct platform_device *pdev;
	struct ace_described *board;

	if (desc->address[0] && ace_check_lockdown(msg))
		return -EPERM;
	board = kzalloc_obj(*board);
	if (!board)
		return ace_refuse(msg, -ENOMEM, "out of memory");

	guard(mutex)(&ace_described_mutex);
	pdev = ace_board_add(desc, NULL, msg);
	if (IS_ERR(pdev)) {
		kfree(board);
		return PTR_ERR(pdev);
	}
	board->pdev = pdev;
	board->address = desc->address[0];
	list_add(&board->node, &ace_described_boards);
	return 0;
}

static void ace_delete(struct ace_described *board)
{
	list_del(&board->node);
	platform_device_unregister(board->pdev);
	kfree(board);
}

static int ace_delete_at(resource_size_t address, struct ace_errmsg *msg)
{
	struct ace_described *board;

	guard(mutex)(&ace_described_mutex);
	list_for_each_entry(board, &ace_described_boards, node) {
		if (board->address == address) {
			ace_delete(board);
			return 0;
		}
	}
	return ace_refuse(msg, -ENODEV,
			  "no described board starts at %#llx; give the address of its first port",
			  (u64)address);
}

void ace_runtime_delete_all(void)
{
	struct ace_described *board, *next;

	guard(mutex)(&ace_described_mutex);
	list_for_each_entry_safe(board, next, &ace_described_boards, node)
		ace_delete(board);
}

static int ace_check_writer(const char *buf, size_t count, struct ace_errmsg *msg)
{
	if (!capable(CAP_SYS_ADMIN))
		return ace_refuse(msg, -EPERM, "only root may do that");
	if (strlen(buf) + 1 < count)
		return ace_refuse(msg, -EINVAL, "it holds a NUL; give one line of plain ASCII");
	return 0;
}

static ssize_t new_board_store(struct device_driver *driver, const char *buf, size_t count)
{
	struct ace_description asked;
	struct ace_errmsg msg;
	int err;

	err = ace_check_writer(buf, count, &msg) ?: ace_parse_desc(buf, &asked, &msg);
	if (!err && asked.pnp_id[0])
		err = ace_params_allow_pnp(&msg) ?: ace_pnp_add(&asked, &msg);
	else if (!err)
		err = ace_runtime_add(&asked.board, &msg);
	if (!err)
		return count;
	ace_report_refusal("new_board", buf, &msg);
	return err;
}
static DRIVER_ATTR_WO(new_board);

static ssize_t delete_board_store(struct device_driver *driver, const char *buf, size_t count)
{
	resource_size_t address;
	struct ace_errmsg msg;
	int err;

	err = ace_check_writer(buf, count, &msg) ?: ace_parse_address(buf, &address, &msg) ?:
	      ace_delete_at(address, &msg);
	if (!err)
		return count;
	ace_report_refusal("delete_board", buf, &msg);
	return err;
}
static DRIVER_ATTR_WO(delete_board);

static ssize_t last_refusal_show(struct device_driver *driver, char *buf)
{
	guard(mutex)(&ace_last_refusal_mutex);
	return sysfs_emit(buf, "%s\n", ace_last_refusal.text);
}

static struct driver_attribute driver_attr_last_refusal = __ATTR_RO_MODE(last_refusal, 0400);

static const struct driver_attribute *const ace_runtime_files[] = {
	&driver_attr_last_refusal,
	&driver_attr_new_board,
	&driver_attr_delete_board,
};

/* Not among the driver's groups: they must go before the boards do, and the boards before it. */
int ace_runtime_open(void)
{
	unsigned int i;
	int err = 0;

	for (i = 0; i < ARRAY_SIZE(ace_runtime_files) && !err; i++)
		err = driver_create_file(&ace_board_driver.driver, ace_runtime_files[i]);
	return err;
}

void ace_runtime_close(void)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(ace_runtime_files); i++)
		driver_remove_file(&ace_board_driver.driver, ace_runtime_files[i]);
}
