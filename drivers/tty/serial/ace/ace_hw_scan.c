// SPDX-License-Identifier: GPL-2.0
/* An address that a scan comes upon: whether it may be written to, and how to put it back. */
#include "ace_hw.h"

#define ACE_LSR_IDLE	(UART_LSR_THRE | UART_LSR_TEMT)

static u8 ace_read_twice(const struct ace_bus *bus, unsigned int reg)
{
	ace_bus_read(bus, reg);
	return ace_bus_read(bus, reg);
}

/*
 * Only reads, and most other devices fail at the first register. Reading clears every interrupt
 * cause but received data, so an idle UART's second readings leave few values open.
 */
bool ace_looks_like_uart(const struct ace_bus *bus)
{
	u8 lsr = ace_read_twice(bus, UART_LSR), iir, ier;

	if ((lsr & (ACE_LSR_IDLE | UART_LSR_BRK_ERROR_BITS)) != ACE_LSR_IDLE ||
	    ace_read_twice(bus, UART_MSR) & UART_MSR_ANY_DELTA)
		return false;

	iir = ace_read_twice(bus, UART_IIR) & ~ACE_IIR_FIFO;
	if (iir != UART_IIR_NO_INT &&
	    !(lsr & UART_LSR_DR && (iir == UART_IIR_RDI || iir == UART_IIR_RX_TIMEOUT)))
		return false;

	/* The unused bits of IER read as zeros, or on some clones as ones. */
	ier = ace_bus_read(bus, UART_IER) & ~ACE_IER_BITS;
	return !ier || ier == (u8)~ACE_IER_BITS || ace_bus_read(bus, UART_LCR) & UART_LCR_DLAB;
}

/* FCR cannot be read, so its trigger level is lost. */
void ace_save_regs(const struct ace_bus *bus, struct ace_found_regs *regs)
{
	regs->lcr = ace_bus_read(bus, UART_LCR);
	regs->mcr = ace_bus_read(bus, UART_MCR);
	regs->fcr = ace_bus_read(bus, UART_IIR) & ACE_IIR_FIFO ? UART_FCR_ENABLE_FIFO : 0;
	ace_bus_write(bus, UART_LCR, regs->lcr | UART_LCR_DLAB);
	regs->dll = ace_bus_read(bus, UART_DLL);
	regs->dlm = ace_bus_read(bus, UART_DLM);
	ace_bus_write(bus, UART_LCR, regs->lcr & ~UART_LCR_DLAB);
	regs->ier = ace_bus_read(bus, UART_IER) & ACE_IER_BITS;
}

void ace_restore_regs(const struct ace_bus *bus, const struct ace_found_regs *regs)
{
	ace_bus_write(bus, UART_LCR, regs->lcr | UART_LCR_DLAB);
	ace_bus_write(bus, UART_DLL, regs->dll);
	ace_bus_write(bus, UART_DLM, regs->dlm);
	ace_bus_write(bus, UART_LCR, regs->lcr & ~UART_LCR_DLAB);
	ace_bus_write(bus, UART_FCR, regs->fcr);
	ace_bus_write(bus, UART_MCR, regs->mcr);
	ace_bus_write(bus, UART_IER, regs->ier);
	ace_bus_write(bus, UART_LCR, regs->lcr);
}
