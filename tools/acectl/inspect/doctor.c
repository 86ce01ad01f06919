// SPDX-License-Identifier: GPL-2.0
/* acectl doctor: why a board does not work, and what mends it. It changes no setting. */
#include "inspect.h"

static void show_last_refusal(void)
{
	char reason[ACE_ERRMSG_SIZE + 1];

	if (read_driver("last_refusal", reason, sizeof(reason)) && *reason)
		say("The driver last refused: %s\n", reason);
	json_text_or_null("last_refusal", reason);
}

static void diagnose_mistakes(const struct mistakes *mistakes)
{
	for (size_t i = 0; i < mistakes->count; i++) {
		const char *text = mistakes->text[i], *reason = strstr(text, ": ");
		struct description place = { };

		append(place.text, sizeof(place.text), "%.*s", (int)(reason - text), text);
		finding(place.text, "%s.", reason + strlen(": "));
	}
}

static void report_difference(const struct conf *conf, unsigned int number, const char *subject,
			      const char *difference, const char *mend)
{
	finding(place_in(conf, number).text, "%s: %s." MEND "%s", subject, difference, mend);
}

/* Returns whether the file has any board. */
static bool diagnose_files(void)
{
	static struct machine machine;
	struct conf *conf = read_conf(NULL);

	diagnose_mistakes(&read_modprobe()->mistakes);
	if (conf->data && !conf->mistakes.count && !geteuid()) {
		look_up_all_owners(conf);
		match_boards(conf, &machine);
		if (!conf->mistakes.count)
			compare(conf, &machine, report_difference);
		if (read_modprobe()->boards.count)
			finding("/etc/modprobe.d",
				"it describes boards too. To have them all in " CONF_FILE ":"
				MEND "acectl save");
	}
	diagnose_mistakes(&conf->mistakes);
	return conf->nr_boards;
}

/* Returns the innermost claim on a port's addresses, a driver's if there is one; or no owner. */
static struct io_claim claim_on(unsigned long long address)
{
	struct io_claim claims[2 * PORT_SPAN], found = { };
	size_t count = io_claims(address, address + PORT_SPAN - 1, claims, ARRAY_SIZE(claims));

	for (size_t i = 0; i < count; i++)
		if (!claims[i].reserved || !found.owner.text[0])
			found = claims[i];
	return found;
}

static bool is_known_to_be_free(unsigned long long address)
{
	struct io_claim claim = claim_on(address);

	return !io_claims_are_hidden() && (!claim.owner.text[0] || claim.reserved);
}

static void diagnose_refusal(const struct refusal *refusal)
{
	const struct ace_description *parsed = &refusal->parsed;
	const char *reason = refusal->reason.text, *description = parsed->text;
	struct description again = description_set(description, "replace", NULL);
	unsigned long long address = board_address(parsed);
	bool irq_taken = false;

	for (unsigned int i = 0; i < parsed->board.nr_ports && !is_spare(parsed); i++)
		irq_taken |= irq_is_taken(parsed->board.irq[i]);
	if (parsed->pnp_id[0])
		finding(description_set("pnp", "id", parsed->pnp_id).text,
			"%s. If it is gone, take out its line. To see the cards:"
			MEND "acectl pnp list", reason);
	else if (line_of_8250(address) >= 0)
		finding(description, "it was refused: %s. To take it over for good:"
			MEND "acectl release %#llx && acectl add %s && acectl save", reason,
			address, again.text);
	else if (irq_taken)
		finding(description, "it was refused: %s. To %s:" MEND "acectl add %s", reason,
			parsed->control ? "poll it" : "use the IRQ that it is wired to",
			description_set(again.text, "irq", parsed->control ? "0" : "auto").text);
	else if (address && !parsed->control && !parsed->board.mmio &&
		 is_known_to_be_free(address) &&
		 !(parsed->board.fixed_line && port_word(parsed->board.line, "line").text[0]))
		finding(description,
			"it was refused: %s. Correct its parameters. To find where it is:"
			MEND "acectl remove %#llx && acectl scan --add", reason, address);
	else
		finding(description, "it was refused: %s. Once that is fixed:"
			MEND "acectl add %s", reason, again.text);
}

/* Returns whether any was refused: at @address, or if that is 0 anywhere. */
static bool diagnose_refusals(unsigned long long address)
{
	struct refusal refusal;
	bool any = false;

	for (size_t i = 0; read_refusal(i, &refusal); i++) {
		if (address && board_address(&refusal.parsed) != address)
			continue;
		any = true;
		/* The comparison with the file reports its boards. */
		if (!refusal.parsed.given[ACE_KEY_MANAGED])
			diagnose_refusal(&refusal);
		else if (address)
			finding(board_title(&refusal.parsed).text,
				"it was refused: %s. Once that is fixed:" MEND "acectl apply",
				refusal.reason.text);
	}
	return any;
}

/* A board of one port may be a PnP card that the firmware has activated. */
static bool card_may_be_open(void)
{
	for (unsigned int line = 0; line < MAX_LINES; line++)
		if (port_is_open(line) &&
		    (!port_number(line, "board_address") ||
		     !(port_number(line, "channel") || port_number(line + 1, "channel"))))
			return true;
	return false;
}

/* A device that can never be set up is no fault: no command would mend it. */
static void diagnose_card(const struct pnp_card *card)
{
	const char *id = card->add_id.text, *device = card->device.text;
	struct description title = { };

	append(title.text, sizeof(title.text), "logical device %u of the PnP card ", card->index);
	if (card->name.text[0])
		append(title.text, sizeof(title.text), "'%s'", card->name.text);
	else
		append(title.text, sizeof(title.text), "%s", card->id.text);

	if (!strcmp(card->driver.text, "serial"))
		finding(device,
			"8250 has this PnP card, and may have its clock wrong. To hand it over:"
			MEND "echo %s > /sys/bus/pnp/drivers/serial/unbind; acectl add pnp,id=%s",
			device, id);
	else if (card->unusable)
		note_unchecked("%s, since %s", title.text, card->refusal.text);
	else if (card->left_alone && card->refusal.text[0])
		finding(card->id.text, "%s was refused: %s. Once that is fixed:"
			MEND "acectl add pnp,id=%s", title.text, card->refusal.text, id);
	else if (card->left_alone)
		finding(card->id.text, "%s seems to be serial, and was left alone. To take it:"
			MEND "acectl add pnp,id=%s", title.text, id);
}

/* An active TL16PNP550A need not answer during a search, so none is begun while one may be open. */
static void diagnose_cards(void)
{
	struct pnp_card cards[MAX_CARDS];
	const char *obstacle = NULL;
	size_t count;

	if (!driver_has_looked() && card_may_be_open())
		obstacle = "that could disturb an open port; 'acectl pnp list' looks all the same";
	else if (driver_is_loaded() && !geteuid())
		obstacle = look_for_cards();
	if (obstacle)
		note_unchecked("whether there are PnP cards, since %s", obstacle);

	count = read_cards(cards);
	for (size_t i = 0; i < count; i++)
		diagnose_card(&cards[i]);
}

static void diagnose_foreign_address(unsigned long long address)
{
	struct io_claim claim = claim_on(address);
	int line = line_at(address);
	struct word subject = word_of("%#llx", address);

	if (line >= 0)
		finding(subject.text, "the 8250 driver has it, as ttyS%d. To hand it over:"
			MEND "setserial /dev/ttyS%d uart none; acectl add io=%#llx", line, line,
			port_address(line));
	else if (io_claims_are_hidden())
		finding(subject.text,
			"no serial port is here, and only root can see whether another driver is. As root:"
			MEND "acectl doctor %#llx", address);
	else if (claim.reserved)
		finding(subject.text,
			"the BIOS has only reserved this address ('%s'), and no driver has it. If your board is there:"
			MEND "acectl add io=%#llx", claim.owner.text, address);
	else if (claim.owner.text[0])
		finding(subject.text, "'%s' has this address. Move the jumpers.", claim.owner.text);
	else
		finding(subject.text,
			"no driver has this address. If nothing answers there, check the jumpers, and that the BIOS opens the range to the ISA or LPC bus. To try it:"
			MEND "acectl add io=%#llx", address);
}

/* What is to be examined: everything, or else a port's board, or what is at an address. */
struct target {
	bool everything;
	int line;			/* or -1 */
	unsigned long long address;
};

static struct target parse_target(const char *name)
{
	struct target target = { .everything = !name, .line = -1 };

	if (target.everything)
		return target;
	if (!is_port_name(name)) {
		target.address = parse_address(name);
		return target;
	}
	target.line = parse_line(name);
	target.address = port_number(target.line, "board_address") ?: port_address(target.line);
	/* Any other port has nothing to examine, so the whole may tell why. */
	if (!target.address && !port_is_ours(target.line))
		finding(port_name(target.line).text, "there is no such port. These exist:"
			MEND "acectl list");
	target.everything = !target.address && !port_is_ours(target.line);
	return target;
}

/* Whether @address is the port's own, or its board's first, or that of its control block. */
static bool belongs_to(unsigned int line, unsigned long long address)
{
	return address && (address - port_address(line) < PORT_SPAN ||
			   address == port_number(line, "board_address") ||
			   address == description_address(describe_board_of(line).text));
}

/* Returns how many of the chosen lines have a UART, or are meant to. */
static unsigned int choose_ports(const struct target *target, bool chosen[MAX_LINES])
{
	unsigned int count = 0;

	for (int line = 0; line < MAX_LINES; line++) {
		chosen[line] = port_is_ours(line) && (target->everything || line == target->line ||
						      belongs_to(line, target->address));
		count += chosen[line] &&
			 (port_number(line, "type") || port_shows(line, "chip_state", "failed"));
	}
	return count;
}

static void diagnose_no_ports(const struct target *target, bool explained)
{
	if (kernel_is_locked_down())
		finding("kernel",
			"it is locked down, so no address can be named. Turn off Secure Boot.");
	if (explained)
		return;
	if (target->address)
		diagnose_foreign_address(target->address);
	else
		finding(target->everything ? "driver" : port_name(target->line).text,
			"it has no %s. To look for boards:" MEND "acectl scan --add",
			target->everything ? "ports" : "address");
}

enum status command_doctor(const struct arguments *args)
{
	struct target target;
	bool chosen[MAX_LINES], explained = false;
	unsigned int nr_ports;

	json_open(NULL, '{');
	json_open("findings", '[');
	target = parse_target(args->operands[0]);
	if (!driver_is_loaded())
		finding("driver", "it is not loaded. To load it:" MEND "%s",
			access(CONF_FILE, F_OK) ? "modprobe ace_uart" : "acectl apply");
	else
		require_driver();
	nr_ports = choose_ports(&target, chosen);
	diagnose_ports(chosen);
	if (target.everything || target.address)
		explained = diagnose_refusals(target.address);
	if (target.everything) {
		explained |= diagnose_files();
		diagnose_cards();
	}
	if (!nr_ports)
		diagnose_no_ports(&target, explained);
	json_close();

	if (!nr_ports)
		show_last_refusal();
	else if (nr_findings() && !access(CONF_FILE, F_OK))
		say("To keep the present ports and settings across reboots: acectl save\n");
	if (!nr_findings()) {
		require_root("check the chips, their IRQs and their output");
		say("Nothing is wrong with %u port%s. To try one: acectl test PORT\n", nr_ports,
		    nr_ports == 1 ? "" : "s");
	}
	show_unchecked();
	json_value("ports", "%u", nr_ports);
	json_bool("healthy", !nr_findings());
	json_close();
	return nr_findings() ? STATUS_FAULT : STATUS_OK;
}
