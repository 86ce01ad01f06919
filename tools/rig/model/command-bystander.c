// SPDX-License-Identifier: GPL-2.0
/* The commands that add a card that is no UART, and report on it. */
#include <string.h>

#include "command.h"

static void parse_contents(struct args *args, struct bystander_kind *kind)
{
	struct vec bytes = { 0 };

	kind->size = args_number(args, "size", BYSTANDER_MAX_SIZE, kind->size);
	args_hex(args, "hex", &bytes);
	if (!kind->size || bytes.size > kind->size)
		args_fail(args, "want a size of at least 1, and no more bytes than that");
	else if (bytes.size)
		memcpy(kind->initial, bytes.data, bytes.size);
	vec_free(&bytes);
}

void command_bystander(struct call *call)
{
	const char *name = args_next(&call->args, "kind");
	const struct bystander_kind *found = bystander_kind_find(name);
	struct args *args = &call->args;
	struct bystander_kind kind;
	struct bystander *card;
	uint64_t conflict;
	uint32_t io;

	if (!found) {
		args_fail(args, "unknown kind '%.40s'", name);
		return;
	}
	kind = *found;
	parse_contents(args, &kind);
	io = args_number(args, "io", RIG_IO_END - 1, 0);
	if (!io)
		args_fail(args, "missing io");
	if (!bus_is_free(&call->rig->bus, io, kind.size, &conflict))
		call_fail_conflict(call, conflict);
	if (!args_finish(args))
		return;
	card = bystander_new(&call->rig->bus, &kind, io);
	card->next = call->rig->bystanders;
	call->rig->bystanders = card;
}

void command_bystanderstats(struct call *call)
{
	uint32_t address = args_next_number(&call->args, "address", 0, RIG_IO_END - 1);
	const struct bystander *card = call->rig->bystanders;

	while (card && address - card->io >= card->kind.size)
		card = card->next;
	if (!card)
		args_fail(&call->args, "no bystander at %#x", address);
	if (!args_finish(&call->args))
		return;
	call_reply(call, "reads", card->reads);
	call_reply(call, "writes", card->writes);
	call_reply(call, "actions", card->actions);
}
