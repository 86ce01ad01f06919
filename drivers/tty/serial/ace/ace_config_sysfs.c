// SPDX-License-Identifier: GPL-2.0
/* The driver's files in sysfs, which add, delete and look for boards. */
#include <linux/capability.h>
#include <linux/mutex.h>

#include "ace_board.h"
#include "ace_compat.h"
#include "ace_config.h"

static struct ace_scan_report ace_last_scan;
/* Guards it, but for its percent. */
static DEFINE_MUTEX(ace_last_scan_mutex);

/* Does what a write to the file @name asks for, and logs any refusal. */
static ssize_t ace_store(const char *name, int (*act)(const char *text, struct ace_errmsg *msg),
			 const char *buf, size_t count)
{
	struct ace_errmsg msg;
	int err;

	if (!capable(CAP_SYS_ADMIN))
		err = ace_refuse(&msg, -EPERM, "only root may do that");
	else if (strlen(buf) + 1 < count)
		err = ace_refuse(&msg, -EINVAL, "it holds a NUL; give one line of plain ASCII");
	else
		err = act(buf, &msg);
	return err ? ace_config_refuse(err, name, buf, &msg) : (ssize_t)count;
}

static ssize_t new_board_store(struct device_driver *driver, const char *buf, size_t count)
{
	return ace_store("new_board", ace_config_add, buf, count);
}
static DRIVER_ATTR_WO(new_board);

static int ace_delete_board(const char *text, struct ace_errmsg *msg)
{
	resource_size_t address = 0;
	int line = 0;

	if (sysfs_streq(text, "refused")) {
		ace_config_forget_managed_refusals();
		return 0;
	}
	if (sscanf(text, "ttyS%d", &line) != 1 && ace_parse_address(text, &address, msg))
		return -EINVAL;
	if (ace_config_delete_at(address, line) && ace_pnp_remove_board(address))
		return ace_refuse(msg, -ENODEV,
				  "no described board starts at %*pEhp; give the address of its first port",
				  (int)strcspn(text, "\r\n"), text);
	return 0;
}

static ssize_t delete_board_store(struct device_driver *driver, const char *buf, size_t count)
{
	return ace_store("delete_board", ace_delete_board, buf, count);
}
static DRIVER_ATTR_WO(delete_board);

static ssize_t last_refusal_show(struct device_driver *driver, char *buf)
{
	guard(mutex)(&ace_config_mutex);
	return sysfs_emit(buf, "%s\n", ace_last_refusal.text);
}

static struct driver_attribute driver_attr_last_refusal = __ATTR_RO_MODE(last_refusal, 0400);

static void ace_emit_refused(void *buf, const struct ace_description *description,
			     const char *reason)
{
	sysfs_emit_at(buf, strlen(buf), "%s %s\n", description->text, reason);
}

static ssize_t refused_boards_show(struct device_driver *driver, char *buf)
{
	*buf = '\0';
	ace_config_show_refused(ace_emit_refused, buf);
	ace_pnp_config_show_unused(ace_emit_refused, buf);
	return strlen(buf);
}
static DRIVER_ATTR_RO(refused_boards);

static int ace_scan(const char *text, struct ace_errmsg *msg)
{
	int err = ace_check_lockdown(msg);

	if (err)
		return err;

	guard(mutex)(&ace_last_scan_mutex);
	ace_last_scan.text[0] = '\0';
	err = ace_scan_range(text, &ace_last_scan, msg);
	if (err)
		ace_last_scan.text[0] = '\0';
	WRITE_ONCE(ace_last_scan.percent, 0);
	return err;
}

static ssize_t scan_store(struct device_driver *driver, const char *buf, size_t count)
{
	return ace_store("scan", ace_scan, buf, count);
}

static ssize_t scan_show(struct device_driver *driver, char *buf)
{
	guard(mutex)(&ace_last_scan_mutex);
	return strscpy(buf, ace_last_scan.text, PAGE_SIZE);
}

static struct driver_attribute driver_attr_scan = __ATTR_RW_MODE(scan, 0600);

static ssize_t scan_progress_show(struct device_driver *driver, char *buf)
{
	return sysfs_emit(buf, "%u\n", READ_ONCE(ace_last_scan.percent));
}
static DRIVER_ATTR_RO(scan_progress);

static ssize_t find_cards_store(struct device_driver *driver, const char *buf, size_t count)
{
	return ace_store("find_cards", ace_pnp_find_cards, buf, count);
}
static DRIVER_ATTR_WO(find_cards);

static ssize_t take_cards_store(struct device_driver *driver, const char *buf, size_t count)
{
	return ace_store("take_cards", ace_pnp_take_cards, buf, count);
}
static DRIVER_ATTR_WO(take_cards);

static ssize_t first_line_show(struct device_driver *driver, char *buf)
{
	return sysfs_emit(buf, "%u\n", ace_lines_first());
}
static DRIVER_ATTR_RO(first_line);

static const struct driver_attribute *const ace_config_files[] = {
	&driver_attr_last_refusal,
	&driver_attr_refused_boards,
	&driver_attr_scan_progress,
	&driver_attr_scan,
	&driver_attr_find_cards,
	&driver_attr_take_cards,
	&driver_attr_first_line,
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
