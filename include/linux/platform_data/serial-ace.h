/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Describes a serial board to ace_uart. Register a platform device called ACE_UART_NAME with a
 * struct ace_board_desc as its platform data. Zero is the default for every field.
 */
#ifndef _LINUX_PLATFORM_DATA_SERIAL_ACE_H
#define _LINUX_PLATFORM_DATA_SERIAL_ACE_H

#include <linux/types.h>

#define ACE_UART_NAME		"ace_uart"

#define ACE_BOARD_PORTS		16
#define ACE_PORTS_PER_STATUS	8
#define ACE_BOARD_STATUSES	(ACE_BOARD_PORTS / ACE_PORTS_PER_STATUS)

#define ACE_IRQ_POLL		0
#define ACE_IRQ_AUTO		(-1)

/**
 * enum ace_out2 - what a board needs of MCR bit 3 to pass a port's interrupt
 * @ACE_OUT2_SET: set while the port is open
 * @ACE_OUT2_CLEAR: clear while the port is open
 * @ACE_OUT2_FREE: nothing, so the bit is the user's; a TL16C554A with INTN high
 */
enum ace_out2 {
	ACE_OUT2_SET,
	ACE_OUT2_CLEAR,
	ACE_OUT2_FREE,
};

/**
 * enum ace_status_type - how an interrupt status register shows a pending port
 * @ACE_STATUS_HIGH: its bit is 1
 * @ACE_STATUS_LOW: its bit is 0
 * @ACE_STATUS_INDEX: by its number; 0xff means none
 */
enum ace_status_type {
	ACE_STATUS_HIGH,
	ACE_STATUS_LOW,
	ACE_STATUS_INDEX,
};

/**
 * enum ace_rs485_mode - whether a port starts in RS-485 mode
 * @ACE_RS485_OFF: no
 * @ACE_RS485_HIGH: yes, with RTS asserted while sending
 * @ACE_RS485_LOW: yes, with RTS asserted while not sending
 */
enum ace_rs485_mode {
	ACE_RS485_OFF,
	ACE_RS485_HIGH,
	ACE_RS485_LOW,
};

/**
 * struct ace_accessors - register access on a bus that is not mapped
 * @read: returns the register at an address of the description
 * @write: writes one, and returns once the write has reached the chip
 * @context: is passed to both
 *
 * They serve the status registers and the latch too. They may be called with interrupts off, and on
 * several CPUs at once, and must not sleep.
 */
struct ace_accessors {
	u8 (*read)(void *context, resource_size_t address);
	void (*write)(void *context, resource_size_t address, u8 value);
	void *context;
};

/**
 * struct ace_board_desc - one board
 * @chip: a name such as "tl16c554a", or NULL to go by what the registers show
 * @nr_ports: 0 for one chip's worth
 * @mmio: all addresses are in memory, not in I/O space
 * @shift: with @mmio, registers are 1 << @shift bytes apart
 * @address: of each port; 0 puts a port eight registers after the one before
 * @irq_per_port: @irq has an entry for each port; otherwise the first serves all
 * @irq: IRQ numbers, %ACE_IRQ_POLL or %ACE_IRQ_AUTO
 * @clock: the UARTs' input clock in Hz, or 0 to measure it
 * @out2: what the board needs of OUT2
 * @status: the address of the interrupt status register of each eight ports, if any
 * @status_type: how those registers read
 * @enable: the address of an interrupt-enable latch, if any
 * @enable_value: what is written there at probe and resume
 * @fixed_line: use @line, not the first free names
 * @line: the first port's ttyS number
 * @rs485: an enum ace_rs485_mode for each port
 * @console: the port, counted from 0, that @console_options is for
 * @console_options: such as "115200n8", to make that port the kernel console
 * @port_clock: each port's own clock in Hz, or 0 for @clock
 * @skip_test: the ports are UARTs, and must not be tested in loopback
 * @io_width: with @mmio, each access is of 1, 2 or 4 bytes; 0 means 1
 * @big_endian: those accesses are big-endian
 * @accessors: if given, all access goes through these, and no address is claimed or mapped
 */
struct ace_board_desc {
	const char *chip;
	unsigned int nr_ports;
	bool mmio;
	unsigned int shift;
	resource_size_t address[ACE_BOARD_PORTS];
	bool irq_per_port;
	int irq[ACE_BOARD_PORTS];
	unsigned int clock;
	enum ace_out2 out2;
	resource_size_t status[ACE_BOARD_STATUSES];
	enum ace_status_type status_type;
	resource_size_t enable;
	u8 enable_value;
	bool fixed_line;
	unsigned int line;
	u8 rs485[ACE_BOARD_PORTS];
	unsigned int console;
	char console_options[16];
	unsigned int port_clock[ACE_BOARD_PORTS];
	bool skip_test;
	unsigned int io_width;
	bool big_endian;
	struct ace_accessors accessors;
};

#endif
