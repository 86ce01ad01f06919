// SPDX-License-Identifier: GPL-2.0
/* The boards that the user has described, and the driver's files in sysfs that change them. */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/capability.h>
#include <linux/mutex.h>
#include <linux/slab.h>

#include "internal.h"

/* The most of a user's text that the log repeats. */
#define ACE_QUOTE_LENGTH	100

static int ace_check_port(const struct ace_description *description, unsigned int index,
			  unsigned int stored_address, struct ace_errmsg *msg)
{
	const struct ace_control_ops *ops = ace_control_ops(description);
	u64 address = description->board.address[index];
	int irq = description->board.irq[index];

	if (!ops->enable && address != stored_address)
		return ace_refuse(msg, -EINVAL,
				  "the %s has %#x where %#llx is given, and cannot be moved; leave out io=",
				  description->known->name, stored_address, address);
	if (!ops->enable)
		return 0;
	if (address < ACE_FIRST_IO || address >= ACE_ISA_SPAN)
		return ace_refuse(msg, -EINVAL,
				  "port %u cannot be at %#llx; check control=, or give io= from 0x100 to 0x3f8",
				  index, address);
	if (irq && (irq >= BITS_PER_TYPE(ops->irqs) || !(ops->irqs & BIT(irq))))
		return ace_refuse(msg, -EINVAL,
				  "port %u cannot have IRQ %d; give irq= as 3 to 7, 9 to 12, 15, or 0 to poll",
				  index, irq);
	return 0;
}

static int ace_refuse_model(const struct ace_description *description, u8 model_id,
			    struct ace_errmsg *msg)
{
	const struct ace_known_board *model;
	unsigned int i;

	for (i = 0; (model = ace_known_board_at(i)); i++)
		if (model->control == description->known->control && model->model_id == model_id)
			return ace_refuse(msg, -EINVAL,
					  "the board is a %s, not a %s; give that name",
					  model->name, description->known->name);
	return ace_control_result(-ENODEV, description, msg);
}

/* What the user gave goes before what is stored. */
static int ace_use_stored(struct ace_description *description,
			  const struct ace_stored_config *stored, struct ace_errmsg *msg)
{
	struct ace_board_desc *desc = &description->board;
	const bool *given = description->given;
	int irq, first_irq = desc->irq[0];
	struct ace_errmsg reason;
	unsigned int i;

	if (stored->model_id != description->known->model_id)
		return ace_refuse_model(description, stored->model_id, msg);
	for (i = 0; i < desc->nr_ports; i++) {
		irq = desc->irq_per_port ? desc->irq[i] : first_irq;
		desc->irq[i] = irq == ACE_IRQ_AUTO ? stored->irq[i] : irq;
		description->irq_missing |= irq == ACE_IRQ_AUTO && !stored->irq[i];
		if (!given[ACE_KEY_IO])
			desc->address[i] = stored->address[i];
		if (!given[ACE_KEY_CLOCK])
			desc->port_clock[i] = stored->clock[i];
		if (!given[ACE_KEY_INTERFACE] && description->known->has_interface)
			description->interface[i] = stored->interface[i];
		if (ace_check_port(description, i, stored->address[i], msg))
			return -EINVAL;
	}
	desc->irq_per_port = true;
	ace_desc_follow_interfaces(description);
	if (!given[ACE_KEY_STATUS])
		desc->status[0] = stored->status;
	if (!ace_complete_desc(desc, msg))
		return 0;
	if (given[ACE_KEY_IO] || !ace_control_ops(description)->enable)
		return -EINVAL;
	reason = *msg;
	return ace_refuse(msg, -EINVAL, "%s; if the board's EEPROM is blank, give io= and irq=",
			  reason.text);
}

/*
 * Asks the hardware for what a user's description leaves to it. No port is sought from the I/O
 * address @end on.
 */
int ace_board_resolve(struct ace_description *description, unsigned int end, struct ace_errmsg *msg)
{
	struct ace_stored_config stored = { };
	int err;

	if (description->given[ACE_KEY_SPARE])
		return 0;
	if (ace_check_lockdown(msg))
		return -EPERM;
	if (description->control) {
		err = ace_control_read(description, &stored, msg);
		if (err)
			return err;
		return ace_use_stored(description, &stored, msg);
	}
	if (description->auto_ports || description->auto_status)
		return ace_scan_complete(description, end, msg);
	return 0;
}

LIST_HEAD(ace_user_boards);
static struct ace_errmsg ace_last_refusal;
/* Guards both. The load has no need of it, since the files in sysfs come later. */
static DEFINE_MUTEX(ace_config_mutex);

/* Logs @msg along with the user's own @text, escaped. Returns @err. */
int ace_config_refuse(int err, const char *what, const char *text, const struct ace_errmsg *msg)
{
	int length = min_t(size_t, strcspn(text, "\r\n"), ACE_QUOTE_LENGTH);

	pr_err("%s '%*pEhp' refused: %s\n", what, length, text, msg->text);
	guard(mutex)(&ace_config_mutex);
	ace_last_refusal = *msg;
	return err;
}

struct ace_user_board *ace_parse_board(const char *text, struct ace_errmsg *msg)
{
	struct ace_user_board *board = kzalloc_obj(*board);

	if (!board)
		return ERR_PTR(ace_refuse(msg, -ENOMEM, "out of memory"));
	if (!ace_parse_desc(text, &board->description, msg))
		return board;
	kfree(board);
	return ERR_PTR(-EINVAL);
}

void ace_delete_board(struct ace_user_board *board)
{
	list_del(&board->node);
	if (board->err)
		ace_lines_unreserve(&board->description.board);
	platform_device_unregister(board->pdev);
	kfree(board);
}

/* Takes a board that ace_board_resolve() has completed. */
int ace_bring_up(struct ace_user_board *board)
{
	struct platform_device *pdev;

	pdev = ace_board_add(&board->description, NULL, NULL, &board->refusal);
	if (IS_ERR(pdev))
		return PTR_ERR(pdev);
	board->pdev = pdev;
	board->description.board.line = ace_board_first_line(pdev);
	return 0;
}

static struct ace_user_board *ace_find_refused(const struct ace_description *description)
{
	struct ace_user_board *board;

	list_for_each_entry(board, &ace_user_boards, node)
		if (board->err && ace_desc_same_board(&board->description, description))
			return board;
	return NULL;
}

static int ace_add_jumpered_board(struct ace_user_board *board)
{
	struct ace_board_desc *desc = &board->description.board;
	int err = ace_board_resolve(&board->description, ACE_LAST_IO, &board->refusal);
	struct ace_user_board *refused = ace_find_refused(&board->description);

	if (refused && !desc->fixed_line && desc->nr_ports <= refused->description.board.nr_ports) {
		desc->line = refused->description.board.line;
		desc->fixed_line = ace_lines_are_free(desc);
	}
	if (err)
		return err;
	return ace_bring_up(board);
}

/* A refusal is kept only for a board of the configuration file. */
static int ace_config_add(const char *text, struct ace_errmsg *msg)
{
	struct ace_user_board *board = ace_parse_board(text, msg), *refused;
	struct ace_description *description;
	bool keeps_refusal;
	int err;

	if (IS_ERR(board))
		return PTR_ERR(board);
	description = &board->description;
	guard(mutex)(&ace_config_mutex);
	err = description->pnp_id[0] ? ace_pnp_add_card(description, &board->refusal) :
				       ace_add_jumpered_board(board);
	*msg = board->refusal;
	board->err = err;
	keeps_refusal = err && description->given[ACE_KEY_MANAGED];
	while ((!err || keeps_refusal) && (refused = ace_find_refused(description)))
		ace_delete_board(refused);
	if (keeps_refusal && description->auto_ports)
		description->board.nr_ports = ACE_BOARD_PORTS;
	if (keeps_refusal)
		ace_lines_reserve(&description->board, &board->refusal);
	if (keeps_refusal || board->pdev)
		list_add_tail(&board->node, &ace_user_boards);
	else
		kfree(board);
	return err;
}

/* An address is a first port's or a control block's. A @line means only a board that is up. */
static int ace_config_delete_at(resource_size_t address, int line)
{
	struct ace_user_board *board, *next;
	int err = -ENODEV;

	guard(mutex)(&ace_config_mutex);
	list_for_each_entry_safe(board, next, &ace_user_boards, node) {
		const struct ace_description *each = &board->description;

		if (address ? each->board.address[0] == address || each->control == address :
			      board->pdev && each->board.line == line) {
			ace_delete_board(board);
			err = 0;
		}
	}
	return err;
}

/* A second call does nothing. */
void ace_isa_delete_boards(void)
{
	ace_pnp_exit();
	while (!list_empty(&ace_user_boards))
		ace_delete_board(list_last_entry(&ace_user_boards, struct ace_user_board, node));
}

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

static int ace_delete_named(const char *text, struct ace_errmsg *msg)
{
	struct ace_user_board *board, *next;
	resource_size_t address = 0;
	int line = 0;

	if (sysfs_streq(text, "refused")) {
		guard(mutex)(&ace_config_mutex);
		list_for_each_entry_safe(board, next, &ace_user_boards, node)
			if (board->err && board->description.given[ACE_KEY_MANAGED])
				ace_delete_board(board);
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
	return ace_store("delete_board", ace_delete_named, buf, count);
}
static DRIVER_ATTR_WO(delete_board);

static ssize_t last_refusal_show(struct device_driver *driver, char *buf)
{
	guard(mutex)(&ace_config_mutex);
	return sysfs_emit(buf, "%s\n", ace_last_refusal.text);
}

static struct driver_attribute driver_attr_last_refusal = __ATTR_RO_MODE(last_refusal, 0400);

static ssize_t refused_boards_show(struct device_driver *driver, char *buf)
{
	struct ace_user_board *board;
	int length = 0;

	guard(mutex)(&ace_config_mutex);
	list_for_each_entry(board, &ace_user_boards, node)
		if (board->err)
			length += sysfs_emit_at(buf, length, "%s %s\n", board->description.text,
						board->refusal.text);
	return ace_pnp_emit_unused(buf, length);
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
int ace_isa_create_files(void)
{
	unsigned int i;
	int err = 0;

	for (i = 0; i < ARRAY_SIZE(ace_config_files) && !err; i++)
		err = driver_create_file(&ace_board_driver.driver, ace_config_files[i]);
	return err;
}

void ace_isa_remove_files(void)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(ace_config_files); i++)
		driver_remove_file(&ace_board_driver.driver, ace_config_files[i]);
}
