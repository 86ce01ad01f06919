// SPDX-License-Identifier: GPL-2.0
/* A port's files in sysfs. Removing a port waits for their readers, so they need no reference. */
#include <linux/sysfs.h>

#include "internal.h"

static struct ace_port *ace_port_of(struct device *dev)
{
	struct tty_port *tty_port = dev_get_drvdata(dev);

	return to_ace_port(container_of(tty_port, struct uart_state, port)->uart_port);
}

static int ace_emit_option(struct device *dev, enum ace_option_id id, char *buf, int length)
{
	unsigned int value = ace_options_get(ace_port_of(dev), id);
	const char *const *choices = ace_options[id].choices;

	return choices ? sysfs_emit_at(buf, length, "%s", choices[value]) :
			 sysfs_emit_at(buf, length, "%u", value);
}

static ssize_t options_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	unsigned int id;
	int length = 0;

	for (id = 0; id < ACE_NR_OPTIONS; id++) {
		length += sysfs_emit_at(buf, length, "%s%s=", id ? "," : "", ace_options[id].name);
		length += ace_emit_option(dev, id, buf, length);
	}
	return length + sysfs_emit_at(buf, length, "\n");
}

static ssize_t options_store(struct device *dev, struct device_attribute *attr, const char *buf,
			     size_t count)
{
	int err = ace_options_change(ace_port_of(dev), buf);

	if (err)
		return err;
	return count;
}
static DEVICE_ATTR_RW(options);

/* The offset or the key that an attribute holds. */
static size_t ace_attr_value(struct device_attribute *attr)
{
	return (size_t)container_of(attr, struct dev_ext_attribute, attr)->var;
}

static ssize_t ace_option_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	int length = ace_emit_option(dev, ace_attr_value(attr), buf, 0);

	return length + sysfs_emit_at(buf, length, "\n");
}

static ssize_t ace_option_store(struct device *dev, struct device_attribute *attr, const char *buf,
				size_t count)
{
	char *text __free(kfree) = kasprintf(GFP_KERNEL, "%s=%s",
					     ace_options[ace_attr_value(attr)].name, buf);

	if (!text)
		return -ENOMEM;
	/* Any second setting becomes a second value, and is refused. */
	strreplace(text, ',', ':');
	return options_store(dev, attr, text, count);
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
	port->mode.user_trigger = bytes;
	ace_mode_update(port);
	uart_port_unlock_irq(&port->uart);
	return count;
}
static DEVICE_ATTR_RW(rx_trig_bytes);

static ssize_t termios_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ktermios termios;

	uart_read_termios(&ace_uart_driver, &ace_port_of(dev)->uart, &termios);
	return sysfs_emit(buf, "%x %x %x %x %u %u %u\n", termios.c_iflag, termios.c_oflag,
			  termios.c_cflag, termios.c_lflag, tty_termios_baud_rate(&termios),
			  termios.c_cc[VMIN], termios.c_cc[VTIME]);
}

static ssize_t termios_store(struct device *dev, struct device_attribute *attr, const char *buf,
			     size_t count)
{
	struct ace_port *port = ace_port_of(dev);
	struct ktermios termios;
	speed_t baud;

	uart_read_termios(&ace_uart_driver, &port->uart, &termios);
	if (sscanf(buf, "%x %x %x %x %u %hhu %hhu", &termios.c_iflag, &termios.c_oflag,
		   &termios.c_cflag, &termios.c_lflag, &baud, &termios.c_cc[VMIN],
		   &termios.c_cc[VTIME]) != 7)
		return -EINVAL;
	/* With BOTHER, a rate that is only near a usual one is kept as it is. */
	termios.c_cflag = (termios.c_cflag & ~(CBAUD | CIBAUD)) | BOTHER;
	tty_termios_encode_baud_rate(&termios, baud, baud);
	if (uart_write_termios(&ace_uart_driver, &port->uart, &termios))
		return -EBUSY;
	return count;
}
static DEVICE_ATTR_ADMIN_RW(termios);

static ssize_t clock_assumed_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ace_port *port = ace_port_of(dev);

	return sysfs_emit(buf, "%d\n",
			  !port->measured_clock && port->assumed_clock == port->uart.uartclk);
}
static DEVICE_ATTR_RO(clock_assumed);

static ssize_t board_address_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	u64 address = ace_port_of(dev)->wiring.board_address;

	return address ? sysfs_emit(buf, "%#llx\n", address) : sysfs_emit(buf, "\n");
}
static DEVICE_ATTR_RO(board_address);

static ssize_t board_port_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%#llx\n", (u64)ace_port_of(dev)->wiring.address);
}
static DEVICE_ATTR_RO(board_port);

static ssize_t no_loopback_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ace_port *port = ace_port_of(dev);

	return sysfs_emit(buf, "%d\n", READ_ONCE(port->probe.chip) && !port->probe.loops_back);
}
static DEVICE_ATTR_RO(no_loopback);

static ssize_t bursts_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%d\n", ace_port_of(dev)->channel.verified.bursts);
}
static DEVICE_ATTR_RO(bursts);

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

static const char * const ace_proof_names[] = {
	[ACE_UNTESTED] = "untested", [ACE_FAILED] = "failed", [ACE_PROVEN] = "working",
};

static ssize_t irq_state_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ace_port *port = ace_port_of(dev);
	unsigned int irq = port->uart.irq;
	enum ace_proof proof = port->irqtest.irq == irq ? port->irqtest.irq_proof : ACE_UNTESTED;

	return sysfs_emit(buf, "%s\n", irq ? ace_proof_names[proof] : "none");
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

/* Tests the chip, the IRQ and the status register of a closed port. An open one has had that. */
static ssize_t check_store(struct device *dev, struct device_attribute *attr, const char *buf,
			   size_t count)
{
	struct ace_port *port = ace_port_of(dev);
	struct uart_port *uart = &port->uart;

	guard(mutex)(&uart->state->port.mutex);
	if (!ace_port_is_open(port) && uart->type != PORT_UNKNOWN && !(uart->flags & UPF_DEAD) &&
	    !ace_probe_choose_variant(port))
		ace_irqtest_check(port);
	return count;
}
static DEVICE_ATTR_WO(check);

static ssize_t chip_state_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ace_port *port = ace_port_of(dev);
	const char *state = READ_ONCE(port->probe.chip) ? "working" : "untested";

	if (port->uart.type == PORT_UNKNOWN)
		state = "none";
	if (port->probe.absent || (port->uart.type != PORT_UNKNOWN && port->channel.dead))
		state = "failed";
	return sysfs_emit(buf, "%s\n", state);
}
static DEVICE_ATTR_RO(chip_state);

static ssize_t status_state_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ace_port *port = ace_port_of(dev);
	const char *state = ace_proof_names[port->irqtest.status_proof];

	if (!port->wiring.status || !port->uart.irq || !ace_port_is_on_board(port))
		state = "none";
	return sysfs_emit(buf, "%s\n", state);
}
static DEVICE_ATTR_RO(status_state);

static ssize_t irq_missing_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%d\n", ace_port_irq_is_missing(ace_port_of(dev)));
}
static DEVICE_ATTR_RO(irq_missing);

static ssize_t baud_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ace_port *port = ace_port_of(dev);
	unsigned int baud = ace_divisor_baud(port->uart.uartclk, port->channel.divisor);

	return sysfs_emit(buf, "%u\n", port->channel.frame_ns ? baud : 0);
}
static DEVICE_ATTR_RO(baud);

static ssize_t frame_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	u8 lcr = ace_port_of(dev)->channel.lcr;
	unsigned int bits = 5 + (lcr & UART_LCR_WLEN8);
	const char *parities = lcr & UART_LCR_SPAR ? "MS" : "OE";
	const char *long_stop = bits == 5 ? "1.5" : "2";

	return sysfs_emit(buf, "%u%c%s\n", bits,
			  lcr & UART_LCR_PARITY ? parities[!!(lcr & UART_LCR_EPAR)] : 'N',
			  lcr & UART_LCR_STOP ? long_stop : "1");
}
static DEVICE_ATTR_RO(frame);

static ssize_t pins_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	static const char * const names[] = { "DTR", "RTS", "CTS", "DSR", "RI", "DCD" };
	struct ace_port *port = ace_port_of(dev);
	unsigned long pins = 0;
	unsigned int pin;
	int length = 0;

	/* The mutex keeps probing, which takes no lock, away from the chip. */
	guard(mutex)(&port->uart.state->port.mutex);
	uart_port_lock_irq(&port->uart);
	if (port->probe.chip) {
		ace_modem_check(port);
		pins = (port->channel.mcr & (UART_MCR_DTR | UART_MCR_RTS)) |
		       (port->channel.msr & ~UART_MSR_ANY_DELTA) >> 2;
	}
	uart_port_unlock_irq(&port->uart);

	for_each_set_bit(pin, &pins, ARRAY_SIZE(names))
		length += sysfs_emit_at(buf, length, "%s%s", length ? " " : "", names[pin]);
	return length + sysfs_emit_at(buf, length, "\n");
}
static DEVICE_ATTR_ADMIN_RO(pins);

static ssize_t tx_queued_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ace_port *port = ace_port_of(dev);
	unsigned int queued;

	uart_port_lock_irq(&port->uart);
	queued = ace_port_is_open(port) ? uart_xmit_pending(&port->uart) : 0;
	uart_port_unlock_irq(&port->uart);
	return sysfs_emit(buf, "%u\n", queued);
}
static DEVICE_ATTR_ADMIN_RO(tx_queued);

/* The counts themselves go on, since TIOCGICOUNT's users and TIOCMIWAIT compare them. */
static ssize_t clear_counters_store(struct device *dev, struct device_attribute *attr,
				    const char *buf, size_t count)
{
	struct ace_port *port = ace_port_of(dev);

	uart_port_lock_irq(&port->uart);
	port->cleared.icount = port->uart.icount;
	memcpy(port->cleared.faults, port->faults.counts, sizeof(port->cleared.faults));
	uart_port_unlock_irq(&port->uart);
	return count;
}
static DEVICE_ATTR_WO(clear_counters);

/* Returns the unsigned int in @base whose offset the attribute holds. */
static unsigned int ace_number_in(const void *base, struct device_attribute *attr)
{
	return READ_ONCE(*(const unsigned int *)(base + ace_attr_value(attr)));
}

static ssize_t ace_number_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", ace_number_in(ace_port_of(dev), attr));
}

static ssize_t ace_icount_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ace_port *port = ace_port_of(dev);

	return sysfs_emit(buf, "%u\n", ace_number_in(&port->uart.icount, attr) -
				       ace_number_in(&port->cleared.icount, attr));
}

static ssize_t ace_fault_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ace_port *port = ace_port_of(dev);

	return sysfs_emit(buf, "%u\n", ace_number_in(port->faults.counts, attr) -
				       ace_number_in(port->cleared.faults, attr));
}

#define ACE_ATTR(name, mode, show, store, value)		\
	(&((struct dev_ext_attribute){				\
		.attr	= __ATTR(name, mode, show, store),	\
		.var	= (void *)(value),			\
	}).attr.attr)
#define ACE_OPTION_ATTR(name, key) \
	ACE_ATTR(name, 0644, ace_option_show, ace_option_store, ACE_OPT_##key)
#define ACE_NUMBER_ATTR(name, member) \
	ACE_ATTR(name, 0444, ace_number_show, NULL, offsetof(struct ace_port, member))
#define ACE_ICOUNT_ATTR(name, mode, member) \
	ACE_ATTR(name, mode, ace_icount_show, NULL, offsetof(struct uart_icount, member))
#define ACE_FAULT_ATTR(name, fault) \
	ACE_ATTR(name, 0444, ace_fault_show, NULL, ACE_##fault * sizeof(unsigned int))

/* What would tell any user when someone types is for root alone. */
static struct attribute *ace_port_attrs[] = {
	&dev_attr_rx_trig_bytes.attr,
	ACE_OPTION_ATTR(rx_hold, RX_HOLD),
	ACE_OPTION_ATTR(rx_idle_bits, RX_IDLE_BITS),
	/* serial_core has the name xmit_fifo_size, for a file that cannot be written. */
	ACE_OPTION_ATTR(xmit_fifo_limit, XMIT_FIFO_SIZE),
	ACE_OPTION_ATTR(open_pins, OPEN_PINS),
	&dev_attr_options.attr,
	&dev_attr_termios.attr,
	&dev_attr_check.attr,
	&dev_attr_clear_counters.attr,
	&dev_attr_board_address.attr,
	&dev_attr_board_port.attr,
	&dev_attr_no_loopback.attr,
	&dev_attr_clock_assumed.attr,
	&dev_attr_bursts.attr,
	&dev_attr_chip_class.attr,
	&dev_attr_chip_state.attr,
	&dev_attr_flow_control.attr,
	&dev_attr_irq_state.attr,
	&dev_attr_irq_missing.attr,
	&dev_attr_status_state.attr,
	&dev_attr_service.attr,
	&dev_attr_limits_exceeded.attr,
	&dev_attr_baud.attr,
	&dev_attr_frame.attr,
	&dev_attr_pins.attr,
	&dev_attr_tx_queued.attr,
	ACE_NUMBER_ATTR(max_polled_baud, limits.max_polled_baud),
	ACE_NUMBER_ATTR(unreachable_baud, limits.unreachable_baud),
	ACE_NUMBER_ATTR(channel, wiring.channel),
	ACE_NUMBER_ATTR(measured_clock, measured_clock),
	ACE_NUMBER_ATTR(irq_found, irqtest.found),
	ACE_ICOUNT_ATTR(bytes_received, 0400, rx),
	ACE_ICOUNT_ATTR(bytes_sent, 0400, tx),
	ACE_ICOUNT_ATTR(changes_cts, 0400, cts),
	ACE_ICOUNT_ATTR(changes_dsr, 0400, dsr),
	ACE_ICOUNT_ATTR(changes_ri, 0400, rng),
	ACE_ICOUNT_ATTR(changes_dcd, 0400, dcd),
	ACE_ICOUNT_ATTR(errors_frame, 0444, frame),
	ACE_ICOUNT_ATTR(errors_parity, 0444, parity),
	ACE_ICOUNT_ATTR(errors_break, 0444, brk),
	ACE_ICOUNT_ATTR(errors_overrun, 0444, overrun),
	ACE_ICOUNT_ATTR(errors_buffer_overrun, 0444, buf_overrun),
	ACE_FAULT_ATTR(recovered_lost_interrupt, LOST_INTERRUPT),
	ACE_FAULT_ATTR(recovered_lost_transmit, LOST_TRANSMIT),
	ACE_FAULT_ATTR(recovered_stuck_port, STUCK_PORT),
	ACE_FAULT_ATTR(recovered_stuck_irq, STUCK_IRQ),
	ACE_FAULT_ATTR(recovered_modem_chatter, MODEM_CHATTER),
	ACE_FAULT_ATTR(recovered_dead_chip, DEAD_CHIP),
	ACE_FAULT_ATTR(recovered_stuck_transmitter, STUCK_TRANSMITTER),
	ACE_FAULT_ATTR(recovered_overload, OVERLOAD),
	NULL
};

struct attribute_group ace_port_group = {
	.attrs = ace_port_attrs,
};
