// SPDX-License-Identifier: GPL-2.0
/* The boards that the user has described, and the sysfs files that add and delete them. */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/capability.h>
#include <linux/moduleparam.h>
#include <linux/mutex.h>
#include <linux/slab.h>

#include "ace_board.h"
#include "ace_compat.h"
#include "ace_config.h"
#include "ace_pnp.h"

/* The most of a user's text that the log repeats. */
#define ACE_QUOTE_LENGTH	100

int ace_want_pnp = -1;
module_param_named(isapnp, ace_want_pnp, bint, 0444);
MODULE_PARM_DESC(isapnp, "Look for ISA PnP cards (default: unless a board is described)");

struct ace_user_board {
	struct list_head node;
	struct platform_device *pdev;
	resource_size_t address;
};

static LIST_HEAD(ace_user_boards);
static DEFINE_MUTEX(ace_user_boards_mutex);

static struct ace_errmsg ace_last_error;
static DEFINE_MUTEX(ace_last_error_mutex);

/* Logs @msg along with the user's own @text, escaped. */
void ace_config_log_error(const char *what, const char *text, const struct ace_errmsg *msg)
{
	int length = min_t(size_t, strcspn(text, "\r\n"), ACE_QUOTE_LENGTH);

	pr_err("%s '%*pEhp' refused: %s\n", what, length, text, msg->text);
	guard(mutex)(&ace_last_error_mutex);
	ace_last_error = *msg;
}

int ace_config_allow_pnp(struct ace_errmsg *msg)
{
	return ace_want_pnp ? 0 : ace_refuse(msg, -EINVAL, "isapnp=0 rules out PnP; leave it out");
}

int ace_config_add(const struct ace_board_desc *desc, struct ace_errmsg *msg)
{
	struct platform_device *pdev;
	struct ace_user_board *board;

	if (desc->address[0] && ace_check_lockdown(msg))
		return -EPERM;
	board = kzalloc_obj(*board);
	if (!board)
		return ace_refuse(msg, -ENOMEM, "out of memory");

	guard(mutex)(&ace_user_boards_mutex);
	pdev = ace_board_add(desc, NULL, NULL, msg);
	if (IS_ERR(pdev)) {
		kfree(board);
		return PTR_ERR(pdev);
	}
	board->pdev = pdev;
	board->address = desc->address[0];
	list_add(&board->node, &ace_user_boards);
	return 0;
}

static void ace_config_delete(struct ace_user_board *board)
{
	list_del(&board->node);
	platform_device_unregister(board->pdev);
	kfree(board);
}

static int ace_config_delete_at(resource_size_t address, struct ace_errmsg *msg)
{
	struct ace_user_board *board;

	guard(mutex)(&ace_user_boards_mutex);
	list_for_each_entry(board, &ace_user_boards, node) {
		if (board->address == address) {
			ace_config_delete(board);
			return 0;
		}
	}
	return ace_refuse(msg, -ENODEV,
			  "no described board starts at %#llx; give the address of its first port",
			  (u64)address);
}

void ace_config_delete_all(void)
{
	struct ace_user_board *board, *next;

	guard(mutex)(&ace_user_boards_mutex);
	list_for_each_entry_safe(board, next, &ace_user_boards, node)
		ace_config_delete(board);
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
	struct ace_description parsed;
	struct ace_errmsg msg;
	int err;

	err = ace_check_writer(buf, count, &msg) ?: ace_parse_desc(buf, &parsed, &msg);
	if (!err && parsed.pnp_id[0])
		err = ace_config_allow_pnp(&msg) ?: ace_pnp_add_card(&parsed, &msg);
	else if (!err)
		err = ace_config_add(&parsed.board, &msg);
	if (!err)
		return count;
	ace_config_log_error("new_board", buf, &msg);
	return err;
}
static DRIVER_ATTR_WO(new_board);

static ssize_t delete_board_store(struct device_driver *driver, const char *buf, size_t count)
{
	resource_size_t address;
	struct ace_errmsg msg;
	int err;

	err = ace_check_writer(buf, count, &msg) ?: ace_parse_address(buf, &address, &msg) ?:
	      ace_config_delete_at(address, &msg);
	if (!err)
		return count;
	ace_config_log_error("delete_board", buf, &msg);
	return err;
}
static DRIVER_ATTR_WO(delete_board);

static ssize_t last_refusal_show(struct device_driver *driver, char *buf)
{
	guard(mutex)(&ace_last_error_mutex);
	return sysfs_emit(buf, "%s\n", ace_last_error.text);
}

static struct driver_attribute driver_attr_last_refusal = __ATTR_RO_MODE(last_refusal, 0400);

static const struct driver_attribute *const ace_config_files[] = {
	&driver_attr_last_refusal,
	&driver_attr_new_board,
	&driver_attr_delete_board,
};

/* Not driver groups: unloading must remove these files, then the boards, then the driver. */
int ace_config_create_files(void)
{
	unsigned int i;
	int err = 0;

	for (i = 0; i < ARRAY_SIZE(ace_config_files) && !err; i++)
		err = driver_create_file(&ace_board_driver.driver, ace_config_files[i]);
	return err;
}

void ace_config_remove_files(void)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(ace_config_files); i++)
		driver_remove_file(&ace_board_driver.driver, ace_config_files[i]);
}
