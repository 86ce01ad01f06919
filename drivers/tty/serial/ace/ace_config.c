// SPDX-License-Identifier: GPL-2.0
/* The boards that the user has described, and those of them that were refused at load. */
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
	struct platform_device *pdev;	/* NULL for a board that was refused at load... */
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
	platform_device_unregister(board->pdev);
	kfree(board);
}

/* Takes a description that ace_board_resolve() has completed, or one of spare lines. */
int ace_config_add(const struct ace_description *description, struct ace_errmsg *msg)
{
	struct ace_user_board *board, *other, *next;
	struct platform_device *pdev;

	board = kzalloc_obj(*board);
	if (!board)
		return ace_refuse(msg, -ENOMEM, "out of memory");

	guard(mutex)(&ace_user_boards_mutex);
	pdev = ace_board_add(description, NULL, NULL, msg);
	if (IS_ERR(pdev)) {
		kfree(board);
		return PTR_ERR(pdev);
	}
	list_for_each_entry_safe(other, next, &ace_user_boards, node)
		if (!other->pdev && ace_desc_same_board(&other->description, description))
			ace_config_delete(other);
	board->pdev = pdev;
	board->description = *description;
	list_add(&board->node, &ace_user_boards);
	return 0;
}

/* The refusal is shown until the board is added or deleted. */
int ace_config_note_refusal(const struct ace_description *description,
			    const struct ace_errmsg *msg)
{
	struct ace_user_board *board = kzalloc_obj(*board);

	if (!board)
		return -ENOMEM;
	board->description = *description;
	board->refusal = *msg;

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

/* Deletes the board that has its first port or its control block at @address, and its refusals. */
int ace_config_delete_at(resource_size_t address)
{
	struct ace_user_board *board, *next;
	int err = -ENODEV;

	guard(mutex)(&ace_user_boards_mutex);
	list_for_each_entry_safe(board, next, &ace_user_boards, node) {
		if (board->description.board.address[0] == address ||
		    board->description.control == address) {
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
