// SPDX-License-Identifier: GPL-2.0
/* The boards that the user has described, by the module's parameters or through sysfs. */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/mutex.h>
#include <linux/slab.h>

#include "ace_board.h"
#include "ace_compat.h"
#include "ace_config.h"

/* The most of a user's text that the log repeats. */
#define ACE_QUOTE_LENGTH	100

/* One that has not come up keeps its lines and its refusal, until it is added or deleted. */
struct ace_user_board {
	struct list_head node;
	struct ace_description description;
	struct platform_device *pdev;	/* NULL if it has not come up */
	int err;
	struct ace_errmsg refusal;
};

static LIST_HEAD(ace_user_boards);
struct ace_errmsg ace_last_refusal;
/* Guards both. The load has no need of it, since the files in sysfs come later. */
DEFINE_MUTEX(ace_config_mutex);

/* Logs @msg along with the user's own @text, escaped. Returns @err. */
int ace_config_refuse(int err, const char *what, const char *text, const struct ace_errmsg *msg)
{
	int length = min_t(size_t, strcspn(text, "\r\n"), ACE_QUOTE_LENGTH);

	pr_err("%s '%*pEhp' refused: %s\n", what, length, text, msg->text);
	guard(mutex)(&ace_config_mutex);
	ace_last_refusal = *msg;
	return err;
}

static int ace_refuse_board(const struct ace_user_board *board)
{
	return ace_config_refuse(board->err, "board", board->description.text, &board->refusal);
}

static struct ace_user_board *ace_parse_board(const char *text, struct ace_errmsg *msg)
{
	struct ace_user_board *board = kzalloc_obj(*board);

	if (!board)
		return ERR_PTR(ace_refuse(msg, -ENOMEM, "out of memory"));
	if (!ace_parse_desc(text, &board->description, msg))
		return board;
	kfree(board);
	return ERR_PTR(-EINVAL);
}

static void ace_delete_board(struct ace_user_board *board)
{
	list_del(&board->node);
	if (board->err)
		ace_lines_unreserve(&board->description.board);
	platform_device_unregister(board->pdev);
	kfree(board);
}

/* Takes a board that ace_board_resolve() has completed. */
static int ace_bring_up(struct ace_user_board *board)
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
	return err ?: ace_bring_up(board);
}

/* A refusal is kept only for a board of the configuration file. */
int ace_config_add(const char *text, struct ace_errmsg *msg)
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

void ace_config_show_refused(ace_show_refused_t *show, void *data)
{
	struct ace_user_board *board;

	guard(mutex)(&ace_config_mutex);
	list_for_each_entry(board, &ace_user_boards, node)
		if (board->err)
			show(data, &board->description, board->refusal.text);
}

/* An address is a first port's or a control block's. A @line means only a board that is up. */
int ace_config_delete_at(resource_size_t address, int line)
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

void ace_config_forget_managed_refusals(void)
{
	struct ace_user_board *board, *next;

	guard(mutex)(&ace_config_mutex);
	list_for_each_entry_safe(board, next, &ace_user_boards, node)
		if (board->err && board->description.given[ACE_KEY_MANAGED])
			ace_delete_board(board);
}

void ace_config_delete_all(void)
{
	while (!list_empty(&ace_user_boards))
		ace_delete_board(list_last_entry(&ace_user_boards, struct ace_user_board, node));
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
int ace_params_read(void)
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
	return ace_reserve_lines(true) ?: ace_reserve_lines(false);
}

/* The load fails only if every board does. A PnP id never fails: its card may be bound later. */
int ace_params_add_boards(void)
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
