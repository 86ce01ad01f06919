// SPDX-License-Identifier: GPL-2.0
/* The file's lines for a present board or port. The user's words stay as long as they are true. */
#include "setup.h"

/* What a tty starts with, by enum port_key from KEY_BAUD on. */
static const char *const initial_termios[] = { "9600", "8N1", "ixon", "0", "1", "1" };

void add_word(struct description *text, const char *key, const char *value)
{
	append(text->text, sizeof(text->text), "%s%s%s%s", text->text[0] ? " " : "", key,
	       value ? "=" : "", value ?: "");
}

static struct conf_board parsed_board(const char *text)
{
	struct conf_board board = { };
	struct ace_errmsg msg;
	struct words words;

	if (split_words(&words, text, strlen(text), &msg) ||
	    parse_board_words(words.word, words.count, &board, &msg))
		quit(STATUS_FAULT, UNSAVED ": '%.60s...' would be refused: %s", text, msg.text);
	return board;
}

/* A card that is the only one with its id is saved by that alone, so that it can be replaced. */
static bool has_twin(const char *id)
{
	struct pnp_card cards[MAX_CARDS];
	size_t nr_cards = read_cards(cards), alike = 0;

	for (size_t i = 0; i < nr_cards; i++)
		if (!cards[i].index)
			alike += !strcasecmp(cards[i].id.text, id) || str_has_prefix(id, "PNP");
	return alike > 1;
}

/* setserial takes an IRQ that another driver has, but a description with it would be refused. */
static void drop_failed_irqs(struct ace_board_desc *desc, const struct ace_board_desc *added)
{
	for (unsigned int i = 0; i < desc->nr_ports; i++) {
		if (desc->irq[i] <= 0 || desc->irq[i] == added->irq[added->irq_per_port ? i : 0] ||
		    desc->irq[i] == port_number(desc->line + i, "irq_found"))
			continue;
		port_trigger(desc->line + i, "check");
		if (!port_shows(desc->line + i, "irq_state", "failed"))
			continue;
		complain("IRQ %d does not work for ttyS%u, so irq=auto is saved", desc->irq[i],
			 desc->line + i);
		desc->irq[i] = ACE_IRQ_AUTO;
	}
}

static void describe_for_file(const struct live_board *live, const struct conf_board *old,
			      struct ace_description *wanted)
{
	struct ace_board_desc *desc = &wanted->board;

	if (live->displaced >= 0)
		quit(STATUS_FAULT,
		     "%s: setserial has taken ttyS%d off its board; put it back with 'setserial /dev/ttyS%d port %#llx autoconfig'",
		     UNSAVED, live->displaced, live->displaced,
		     port_number(live->displaced, "board_port"));
	lasting_description(live, wanted);
	if (is_spare(wanted))
		return;
	drop_failed_irqs(desc, &live->added.board);
	wanted->given[ACE_KEY_SERIAL] = wanted->pnp_id[0] &&
		(has_twin(wanted->pnp_id) || (old && old->parsed.given[ACE_KEY_SERIAL]));
	if (!old)
		return;
	wanted->auto_ports = old->lacks_port;
	memcpy(wanted->pnp_id, old->parsed.pnp_id, sizeof(wanted->pnp_id));
	for (unsigned int i = 0; i < desc->nr_ports; i++)
		if (!desc->port_clock[i])
			desc->port_clock[i] = old->parsed.board.port_clock[i] ?:
					      old->parsed.board.clock;
}

static struct description reworded_board(const struct conf_board *old,
					 const struct ace_description *wanted)
{
	struct description text = { };
	struct ace_errmsg msg;
	struct words words;

	split_line(&words, &old->text, &msg);
	for (const struct setting *word = words.word + 1; word < words.word + words.count; word++) {
		int id = ace_find_key(word->key);
		struct description value = key_text(wanted, max(id, 0));

		if (!strcmp(word->key, TAKE_OVER))
			continue;
		if (id < 0 || id > ACE_KEY_LINE ||
		    !strcmp(value.text, key_text(&old->parsed, id).text))
			add_word(&text, word->key, word->value);
		else if (value.text[0])
			add_word(&text, word->key, value.text);
	}
	return text;
}

static bool has_same_ports(const struct ace_description *one, const struct ace_description *other)
{
	return !strcmp(identity_text(one, ' ').text, identity_text(other, ' ').text) &&
	       (one->auto_ports || one->board.nr_ports == other->board.nr_ports);
}

/* Sets @saved to the board as the file will have it. */
struct description board_line(const struct live_board *live, const struct conf_board *old,
			      struct ace_description *saved)
{
	struct ace_description wanted;
	struct description text, line = { };
	struct conf_board board;

	describe_for_file(live, old, &wanted);
	text = old && has_same_ports(&old->parsed, &wanted) ? reworded_board(old, &wanted) :
							      identity_text(&wanted, ' ');
	complete_description(&text, ' ', &wanted, ACE_KEY_LINE + 1);
	if ((old && old->take_over) || may_go_to_8250(&live->now))
		add_word(&text, TAKE_OVER, NULL);
	board = parsed_board(text.text);
	*saved = board.parsed;
	if (!old || strcmp(saved->text, old->parsed.text) || board.take_over != old->take_over)
		append(line.text, sizeof(line.text), "board %s", text.text);
	return line;
}

/* Returns the present settings that the port's lines, as they are, would not give it. */
static struct settings unsaved_settings(unsigned int line, const struct ace_description *board,
					unsigned int channel, const struct conf_port *old,
					bool rx_hold)
{
	struct settings wanted, present, unsaved = { };

	board_settings(board, channel, true, rx_hold, &wanted);
	for (enum port_key key = KEY_BAUD; key < FIRST_OPTION_KEY; key++)
		wanted.value[key] = word_of("%s", initial_termios[key - KEY_BAUD]);
	read_settings(line, &present);
	/* Raw mode would otherwise change the flow control. */
	if (setting_is(&present, KEY_RAW, "1"))
		wanted.value[KEY_FLOW] = word_of("none");
	if (!has_setting(&wanted, OPTION_KEY(ACE_OPT_RS485)))
		wanted.value[OPTION_KEY(ACE_OPT_RS485)] = word_of("off");
	if (old)
		merge_settings(&wanted, &old->settings);
	complete_node_settings(&wanted);
	keep_changes(line, &wanted, &present);

	for (unsigned int key = 0; key < NR_PORT_KEYS; key++) {
		if (has_setting(&wanted, key))
			unsaved.value[key] = present.value[key];
		/* Delays that the line gives for a mode that is now off would be refused. */
		if (old && is_rs485_detail(key) && has_setting(&old->settings, key) &&
		    setting_is(&present, OPTION_KEY(ACE_OPT_RS485), "off") &&
		    !setting_is(&old->settings, key, "0"))
			unsaved.value[key] = word_of(UNSET);
	}
	/* B0 is a hangup, and no rate. */
	if (setting_is(&unsaved, KEY_BAUD, "0"))
		unsaved.value[KEY_BAUD] = (struct word){ };
	return unsaved;
}

static void add_setting(struct description *text, unsigned int key, struct settings *unsaved)
{
	if (has_setting(unsaved, key) && !setting_is(unsaved, key, UNSET))
		add_word(text, port_key_name(key), unsaved->value[key].text);
	unsaved->value[key].text[0] = '\0';
}

/* Whether the old line would stand for another port, or for none, once its board is saved. */
static bool has_wrong_name(const struct conf_port *old, unsigned int line,
			   const struct ace_description *board, unsigned int channel)
{
	if (!old->address)
		return old->index != line;
	return old->board && (old->index != channel || (old->address != board_address(board) &&
							old->address != board->board.address[0]));
}

/* A port is given by its ttyS name where its address can change. */
struct description port_line(unsigned int line, const struct ace_description *board,
			     unsigned int channel, const struct conf_port *old, bool rx_hold)
{
	struct settings unsaved = unsaved_settings(line, board, channel, old, rx_hold);
	bool changed = old && has_wrong_name(old, line, board, channel);
	struct description text = { "port" };
	struct words words = { };
	struct ace_errmsg msg;

	if (board_address(board) && (!old || old->address))
		add_word(&text, word_of("%#llx-%u", board_address(board), channel).text, NULL);
	else
		add_word(&text, port_name(line).text, NULL);
	for (unsigned int key = 0; key < NR_PORT_KEYS; key++)
		changed |= has_setting(&unsaved, key);
	if (!changed)
		return (struct description){ };

	if (old)
		split_line(&words, &old->text, &msg);
	for (size_t i = 2; i < words.count; i++) {
		unsigned int key = find_port_key(words.word[i].key);

		if (has_setting(&unsaved, key))
			add_setting(&text, key, &unsaved);
		else
			add_word(&text, words.word[i].key, words.word[i].value);
	}
	for (unsigned int key = 0; key < NR_PORT_KEYS; key++)
		add_setting(&text, key, &unsaved);
	return text;
}
