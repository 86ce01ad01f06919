// SPDX-License-Identifier: GPL-2.0
/* Completes a description from what a board has stored, and has the board enable its ports. */
#include "ace_board_control.h"
#include "ace_port.h"

static const struct ace_control_ops *ace_control_ops(const struct ace_description *description)
{
	static const struct ace_control_ops *const ops[] = {
		[ACE_CONTROL_EMERALD]	= &ace_emerald_ops,
		[ACE_CONTROL_PCMCOM8]	= &ace_pcmcom8_ops,
		[ACE_CONTROL_MOXA]	= &ace_moxa_ops,
	};

	return ops[description->known->control];
}

static int ace_control_result(int err, const struct ace_description *description,
			      struct ace_errmsg *msg)
{
	if (err != -ENODEV)
		return err;
	return ace_refuse(msg, err,
			  "no %s answers at control=%#llx; check the jumpers, and that the BIOS opens this range to the ISA or LPC bus",
			  description->known->name, (u64)description->control);
}

static int ace_claim_block(struct ace_bus *bus, const struct ace_description *description,
			   struct ace_errmsg *msg)
{
	const struct ace_region region = {
		.address	= description->control,
		.nr_registers	= ace_control_ops(description)->nr_registers,
	};

	return ace_claim_or_refuse(bus, &region, msg);
}

static int ace_check_port(const struct ace_description *description, unsigned int index,
			  unsigned int stored_address, struct ace_errmsg *msg)
{
	const struct ace_control_ops *ops = ace_control_ops(description);
	u64 address = description->board.address[index];
	int irq = description->board.irq[index];

	if (!ops->enable && address != stored_address)
		return ace_refuse(msg, -EINVAL,
				  "the %s has %#x where %#llx is given, and cannot be moved; leave out io=",
				  description->known->name, stored_address, address);
	if (!ops->enable)
		return 0;
	if (address < ACE_FIRST_IO || address >= ACE_ISA_SPAN)
		return ace_refuse(msg, -EINVAL,
				  "port %u cannot be at %#llx; check control=, or give io= from 0x100 to 0x3f8",
				  index, address);
	if (irq && (irq >= BITS_PER_TYPE(ops->irqs) || !(ops->irqs & BIT(irq))))
		return ace_refuse(msg, -EINVAL,
				  "port %u cannot have IRQ %d; give irq= as 3 to 7, 9 to 12, 15, or 0 to poll",
				  index, irq);
	return 0;
}

/* What the user gave goes before what is stored. */
static int ace_use_stored(struct ace_description *description,
			  const struct ace_stored_config *stored, struct ace_errmsg *msg)
{
	struct ace_board_desc *desc = &description->board;
	const bool *given = description->given;
	int irq, first_irq = desc->irq[0];
	struct ace_errmsg reason;
	unsigned int i;

	for (i = 0; i < desc->nr_ports; i++) {
		irq = desc->irq_per_port ? desc->irq[i] : first_irq;
		desc->irq[i] = irq == ACE_IRQ_AUTO ? stored->irq[i] : irq;
		description->irq_missing |= irq == ACE_IRQ_AUTO && !stored->irq[i];
		if (!given[ACE_KEY_IO])
			desc->address[i] = stored->address[i];
		if (!given[ACE_KEY_CLOCK])
			desc->port_clock[i] = stored->clock[i];
		if (!given[ACE_KEY_INTERFACE] && description->known->has_interface)
			description->interface[i] = stored->interface[i];
		if (ace_check_port(description, i, stored->address[i], msg))
			return -EINVAL;
	}
	desc->irq_per_port = true;
	ace_desc_follow_interfaces(description);
	if (!given[ACE_KEY_STATUS])
		desc->status[0] = stored->status;
	if (!ace_complete_desc(desc, msg))
		return 0;
	if (given[ACE_KEY_IO] || !ace_control_ops(description)->enable)
		return -EINVAL;
	reason = *msg;
	return ace_refuse(msg, -EINVAL, "%s; if the board's EEPROM is blank, give io= and irq=",
			  reason.text);
}

int ace_control_read(struct ace_description *description, struct ace_errmsg *msg)
{
	struct ace_stored_config stored = { };
	struct ace_bus bus = { };
	int err;

	err = ace_claim_block(&bus, description, msg) ?:
	      ace_control_ops(description)->read(&bus, description, &stored, msg);
	ace_bus_release(&bus);
	return ace_control_result(err, description, msg) ?:
	       ace_use_stored(description, &stored, msg);
}

/* A block that is not needed again stays unclaimed, since it may be one of the ports. */
int ace_control_claim(struct ace_control *control, const struct ace_description *description,
		      struct ace_errmsg *msg)
{
	if (!description->control || !ace_control_ops(description)->enable)
		return 0;
	return ace_claim_block(&control->bus, description, msg);
}

/* Call with the ports' addresses claimed. */
int ace_control_enable(struct ace_control *control, const struct ace_description *description,
		       struct ace_errmsg *msg)
{
	const struct ace_control_ops *ops;
	int err;

	if (!ace_bus_is_claimed(&control->bus))
		return 0;
	ops = ace_control_ops(description);
	if (!control->changed_by) {
		err = ops->save(&control->bus, control->saved);
		if (err)
			return ace_control_result(err, description, msg);
		control->changed_by = ops;
	}
	return ace_control_result(ops->enable(&control->bus, description, msg), description, msg);
}

/* Leaves the board as it was found. */
void ace_control_release(struct ace_control *control)
{
	if (control->changed_by)
		control->changed_by->restore(&control->bus, control->saved);
	ace_bus_release(&control->bus);
}
