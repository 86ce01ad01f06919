// SPDX-License-Identifier: GPL-2.0
/*
 * Collects the module's parameters, and adds their boards. Every key of a description is a
 * parameter too, since the kernel would load the module in spite of one that it does not know.
 */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/module.h>

#include "internal.h"

static struct ace_param ace_params[ACE_MAX_PARAMS];
static unsigned int ace_nr_params;

/*
 * A module's values arrive in order, as pointers into the one text that modprobe gave. Between two
 * of them lie the words that the kernel has dropped, among which a comment may begin.
 */
static const char *ace_last_value;

static int ace_set_key(const char *value, const struct kernel_param *kp)
{
	struct ace_param *param = &ace_params[ace_nr_params];
	struct kernel_param slot = *kp;
	int err;

	if (ace_nr_params == ACE_MAX_PARAMS) {
		pr_err("there are more than %d parameters; describe the boards in /etc/ace_uart.conf\n",
		       ACE_MAX_PARAMS);
		return -EINVAL;
	}
	param->key = kp->name + strlen(MODULE_PARAM_PREFIX "");
	param->after_hash = *param->key == '#';
	if (kp->mod && value && ace_last_value)
		param->after_hash = memchr(ace_last_value, '#', value - ace_last_value);
	ace_last_value = value ?: ace_last_value;
	slot.arg = &param->value;
	err = value ? param_set_charp(value, &slot) : 0;
	if (!err)
		ace_nr_params++;
	return err;
}

static void ace_free_params(void *unused)
{
	while (ace_nr_params)
		param_ops_charp.free(&ace_params[--ace_nr_params].value);
}

static const struct kernel_param_ops ace_key_ops = {
	.flags	= KERNEL_PARAM_OPS_FL_NOARG,
	.set	= ace_set_key,
	.free	= ace_free_params,
};

#define ACE_WORD(word) \
	{ .name = MODULE_PARAM_PREFIX word, .mod = THIS_MODULE, .ops = &ace_key_ops, .level = -1 }

/* module_param_cb() would take only names that are C's too. */
static const struct kernel_param ace_words[] __used __section("__param")
__aligned(__alignof__(struct kernel_param)) = {
	ACE_WORD("board"), ACE_WORD("pnp_id"), ACE_WORD("spare"), ACE_WORD("chip"), ACE_WORD("io"),
	ACE_WORD("irq"), ACE_WORD("clock"), ACE_WORD("control"), ACE_WORD("mem"), ACE_WORD("shift"),
	ACE_WORD("io_width"), ACE_WORD("big_endian"), ACE_WORD("ports"), ACE_WORD("serial"),
	ACE_WORD("id"), ACE_WORD("intn"), ACE_WORD("out2"), ACE_WORD("status"),
	ACE_WORD("status_type"), ACE_WORD("enable"), ACE_WORD("interface"), ACE_WORD("skip_test"),
	ACE_WORD("console"), ACE_WORD("line"), ACE_WORD("replace"), ACE_WORD("rs485"),
	ACE_WORD("rs485_delay_before"), ACE_WORD("rs485_delay_after"),
	ACE_WORD("rs485_rx_during_tx"), ACE_WORD("fifo"), ACE_WORD("rx_trig_bytes"),
	ACE_WORD("rx_idle_bits"), ACE_WORD("xmit_fifo_size"), ACE_WORD("low_latency"),
	ACE_WORD("fourport"), ACE_WORD("spd"), ACE_WORD("divisor"), ACE_WORD("close_delay"),
	ACE_WORD("closing_wait"), ACE_WORD("open_pins"),
	/* These are no keys, but change the meaning of what is beside them. */
	ACE_WORD("#"), ACE_WORD("="), ACE_WORD("0"), ACE_WORD("=0"), ACE_WORD("no"),
	ACE_WORD("=no"), ACE_WORD("off"), ACE_WORD("=off"), ACE_WORD("OFF"), ACE_WORD("low"),
	ACE_WORD("=low"), ACE_WORD("LOW"), ACE_WORD("Off"), ACE_WORD("Low"), ACE_WORD("none"),
	ACE_WORD("false"),
};

MODULE_PARM_DESC(board, "A board, as in tl16c554a,io=0x100,irq=5; may be repeated");
MODULE_PARM_DESC(pnp_id, "Ids of PnP cards to drive besides PNP0500 and PNP0501");
MODULE_PARM_DESC(io, "Each chip's I/O address, as in 0x100,0x300");
MODULE_PARM_DESC(irq, "Each chip's IRQ; 0 polls (default: auto)");
MODULE_PARM_DESC(chip, "Each chip's name, as in tl16c554a (default: one port, identified)");
MODULE_PARM_DESC(clock, "Each chip's clock, as in 14.7456MHz (default: measured)");
MODULE_PARM_DESC(spare, "Number of empty lines for setserial (default: 0)");

/* The isapnp parameter; -1 if it was not given. */
static int ace_want_pnp = -1;

static int ace_set_switch(const char *value, const struct kernel_param *kp)
{
	/* The word alone is judged with the keys. */
	if (!value)
		return ace_set_key(NULL, kp);
	ace_last_value = ace_last_value ?: value;
	/* kstrtobool() looks at one character, and would drop whatever follows. */
	if (!strpbrk(value, ",:="))
		return kp->arg == &ace_want_pnp ? param_set_bint(value, kp) :
						  param_set_bool(value, kp);
	pr_err("%s= takes one 0 or 1, for all boards; put a space after that\n", kp->name);
	return -EINVAL;
}

static const struct kernel_param_ops ace_bool_ops = {
	.flags	= KERNEL_PARAM_OPS_FL_NOARG,
	.set	= ace_set_switch,
	.get	= param_get_bool,
};

static const struct kernel_param_ops ace_bint_ops = {
	.flags	= KERNEL_PARAM_OPS_FL_NOARG,
	.set	= ace_set_switch,
	.get	= param_get_int,
};

module_param_cb(isapnp, &ace_bint_ops, &ace_want_pnp, 0444);
MODULE_PARM_DESC(isapnp, "Drive all ISA PnP serial cards (default: 1 if no board is described)");
module_param_cb(burst, &ace_bool_ops, &ace_burst, 0644);
MODULE_PARM_DESC(burst, "Read the RX FIFO in bursts; 0 checks LSR before each byte (default: 1)");
module_param_cb(rx_hold, &ace_bool_ops, &ace_hold_default, 0444);
MODULE_PARM_DESC(rx_hold, "Hold a stream's input for up to 4 ms, to save CPU (default: 1)");

static int ace_refuse_board(const struct ace_user_board *board)
{
	return ace_config_refuse(board->err, "board", board->description.text, &board->refusal);
}

static int ace_parse_params(void)
{
	static struct ace_param_texts texts;
	struct ace_user_board *board;
	struct ace_errmsg msg;
	unsigned int i;
	int err;

	err = ace_params_to_texts(ace_params, ace_nr_params, &texts, &msg);
	if (err)
		pr_err("parameters refused: %*pEhp\n", (int)strlen(msg.text), msg.text);
	for (i = 0; i < texts.count && !err; i++) {
		board = ace_parse_board(texts.text[i], &msg);
		if (IS_ERR(board))
			err = ace_config_refuse(PTR_ERR(board), "board", texts.text[i], &msg);
		else
			list_add_tail(&board->node, &ace_user_boards);
	}
	for (i = 0; i < texts.count; i++)
		kfree(texts.text[i]);
	return err;
}

static void ace_drop_replaced_boards(void)
{
	struct ace_user_board *board, *next, *other;

	list_for_each_entry_safe(board, next, &ace_user_boards, node) {
		list_for_each_entry(other, &ace_user_boards, node) {
			if (other->description.replace && !board->description.replace &&
			    ace_desc_same_board(&board->description, &other->description)) {
				pr_info("board '%s' is replaced by '%s'\n", board->description.text,
					other->description.text);
				ace_delete_board(board);
				break;
			}
		}
	}
}

/* ports=auto ends where another board is described. */
static int ace_resolve_board(struct ace_user_board *board)
{
	resource_size_t start = board->description.board.address[0], end = ACE_LAST_IO;
	struct ace_user_board *other;

	if (board->description.pnp_id[0])
		return ace_pnp_add_config(&board->description, &board->refusal);
	list_for_each_entry(other, &ace_user_boards, node)
		if (other->description.board.address[0] > start)
			end = min(end, other->description.board.address[0]);
	return ace_board_resolve(&board->description, end, &board->refusal);
}

/* Call first for the boards that have chosen their lines, and then for the other jumpered ones. */
static int ace_reserve_lines(bool chosen)
{
	struct ace_user_board *board;
	int err;

	list_for_each_entry(board, &ace_user_boards, node) {
		struct ace_description *each = &board->description;

		if (chosen ? !each->board.fixed_line : each->pnp_id[0])
			continue;
		err = ace_lines_reserve(&each->board, &board->refusal);
		if (err)
			return ace_config_refuse(err, "board", each->text, &board->refusal);
	}
	return 0;
}

/* All are parsed first, so a malformed parameter fails the load before any hardware is touched. */
int ace_isa_read_params(void)
{
	struct ace_user_board *board;
	int err = ace_parse_params();

	if (err)
		return err;
	ace_pnp_take_only_named(!ace_want_pnp);
	ace_drop_replaced_boards();
	list_for_each_entry(board, &ace_user_boards, node) {
		board->err = ace_resolve_board(board);
		if (board->err && board->description.pnp_id[0])
			return ace_refuse_board(board);
	}
	/* Two boards may show that they have ports in common only once they are resolved. */
	ace_drop_replaced_boards();
	err = ace_reserve_lines(true);
	if (err)
		return err;
	return ace_reserve_lines(false);
}

/* The load fails only if every board does. A PnP id never fails: its card may be bound later. */
int ace_isa_add_boards(void)
{
	bool any_board = false, any_added = false, search = ace_want_pnp > 0;
	struct ace_user_board *board, *next;
	int err = 0;

	list_for_each_entry_safe(board, next, &ace_user_boards, node) {
		bool spare = board->description.given[ACE_KEY_SPARE];
		bool card = board->description.pnp_id[0];

		if (!board->err && !card)
			board->err = ace_bring_up(board);
		search |= card;
		any_board |= !spare;
		any_added |= !board->err && !spare;
		if (board->err)
			err = ace_refuse_board(board);
		else if (card)
			ace_delete_board(board);
	}
	if (err && !any_added)
		return err;
	/* Cards come last, so that adding one renames no other port. */
	return search || (ace_want_pnp && !any_board) ? ace_pnp_search() : 0;
}
