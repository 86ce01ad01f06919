// SPDX-License-Identifier: GPL-2.0
/* Sets up the boards that the module's parameters describe. */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/slab.h>

#include "ace_board.h"
#include "ace_compat.h"
#include "ace_config.h"

struct ace_param_board {
	struct list_head node;
	const char *text;
	struct ace_description parsed;
	int err;			/* from the hardware, which need not fail the load... */
	struct ace_errmsg msg;		/* ...and its text, or that of a step that does */
};

static struct ace_param_texts ace_texts;
static LIST_HEAD(ace_param_boards);

static void ace_drop_board(struct ace_param_board *board)
{
	list_del(&board->node);
	kfree(board);
}

static int ace_parse_board(struct ace_param_board *board)
{
	return ace_parse_desc(board->text, &board->parsed, &board->msg);
}

static int ace_drop_if_replaced(struct ace_param_board *board)
{
	struct ace_param_board *other;

	list_for_each_entry(other, &ace_param_boards, node) {
		if (other->parsed.replace && !board->parsed.replace &&
		    ace_desc_same_board(&board->parsed, &other->parsed)) {
			pr_info("board '%*pEhp' is replaced by '%*pEhp'\n",
				(int)strlen(board->text), board->text,
				(int)strlen(other->text), other->text);
			ace_drop_board(board);
			break;
		}
	}
	return 0;
}

static int ace_keep_pnp_config(struct ace_param_board *board)
{
	return board->parsed.pnp_id[0] ? ace_pnp_add_config(&board->parsed, &board->msg) : 0;
}

/* ports=auto ends where another board is described. */
static int ace_resolve_board(struct ace_param_board *board)
{
	resource_size_t start = board->parsed.board.address[0], end = ACE_LAST_IO;
	struct ace_param_board *other;

	list_for_each_entry(other, &ace_param_boards, node)
		if (other->parsed.board.address[0] > start)
			end = min(end, other->parsed.board.address[0]);
	if (!board->parsed.pnp_id[0])
		board->err = ace_board_resolve(&board->parsed, end, &board->msg);
	return 0;
}

static int ace_reserve_chosen_lines(struct ace_param_board *board)
{
	struct ace_board_desc *desc = &board->parsed.board;

	return desc->fixed_line ? ace_lines_reserve(desc, &board->msg) : 0;
}

static int ace_reserve_lines(struct ace_param_board *board)
{
	return board->parsed.pnp_id[0] ? 0 : ace_lines_reserve(&board->parsed.board, &board->msg);
}

static int ace_walk_boards(int (*step)(struct ace_param_board *board))
{
	struct ace_param_board *board, *next;
	int err;

	list_for_each_entry_safe(board, next, &ace_param_boards, node) {
		err = step(board);
		if (err) {
			ace_config_log_error("board", board->text, &board->msg);
			return err;
		}
	}
	return 0;
}

/* All are parsed first, so a malformed parameter fails the load before any hardware is touched. */
int ace_params_read(void)
{
	struct ace_param_board *board;
	struct ace_errmsg msg;
	unsigned int i;
	int err;

	ace_pnp_take_only_named(!ace_want_pnp);
	err = ace_params_to_texts(ace_params, ace_nr_params, &ace_texts, &msg);
	if (err)
		pr_err("parameters refused: %*pEhp\n", (int)strlen(msg.text), msg.text);
	for (i = 0; i < ace_texts.count && !err; i++) {
		board = kzalloc_obj(*board);
		if (!board)
			return -ENOMEM;
		board->text = ace_texts.text[i];
		list_add_tail(&board->node, &ace_param_boards);
	}
	/* Two boards may show that they have ports in common only once they are resolved. */
	return err ?: ace_walk_boards(ace_parse_board) ?: ace_walk_boards(ace_drop_if_replaced) ?:
	       ace_walk_boards(ace_keep_pnp_config) ?: ace_walk_boards(ace_resolve_board) ?:
	       ace_walk_boards(ace_drop_if_replaced) ?: ace_walk_boards(ace_reserve_chosen_lines) ?:
	       ace_walk_boards(ace_reserve_lines);
}

/* The load fails only if every board does. A PnP id never fails: its card may be bound later. */
int ace_params_add_boards(void)
{
	bool any_board = false, any_added = false, search = ace_want_pnp > 0;
	struct ace_param_board *board;
	int err, last_err = 0;

	list_for_each_entry(board, &ace_param_boards, node) {
		bool spare = board->parsed.given[ACE_KEY_SPARE];

		search |= board->parsed.pnp_id[0];
		err = board->err;
		if (!err && !board->parsed.pnp_id[0])
			err = ace_config_add(&board->parsed, &board->msg);
		any_board |= !spare;
		any_added |= !err && !spare;
		if (!err)
			continue;
		last_err = err;
		ace_config_log_error("board", board->text, &board->msg);
		if (ace_config_note_refusal(&board->parsed, &board->msg))
			return -ENOMEM;
	}
	if (last_err && !any_added)
		return last_err;
	/* Cards come last, so that adding one renames no other port. */
	return search || (ace_want_pnp && !any_board) ? ace_pnp_search() : 0;
}

void ace_params_free(void)
{
	struct ace_param_board *board, *next;

	list_for_each_entry_safe(board, next, &ace_param_boards, node)
		ace_drop_board(board);
	while (ace_texts.count)
		kfree(ace_texts.text[--ace_texts.count]);
}
