// SPDX-License-Identifier: GPL-2.0
/* acectl pnp list, and acectl pnp dump */
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "pnp/data.h"
#include "cards.h"

static size_t find_cards(struct pnp_card *cards)
{
	const char *obstacle = NULL;

	require_driver();
	if (!geteuid() || !driver_has_looked())
		obstacle = look_for_cards();
	if (obstacle)
		quit(STATUS_FAULT, "cannot look for PnP cards: %s", obstacle);
	return read_cards(cards);
}

static const char *driver_of(const struct pnp_card *card)
{
	if (card->line >= 0)
		return port_is_ours(card->line) ? ACE_UART_NAME : "8250";
	return card->driver.text;
}

static const char *state_of(const struct pnp_card *card)
{
	if (*driver_of(card))
		return "driven";
	if (card->unusable)
		return "unusable";
	if (card->refusal.text[0])
		return "refused";
	return card->left_alone ? "free" : "other";
}

static void show_card(const struct pnp_card *card)
{
	struct word port = card->line >= 0 ? port_name(card->line) : (struct word){ };
	const char *driver = driver_of(card);

	say("%-4u %-6u %-7s %-10s %-9s %-7s %s\n", card->number, card->index, card->id.text,
	    card->serial.text[0] ? card->serial.text : card->device.text, *driver ? driver : "-",
	    port.text[0] ? port.text : "-", card->name.text);
	if (card->refusal.text[0])
		say("     It is %s: %s.\n", state_of(card), card->refusal.text);
	else if (card->left_alone)
		say("     It seems to be serial. To take it: acectl add pnp,id=%s\n",
		    card->add_id.text);

	json_open(NULL, '{');
	json_value("number", "%u", card->number);
	json_value("logical_device", "%u", card->index);
	json_text("id", "%s", card->id.text);
	json_text_or_null("serial", card->serial.text);
	json_text_or_null("device", card->device.text);
	json_text("name", "%s", card->name.text);
	json_text_or_null("driver", driver);
	json_text_or_null("port", port.text);
	json_bool("left_alone", card->left_alone);
	json_text("state", "%s", state_of(card));
	json_text_or_null("reason", card->refusal.text);
	json_close();
}

enum status command_pnp_list(int argc, char **argv)
{
	struct pnp_card cards[MAX_CARDS];
	size_t count;

	if (argc > 1)
		quit(STATUS_USAGE, "pnp list takes only --json, not '%s'", argv[1]);
	count = find_cards(cards);
	say(count ? "CARD DEVICE ID      SERIAL     DRIVER    PORT    NAME\n" : "No PnP cards.\n");
	json_open(NULL, '{');
	json_open("cards", '[');
	for (size_t i = 0; i < count; i++)
		show_card(&cards[i]);
	json_close();
	json_close();
	return STATUS_OK;
}

/* Takes a card's number in the list, its id, or its port. */
static const struct pnp_card *choose_card(const char *name, struct pnp_card *cards)
{
	int line = is_port_name(name) ? (int)parse_line(name) : -1;
	char clean[WORD_SIZE] = "", number[WORD_SIZE];
	const struct pnp_card *chosen = NULL;
	size_t count = find_cards(cards);

	if (line < 0)
		clean_text(clean, sizeof(clean), name);
	for (size_t i = 0; i < count; i++) {
		snprintf(number, sizeof(number), "%u", cards[i].number);
		if (line >= 0 ? line != cards[i].line :
				strcmp(clean, number) && strcasecmp(clean, cards[i].id.text))
			continue;
		if (chosen && chosen->number != cards[i].number)
			quit(STATUS_FAULT,
			     "several cards are %s; give a number from acectl pnp list",
			     chosen->id.text);
		chosen = chosen ?: &cards[i];
	}
	if (!chosen)
		quit(STATUS_FAULT, "there is no card '%s'; see acectl pnp list", name);
	return chosen;
}

enum status command_pnp_dump(int argc, char **argv)
{
	const char *name = NULL, *output = "-";
	struct pnp_card cards[MAX_CARDS];
	const struct pnp_card *card;
	u8 data[ACE_PNP_MAX_DATA];
	size_t size;

	for (int i = 1; i < argc; i++) {
		if ((!strcmp(argv[i], "-o") || !strcmp(argv[i], "--output")) && i + 1 < argc)
			output = argv[++i];
		else if (argv[i][0] != '-' && !name)
			name = argv[i];
		else
			quit(STATUS_USAGE, "pnp dump takes a card and -o FILE, not '%s'", argv[i]);
	}
	if (!name)
		quit(STATUS_USAGE,
		     "pnp dump needs a card: its number in pnp list, its id or its port");
	if (!strcmp(output, "-") && isatty(STDOUT_FILENO))
		quit(STATUS_USAGE, "the data is binary; give -o FILE");

	card = choose_card(name, cards);
	if (!card->data_path[0])
		quit(STATUS_FAULT,
		     "the kernel's own PnP code read %s, and keeps only /sys/bus/pnp/devices/%s/options",
		     card->id.text, card->device.text);
	size = read_binary(card->data_path, data, sizeof(data));
	write_binary(output, data, size);
	return STATUS_OK;
}
