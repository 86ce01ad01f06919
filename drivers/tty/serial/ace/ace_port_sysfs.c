// SPDX-License-Identifier: GPL-2.0
/* A port's files in sysfs. Removing a port waits for their readers, so they need no reference. */
#include <linux/ctype.h>
#include <linux/sysfs.h>

#include "ace_port_ops.h"

static struct ace_port *ace_port_of(struct device *dev)
{
	struct tty_port *tty_port = dev_get_drvdata(dev);

	return to_ace_port(container_of(tty_port, struct uart_state, port)->uart_port);
}

static ssize_t rx_trig_bytes_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ace_port *port = ace_port_of(dev);

	if (port->uart.type != PORT_16550A)
		return -EOPNOTSUPP;
	return sysfs_emit(buf, "%u\n", ace_mode_trigger(port));
}

static ssize_t rx_trig_bytes_store(struct device *dev, struct device_attribute *attr,
				   const char *buf, size_t count)
{
	struct ace_port *port = ace_port_of(dev);
	unsigned int bytes;

	if (port->uart.type != PORT_16550A)
		return -EOPNOTSUPP;
	if (kstrtouint(skip_spaces(buf), 10, &bytes)) {
		ace_port_warn(port, "rx_trig_bytes takes 1, 4, 8, 14, or 0 for the default, not '%*pE'",
			      (int)min_t(size_t, count, 16), buf);
		return -EINVAL;
	}

	uart_port_lock_irq(&port->uart);
	ace_mode_set_trigger(port, bytes);
	uart_port_unlock_irq(&port->uart);
	return count;
}
static DEVICE_ATTR_RW(rx_trig_bytes);

static ssize_t rx_hold_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%d\n", READ_ONCE(ace_port_of(dev)->hold.enabled));
}

static ssize_t rx_hold_store(struct device *dev, struct device_attribute *attr, const char *buf,
			     size_t count)
{
	struct ace_port *port = ace_port_of(dev);
	const char *value = skip_spaces(buf);
	bool enabled;

	/* kstrtobool() looks at one character, and would take 0x1 for 0. */
	if (kstrtobool(value, &enabled) || (isdigit(value[0]) && isalnum(value[1]))) {
		ace_port_warn(port, "rx_hold takes 0 or 1, not '%*pE'",
			      (int)min_t(size_t, count, 16), buf);
		return -EINVAL;
	}

	uart_port_lock_irq(&port->uart);
	ace_hold_enable(port, enabled);
	ace_rx_deliver(port);
	uart_port_unlock_irq(&port->uart);
	return count;
}
static DEVICE_ATTR_RW(rx_hold);

static ssize_t board_address_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	u64 address = ace_port_of(dev)->wiring.board_address;

	return address ? sysfs_emit(buf, "%#llx\n", address) : sysfs_emit(buf, "\n");
}
static DEVICE_ATTR_RO(board_address);

static ssize_t chip_class_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%s\n", ace_type(&ace_port_of(dev)->uart) ?: "none");
}
static DEVICE_ATTR_RO(chip_class);

static ssize_t flow_control_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ace_port *port = ace_port_of(dev);
	const char *kind = "none";

	if (ace_port_is_rs485(port))
		kind = "rs485";
	else if (port->mode.cflag & CRTSCTS)
		kind = port->uart.status & UPSTAT_AUTOCTS ? "auto" : "software";
	return sysfs_emit(buf, "%s\n", kind);
}
static DEVICE_ATTR_RO(flow_control);

static ssize_t irq_state_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ace_port *port = ace_port_of(dev);
	const char *state = port->irqtest.passed ? "working" : "failed";

	if (port->irqtest.irq != port->uart.irq)
		state = "untested";
	return sysfs_emit(buf, "%s\n", port->uart.irq ? state : "none");
}
static DEVICE_ATTR_RO(irq_state);

static ssize_t service_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ace_port *port = ace_port_of(dev);

	if (!ace_port_is_open(port))
		return sysfs_emit(buf, "closed\n");
	return sysfs_emit(buf, "%s\n", ace_port_is_polled(port) ? "polling" : "interrupts");
}
static DEVICE_ATTR_RO(service);

static ssize_t limits_exceeded_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return ace_limits_show(ace_port_of(dev), buf);
}
static DEVICE_ATTR_RO(limits_exceeded);

/* Shows the unsigned int in struct ace_port whose offset the attribute holds. */
static ssize_t ace_number_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	size_t offset = (size_t)container_of(attr, struct dev_ext_attribute, attr)->var;
	unsigned int *number = (void *)ace_port_of(dev) + offset;

	return sysfs_emit(buf, "%u\n", READ_ONCE(*number));
}

#define ACE_NUMBER_ATTR(name, member)					\
	(&((struct dev_ext_attribute){					\
		.attr	= __ATTR(name, 0444, ace_number_show, NULL),	\
		.var	= (void *)offsetof(struct ace_port, member),	\
	}).attr.attr)

/* Counts of bytes are left out: they would tell any user when someone types. */
static struct attribute *ace_port_attrs[] = {
	&dev_attr_rx_trig_bytes.attr,
	&dev_attr_rx_hold.attr,
	&dev_attr_board_address.attr,
	&dev_attr_chip_class.attr,
	&dev_attr_flow_control.attr,
	&dev_attr_irq_state.attr,
	&dev_attr_service.attr,
	&dev_attr_limits_exceeded.attr,
	ACE_NUMBER_ATTR(max_polled_baud, limits.max_polled_baud),
	ACE_NUMBER_ATTR(channel, wiring.channel),
	ACE_NUMBER_ATTR(measured_clock, measured_clock),
	ACE_NUMBER_ATTR(errors_frame, uart.icount.frame),
	ACE_NUMBER_ATTR(errors_parity, uart.icount.parity),
	ACE_NUMBER_ATTR(errors_break, uart.icount.brk),
	ACE_NUMBER_ATTR(errors_overrun, uart.icount.overrun),
	ACE_NUMBER_ATTR(errors_buffer_overrun, uart.icount.buf_overrun),
	ACE_NUMBER_ATTR(recovered_lost_interrupt, faults.counts[ACE_LOST_INTERRUPT]),
	ACE_NUMBER_ATTR(recovered_lost_transmit, faults.counts[ACE_LOST_TRANSMIT]),
	ACE_NUMBER_ATTR(recovered_stuck_port, faults.counts[ACE_STUCK_PORT]),
	ACE_NUMBER_ATTR(recovered_stuck_irq, faults.counts[ACE_STUCK_IRQ]),
	ACE_NUMBER_ATTR(recovered_modem_chatter, faults.counts[ACE_MODEM_CHATTER]),
	ACE_NUMBER_ATTR(recovered_dead_chip, faults.counts[ACE_DEAD_CHIP]),
	ACE_NUMBER_ATTR(recovered_stuck_transmitter, faults.counts[ACE_STUCK_TRANSMITTER]),
	ACE_NUMBER_ATTR(recovered_overload, faults.counts[ACE_OVERLOAD]),
	NULL
};

struct attribute_group ace_port_group = {
	.attrs = ace_port_attrs,
};
