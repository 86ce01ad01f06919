// SPDX-License-Identifier: GPL-2.0
/* The boards that the user has described, and those of them that were refused. */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/mutex.h>
#include <linux/slab.h>

#include "ace_board.h"
#include "ace_compat.h"
#include "ace_config.h"

/* The most of a user's text that the log repeats. */
#define ACE_QUOTE_LENGTH	100

struct ace_user_board {
	struct list_head node;
	struct ace_description description;
	struct platform_device *pdev;	/* NULL for a board that was refused... */
	struct ace_errmsg refusal;	/* ...for this reason */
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

void ace_config_last_error(struct ace_errmsg *msg)
{
	guard(mutex)(&ace_last_error_mutex);
	*msg = ace_last_error;
}

static void ace_config_delete(struct ace_user_board *board)
{
	list_del(&board->node);
	if (!board->pdev)
		ace_lines_unreserve(&board->description.board);
	platform_device_unregister(board->pdev);
	kfree(board);
}

static struct ace_user_board *ace_find_refusal(const struct ace_description *description)
{
	struct ace_user_board *board;

	list_for_each_entry(board, &ace_user_boards, node)
		if (!board->pdev && ace_desc_same_board(&board->description, description))
			return board;
	return NULL;
}

void ace_config_forget_refusals(const struct ace_description *description)
{
	struct ace_user_board *board;

	guard(mutex)(&ace_user_boards_mutex);
	while ((board = ace_find_refusal(description)))
		ace_config_delete(board);
}

/* Takes a description that ace_board_resolve() has completed. */
int ace_config_add(const struct ace_description *description, struct ace_errmsg *msg)
{
	struct ace_user_board *board, *refused;
	struct ace_board_desc *desc;

	board = kzalloc_obj(*board);
	if (!board)
		return ace_refuse(msg, -ENOMEM, "out of memory");
	board->description = *description;
	desc = &board->description.board;

	guard(mutex)(&ace_user_boards_mutex);
	/* A board that was refused has kept its names. */
	refused = ace_find_refusal(description);
	if (refused && !desc->fixed_line && desc->nr_ports <= refused->description.board.nr_ports) {
		desc->line = refused->description.board.line;
		desc->fixed_line = ace_lines_are_free(desc);
	}
	board->pdev = ace_board_add(&board->description, NULL, NULL, msg);
	if (IS_ERR(board->pdev)) {
		int err = PTR_ERR(board->pdev);

		kfree(board);
		return err;
	}
	desc->line = ace_board_first_line(board->pdev);
	list_add(&board->node, &ace_user_boards);
	return 0;
}

/* The refusal is shown, and the board keeps its lines, until it is added or deleted. */
int ace_config_note_refusal(const struct ace_description *description,
			    const struct ace_errmsg *msg)
{
	struct ace_user_board *board = kzalloc_obj(*board);
	struct ace_errmsg unused;

	if (!board)
		return -ENOMEM;
	board->description = *description;
	board->refusal = *msg;
	ace_lines_reserve(&board->description.board, &unused);

	guard(mutex)(&ace_user_boards_mutex);
	list_add(&board->node, &ace_user_boards);
	return 0;
}

void ace_config_show_refused(ace_show_refused_t *show, void *data)
{
	struct ace_user_board *board;

	guard(mutex)(&ace_user_boards_mutex);
	list_for_each_entry_reverse(board, &ace_user_boards, node)
		if (!board->pdev)
			show(data, &board->description, board->refusal.text);
}

/* A board is given by its first port or its control block; with no @address, by its first line. */
static bool ace_is_at(const struct ace_description *description, resource_size_t address, int line)
{
	if (address)
		return description->board.address[0] == address || description->control == address;
	return description->board.line == line;
}

/* Deletes a board, and its refusals. */
int ace_config_delete_at(resource_size_t address, int line)
{
	struct ace_user_board *board, *next;
	int err = -ENODEV;

	guard(mutex)(&ace_user_boards_mutex);
	list_for_each_entry_safe(board, next, &ace_user_boards, node) {
		if (ace_is_at(&board->description, address, line)) {
			ace_config_delete(board);
			err = 0;
		}
	}
	return err;
}

void ace_config_delete_all(void)
{
	struct ace_user_board *board, *next;

	guard(mutex)(&ace_user_boards_mutex);
	list_for_each_entry_safe(board, next, &ace_user_boards, node)
		ace_config_delete(board);
}
