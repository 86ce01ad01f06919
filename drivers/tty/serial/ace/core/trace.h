/* SPDX-License-Identifier: GPL-2.0 */
/* Tracepoints. acectl trace reads their text: the port's name, and then key=value fields. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM ace_uart

#if !defined(ACE_CORE_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define ACE_CORE_TRACE_H

#include <linux/tracepoint.h>

#include "internal.h"

#define ace_show_cause(cause)						\
	__print_symbolic(cause,						\
			 { UART_IIR_NO_INT,	"poll" },		\
			 { UART_IIR_MSI,	"modem" },		\
			 { UART_IIR_THRI,	"thre" },		\
			 { UART_IIR_RDI,	"data" },		\
			 { UART_IIR_RLSI,	"line_status" },	\
			 { UART_IIR_RX_TIMEOUT,	"timeout" })

/* The outputs are in the low half of MCR, and the inputs in the high half of MSR. */
#define ace_show_pins(pins)						\
	__print_flags(pins, "|",					\
		      { UART_MCR_DTR,	"DTR" },			\
		      { UART_MCR_RTS,	"RTS" },			\
		      { UART_MCR_OUT1,	"OUT1" },			\
		      { UART_MCR_OUT2,	"OUT2" },			\
		      { UART_MSR_CTS,	"CTS" },			\
		      { UART_MSR_DSR,	"DSR" },			\
		      { UART_MSR_RI,	"RI" },				\
		      { UART_MSR_DCD,	"DCD" })

TRACE_EVENT(ace_interrupt,
	    TP_PROTO(unsigned int line, u8 cause),
	    TP_ARGS(line, cause),
	    TP_STRUCT__entry(__field(unsigned int, line)
			     __field(u8, cause)),
	    TP_fast_assign(__entry->line = line;
			   __entry->cause = cause;),
	    TP_printk("ttyS%u cause=%s", __entry->line, ace_show_cause(__entry->cause)));

/* Bytes as they are read from the chip. An echo is our own RS-485 output, and goes no further. */
TRACE_EVENT(ace_rx,
	    TP_PROTO(const struct ace_port *port, u8 cause, const u8 *data, unsigned int count),
	    TP_ARGS(port, cause, data, count),
	    TP_STRUCT__entry(__field(unsigned int, line)
			     __field(u32, frame_ns)
			     __field(u8, cause)
			     __field(bool, echo)
			     __dynamic_array(u8, data, count)),
	    TP_fast_assign(__entry->line = port->uart.line;
			   __entry->frame_ns = port->channel.frame_ns;
			   __entry->cause = cause;
			   __entry->echo = port->rx.discard_echo;
			   memcpy(__get_dynamic_array(data), data, count);),
	    TP_printk("ttyS%u data=%s frame_ns=%u cause=%s echo=%d", __entry->line,
		      __print_hex_str(__get_dynamic_array(data), __get_dynamic_array_len(data)),
		      __entry->frame_ns, ace_show_cause(__entry->cause), __entry->echo));

/* Comes just before the byte that has the error, or where bytes are missing. */
TRACE_EVENT(ace_rx_error,
	    TP_PROTO(const struct ace_port *port, u8 error),
	    TP_ARGS(port, error),
	    TP_STRUCT__entry(__field(unsigned int, line)
			     __field(u8, error)
			     __field(bool, echo)),
	    TP_fast_assign(__entry->line = port->uart.line;
			   __entry->error = error;
			   __entry->echo = port->rx.discard_echo;),
	    TP_printk("ttyS%u error=%s echo=%d", __entry->line,
		      __print_symbolic(__entry->error,
				       { UART_LSR_OE, "overrun" }, { UART_LSR_PE, "parity" },
				       { UART_LSR_FE, "frame" }, { UART_LSR_BI, "break" }),
		      __entry->echo));

DECLARE_EVENT_CLASS(ace_rx_count,
		    TP_PROTO(unsigned int line, unsigned int count),
		    TP_ARGS(line, count),
		    TP_STRUCT__entry(__field(unsigned int, line)
				     __field(unsigned int, count)),
		    TP_fast_assign(__entry->line = line;
				   __entry->count = count;),
		    TP_printk("ttyS%u count=%u", __entry->line, __entry->count));

/* Under rx_idle_bits, a message goes to the tty. */
DEFINE_EVENT(ace_rx_count, ace_rx_message,
	     TP_PROTO(unsigned int line, unsigned int count),
	     TP_ARGS(line, count));

/* The tty had no room for some input. */
DEFINE_EVENT(ace_rx_count, ace_rx_dropped,
	     TP_PROTO(unsigned int line, unsigned int count),
	     TP_ARGS(line, count));

/* Bytes as they are loaded into the FIFO. */
TRACE_EVENT(ace_tx,
	    TP_PROTO(const struct ace_port *port, const u8 *data, unsigned int count),
	    TP_ARGS(port, data, count),
	    TP_STRUCT__entry(__field(unsigned int, line)
			     __field(u32, frame_ns)
			     __dynamic_array(u8, data, count)),
	    TP_fast_assign(__entry->line = port->uart.line;
			   __entry->frame_ns = port->channel.frame_ns;
			   memcpy(__get_dynamic_array(data), data, count);),
	    TP_printk("ttyS%u data=%s frame_ns=%u", __entry->line,
		      __print_hex_str(__get_dynamic_array(data), __get_dynamic_array_len(data)),
		      __entry->frame_ns));

TRACE_EVENT(ace_break,
	    TP_PROTO(unsigned int line, bool on),
	    TP_ARGS(line, on),
	    TP_STRUCT__entry(__field(unsigned int, line)
			     __field(bool, on)),
	    TP_fast_assign(__entry->line = line;
			   __entry->on = on;),
	    TP_printk("ttyS%u on=%d", __entry->line, __entry->on));

TRACE_EVENT(ace_pins,
	    TP_PROTO(unsigned int line, const struct ace_channel *channel, u8 changed),
	    TP_ARGS(line, channel, changed),
	    TP_STRUCT__entry(__field(unsigned int, line)
			     __field(u8, changed)
			     __field(u8, active)),
	    TP_fast_assign(__entry->line = line;
			   __entry->changed = changed;
			   __entry->active = (channel->mcr & ACE_MCR_PINS) |
					     (channel->msr & ~UART_MSR_ANY_DELTA);),
	    TP_printk("ttyS%u changed=%s active=%s", __entry->line,
		      ace_show_pins(__entry->changed), ace_show_pins(__entry->active)));

TRACE_DEFINE_ENUM(ACE_RS485_IDLE);
TRACE_DEFINE_ENUM(ACE_RS485_BEFORE);
TRACE_DEFINE_ENUM(ACE_RS485_SENDING);
TRACE_DEFINE_ENUM(ACE_RS485_ENDING);
TRACE_DEFINE_ENUM(ACE_RS485_AFTER);

TRACE_EVENT(ace_rs485,
	    TP_PROTO(unsigned int line, enum ace_rs485_state state, bool rts),
	    TP_ARGS(line, state, rts),
	    TP_STRUCT__entry(__field(unsigned int, line)
			     __field(u8, state)
			     __field(bool, rts)),
	    TP_fast_assign(__entry->line = line;
			   __entry->state = state;
			   __entry->rts = rts;),
	    TP_printk("ttyS%u state=%s rts=%d", __entry->line,
		      __print_symbolic(__entry->state,
				       { ACE_RS485_IDLE,	"idle" },
				       { ACE_RS485_BEFORE,	"before" },
				       { ACE_RS485_SENDING,	"sending" },
				       { ACE_RS485_ENDING,	"ending" },
				       { ACE_RS485_AFTER,	"after" }),
		      __entry->rts));

TRACE_DEFINE_ENUM(ACE_LOST_INTERRUPT);
TRACE_DEFINE_ENUM(ACE_LOST_TRANSMIT);
TRACE_DEFINE_ENUM(ACE_STUCK_PORT);
TRACE_DEFINE_ENUM(ACE_STUCK_IRQ);
TRACE_DEFINE_ENUM(ACE_MODEM_CHATTER);
TRACE_DEFINE_ENUM(ACE_DEAD_CHIP);
TRACE_DEFINE_ENUM(ACE_STUCK_TRANSMITTER);
TRACE_DEFINE_ENUM(ACE_OVERLOAD);

/* The names are those of the recovered_ files in sysfs. */
TRACE_EVENT(ace_recovery,
	    TP_PROTO(unsigned int line, enum ace_fault fault),
	    TP_ARGS(line, fault),
	    TP_STRUCT__entry(__field(unsigned int, line)
			     __field(u8, fault)),
	    TP_fast_assign(__entry->line = line;
			   __entry->fault = fault;),
	    TP_printk("ttyS%u fault=%s", __entry->line,
		      __print_symbolic(__entry->fault,
				       { ACE_LOST_INTERRUPT,	"lost_interrupt" },
				       { ACE_LOST_TRANSMIT,	"lost_transmit" },
				       { ACE_STUCK_PORT,	"stuck_port" },
				       { ACE_STUCK_IRQ,		"stuck_irq" },
				       { ACE_MODEM_CHATTER,	"modem_chatter" },
				       { ACE_DEAD_CHIP,		"dead_chip" },
				       { ACE_STUCK_TRANSMITTER,	"stuck_transmitter" },
				       { ACE_OVERLOAD,		"overload" })));

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
