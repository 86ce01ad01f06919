// SPDX-License-Identifier: GPL-2.0
/* Boards described by module parameters. io=, irq= and so on are rewritten as a board= text. */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/moduleparam.h>
#include <linux/slab.h>

#include "ace_board.h"
#include "ace_config.h"
#include "ace_pnp.h"
#include "ace_port.h"

#define ACE_MAX_BOARDS	64

struct ace_words {
	char *word[ACE_MAX_BOARDS];
	unsigned int count;
};

static struct ace_words ace_io, ace_irq, ace_chip, ace_clock, ace_boards, ace_pnp_ids;
static unsigned int ace_boards_before_io;
static unsigned int ace_spare;

static int ace_words_add(struct ace_words *words, const char *value, const struct kernel_param *kp)
{
	struct kernel_param slot = *kp;
	int err;

	if (words->count == ACE_MAX_BOARDS) {
		pr_err("%s= is given more than %d times; use new_board for the rest\n", kp->name,
		       ACE_MAX_BOARDS);
		return -EINVAL;
	}
	slot.arg = &words->word[words->count];
	err = param_set_charp(value, &slot);
	if (!err)
		words->count++;
	return err;
}

static int ace_set_board(const char *value, const struct kernel_param *kp)
{
	if (!ace_io.count)
		ace_boards_before_io++;
	return ace_words_add(kp->arg, value, kp);
}

/* The value may be cut up in place, as param_array() does. */
static int ace_set_list(const char *value, const struct kernel_param *kp)
{
	char *rest = (char *)value;
	int err = 0;

	while (rest && !err)
		err = ace_words_add(kp->arg, strsep(&rest, ","), kp);
	return err;
}

static void ace_free_words(void *arg)
{
	struct ace_words *words = arg;

	while (words->count)
		param_ops_charp.free(&words->word[--words->count]);
}

static const struct kernel_param_ops ace_board_ops = {
	.set	= ace_set_board,
	.free	= ace_free_words,
};

static const struct kernel_param_ops ace_list_ops = {
	.set	= ace_set_list,
	.free	= ace_free_words,
};

module_param_cb(board, &ace_board_ops, &ace_boards, 0);
MODULE_PARM_DESC(board, "A board, as in tl16c554a,io=0x100,irq=5; may be repeated");
module_param_cb(io, &ace_list_ops, &ace_io, 0);
MODULE_PARM_DESC(io, "Each chip's I/O address, as in 0x100,0x300");
module_param_cb(irq, &ace_list_ops, &ace_irq, 0);
MODULE_PARM_DESC(irq, "Each chip's IRQ; 0 polls (default: auto)");
module_param_cb(chip, &ace_list_ops, &ace_chip, 0);
MODULE_PARM_DESC(chip, "Each chip's name, as in tl16c554a (default: one port, identified)");
module_param_cb(clock, &ace_list_ops, &ace_clock, 0);
MODULE_PARM_DESC(clock, "Each chip's clock, as in 14.7456MHz (default: measured)");
module_param_named(spare, ace_spare, uint, 0);
MODULE_PARM_DESC(spare, "Number of empty lines for setserial (default: 0)");
module_param_cb(pnp_id, &ace_list_ops, &ace_pnp_ids, 0);
MODULE_PARM_DESC(pnp_id, "Ids of PnP cards to take besides PNP0500 and PNP0501");

struct ace_param_board {
	char *text;
	struct ace_description parsed;
};

static struct ace_param_board *ace_parsed;
static unsigned int ace_nr_parsed;

static int ace_check_parallel(const char *name, const struct ace_words *words)
{
	if (words->count <= min(ace_io.count, 1U) || words->count == ace_io.count)
		return 0;
	pr_err("%s= has %u values and io= has %u; give one for each address\n", name, words->count,
	       ace_io.count);
	return -EINVAL;
}

/* A single value serves every chip. */
static const char *ace_entry(const struct ace_words *words, unsigned int index, const char *absent)
{
	const char *word = words->count ? words->word[words->count > 1 ? index : 0] : "";

	return *word ? word : absent;
}

/* Returns the text of one board. They come in the order given, with pnp_id= last. */
static char *ace_board_text(unsigned int position)
{
	unsigned int index = position - ace_boards_before_io;
	unsigned int nr_boards = ace_io.count + ace_boards.count;

	if (position >= nr_boards)
		return kasprintf(GFP_KERNEL, "pnp,id=%s", ace_pnp_ids.word[position - nr_boards]);
	if (position < ace_boards_before_io)
		return kstrdup(ace_boards.word[position], GFP_KERNEL);
	if (index >= ace_io.count)
		return kstrdup(ace_boards.word[position - ace_io.count], GFP_KERNEL);
	return kasprintf(GFP_KERNEL, "%s%sio=%s,irq=%s,clock=%s", ace_entry(&ace_chip, index, ""),
			 *ace_entry(&ace_chip, index, "") ? "," : "", ace_io.word[index],
			 ace_entry(&ace_irq, index, "auto"), ace_entry(&ace_clock, index, "auto"));
}

static int ace_read_board(struct ace_param_board *board, struct ace_errmsg *msg)
{
	struct ace_description *parsed = &board->parsed;
	int err = ace_parse_desc(board->text, parsed, msg);

	if (!err && parsed->pnp_id[0])
		err = ace_config_allow_pnp(msg) ?: ace_pnp_add_config(parsed, msg);
	if (!err && parsed->board.fixed_line)
		err = ace_lines_reserve(&parsed->board, msg);
	return err;
}

static int ace_reserve_lines(struct ace_param_board *board, struct ace_errmsg *msg)
{
	return board->parsed.pnp_id[0] ? 0 : ace_lines_reserve(&board->parsed.board, msg);
}

static int ace_walk_boards(int (*step)(struct ace_param_board *board, struct ace_errmsg *msg))
{
	struct ace_param_board *board;
	struct ace_errmsg msg;
	int err = 0;

	for (board = ace_parsed; board < ace_parsed + ace_nr_parsed && !err; board++) {
		err = step(board, &msg);
		if (err)
			ace_config_log_error("board", board->text, &msg);
	}
	return err;
}

/* Touches no hardware, so a malformed parameter fails the load before anything is claimed. */
int ace_params_read(void)
{
	unsigned int count = ace_io.count + ace_boards.count + ace_pnp_ids.count;

	if (ace_check_parallel("irq", &ace_irq) || ace_check_parallel("chip", &ace_chip) ||
	    ace_check_parallel("clock", &ace_clock))
		return -EINVAL;

	ace_parsed = kvcalloc(count, sizeof(*ace_parsed), GFP_KERNEL);
	if (!ace_parsed)
		return -ENOMEM;
	for (; ace_nr_parsed < count; ace_nr_parsed++) {
		ace_parsed[ace_nr_parsed].text = ace_board_text(ace_nr_parsed);
		if (!ace_parsed[ace_nr_parsed].text)
			return -ENOMEM;
	}
	return ace_walk_boards(ace_read_board) ?: ace_walk_boards(ace_reserve_lines);
}

static int ace_add_spares(void)
{
	const struct ace_board_desc desc = { .nr_ports = ace_spare };
	struct ace_errmsg msg;
	int err;

	if (ace_spare > ACE_NR_LINES)
		err = ace_refuse(&msg, -EINVAL, "there are only %d lines", ACE_NR_LINES);
	else
		err = ace_spare ? ace_config_add(&desc, &msg) : 0;
	if (err)
		pr_err("spare=%u refused: %s\n", ace_spare, msg.text);
	return err;
}

/* The load fails only if every board does. A PnP id never fails: its card may be bound later. */
int ace_params_add_boards(void)
{
	bool search = ace_want_pnp > 0 || (ace_want_pnp && !ace_nr_parsed);
	struct ace_param_board *board;
	struct ace_errmsg msg;
	bool any_added = false;
	int err = 0;

	for (board = ace_parsed; board < ace_parsed + ace_nr_parsed; board++) {
		search |= board->parsed.pnp_id[0];
		err = board->parsed.pnp_id[0] ? 0 : ace_config_add(&board->parsed.board, &msg);
		if (err)
			ace_config_log_error("board", board->text, &msg);
		any_added |= !err;
	}
	if (err && !any_added)
		return err;
	/* Cards come last, so that adding one renames no other port. */
	return ace_add_spares() ?: search ? ace_pnp_search() : 0;
}

void ace_params_free(void)
{
	while (ace_nr_parsed)
		kfree(ace_parsed[--ace_nr_parsed].text);
	kvfree(ace_parsed);
	ace_lines_unreserve_all();
}
