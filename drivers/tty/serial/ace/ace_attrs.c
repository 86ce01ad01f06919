// SPDX-License-Identifier: GPL-2.0
/* A port's files in sysfs. Removing the port waits for them, so its uart_port stays put. */
#include <linux/sysfs.h>

#include "ace_port.h"
#include "ace_rate.h"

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
	return sysfs_emit(buf, "%u\n", ace_port_trigger(port));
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
	port->user_trigger = bytes ? ace_round_trigger(bytes) : 0;
	ace_port_update_trigger(port);
	uart_port_unlock_irq(&port->uart);
	return count;
}
static DEVICE_ATTR_RW(rx_trig_bytes);

static ssize_t ace_recoveries_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct dev_ext_attribute *counter = container_of(attr, struct dev_ext_attribute, attr);
	unsigned long fault = (unsigned long)counter->var;

	return sysfs_emit(buf, "%u\n", READ_ONCE(ace_port_of(dev)->recovery.counts[fault]));
}

#define ACE_RECOVERIES_ATTR(name, fault)						\
	struct dev_ext_attribute dev_attr_##name = {					\
		.attr	= __ATTR(recovered_##name, 0444, ace_recoveries_show, NULL),	\
		.var	= (void *)(fault),						\
	}

static ACE_RECOVERIES_ATTR(lost_interrupt, ACE_LOST_INTERRUPT);
static ACE_RECOVERIES_ATTR(lost_transmit, ACE_LOST_TRANSMIT);
static ACE_RECOVERIES_ATTR(stuck_port, ACE_STUCK_PORT);
static ACE_RECOVERIES_ATTR(stuck_irq, ACE_STUCK_IRQ);
static ACE_RECOVERIES_ATTR(modem_chatter, ACE_MODEM_CHATTER);
static ACE_RECOVERIES_ATTR(dead_chip, ACE_DEAD);

static struct attribute *ace_port_attrs[] = {
	&dev_attr_rx_trig_bytes.attr,
	&dev_attr_lost_interrupt.attr.attr,
	&dev_attr_lost_transmit.attr.attr,
	&dev_attr_stuck_port.attr.attr,
	&dev_attr_stuck_irq.attr.attr,
	&dev_attr_modem_chatter.attr.attr,
	&dev_attr_dead_chip.attr.attr,
	NULL
};

/* serial_core takes only one group, so these cannot have a directory. */
struct attribute_group ace_port_group = {
	.attrs = ace_port_attrs,
};
