.. Written by 'make bench'.

Each pair is 8250 / ace_uart.

CPU share
---------

=================================  =============  =============  =============  ============  ===========  ==========  ======================================
Work                               Of 8250's CPU  CPU            Cycles a byte  Interrupts/s  Line rate    Bytes lost  Target
=================================  =============  =============  =============  ============  ===========  ==========  ======================================
One port receiving                 0.40           9.2% / 3.6%    2.50 / 1.38    1562 / 1562   100% / 100%  0 / 0       0.40 of 8250's CPU; 1.40 cycles
Four ports receiving               0.37           38.2% / 14.2%  3.06 / 1.52    6246 / 69     100% / 100%  0 / 0       0.33 of 8250's CPU MISSED
Four ports both ways               0.43           45.0% / 19.2%  2.09 / 1.26    7805 / 95     100% / 100%  0 / 0       0.40 of 8250's CPU MISSED; 1.30 cycles
The same at 125 MIPS               0.39           99.3% / 39.1%  2.00 / 1.26    5845 / 136    100% / 100%  0 / 0       50% CPU
Sixteen ports both ways at 115200  0.66           86.8% / 57.3%  2.50 / 1.15    6001 / 574    77% / 99%    0 / 0       65% CPU
=================================  =============  =============  =============  ============  ===========  ==========  ======================================

Ports carried both ways at 115200
---------------------------------

===================  =======  ===============
Machine              Ports    Target
===================  =======  ===============
500 MIPS, for 0.5 s  14 / 20  23 ports MISSED
500 MIPS, for 2 s    14 / 26  23 ports
125 MIPS, for 0.5 s  9 / 12   10 ports
125 MIPS, for 2 s    9 / 18   10 ports
===================  =======  ===============

Longest stall with no loss
--------------------------

=================================  =========  ===============
Work                               Stall, µs  Target
=================================  =========  ===============
One port both ways at 125 kbaud    700 / 700  at least 8250's
Four ports both ways at 125 kbaud  540 / 580  at least 8250's
=================================  =========  ===============

Sixteen RS-485 ports, Modbus polls
----------------------------------

========================  =============  ============================  ===============  ===================================================
Polls                     CPU            Stop bit to read(), mean, µs  Longest, µs      Target
========================  =============  ============================  ===============  ===================================================
19200 baud, every 50 ms   13.2% / 10.2%  2160.2 / 2139.7               2238.8 / 2191.9  less CPU than 8250; mean no later; longest no later
115200 baud, every 20 ms  31.1% / 23.7%  436.4 / 403.1                 602.1 / 520.0    less CPU than 8250; mean no later; longest no later
========================  =============  ============================  ===============  ===================================================

More than the machine can carry
-------------------------------

===================================================  ==============  ==========  =============  ==================  ================  ==========================================
Work                                                 CPU             Line rate   Bytes lost     Interrupts off, µs  A task waits, ms  Target
===================================================  ==============  ==========  =============  ==================  ================  ==========================================
Four ports receiving 1 Mbaud                         22.2% / 73.8%   22% / 100%  125164 / 0     87008 / 211         78 / 0            none lost; 500 µs
65,536 bytes of that at 125 MIPS                     100.0% / 93.0%  72% / 67%   16556 / 19773  154196 / 464        157 / 73          no more lost than 8250 MISSED; 500 µs
Four ports both ways at 1 Mbaud, CRTSCTS             94.7% / 90.9%   48% / 64%   19 / 0         48146 / 346         63 / 15           65% of line rate MISSED; none lost; 500 µs
The same at trigger 14, with a status register       79.9% / 89.2%   43% / 67%   52 / 0         30290 / 374         35 / 11           75% of line rate MISSED; none lost; 500 µs
16 ports both ways at 230400, with status registers  89.7% / 97.2%   42% / 46%   0 / 0          6249 / 471          54 / 16           none lost; 500 µs
===================================================  ==============  ==========  =============  ==================  ================  ==========================================

Other work
----------

==========================================================  =============  =============  ============  ===========  ==========  ==================
Work                                                        CPU            Cycles a byte  Interrupts/s  Line rate    Bytes lost  Target
==========================================================  =============  =============  ============  ===========  ==========  ==================
One port receiving at trigger 14                            6.7% / 3.1%    2.29 / 1.22    893 / 893     100% / 100%  0 / 0       1.22 cycles
One port sending                                            2.1% / 2.0%    1.25 / 1.13    782 / 782     100% / 100%  0 / 0       1.13 cycles
Four ports both ways at trigger 14, with a status register  38.2% / 20.0%  1.99 / 1.27    5631 / 6244   100% / 100%  0 / 0       1.25 cycles MISSED
TL16C450 receiving                                          20.3% / 7.4%   6.00 / 4.01    4985 / 4975   100% / 100%  0 / 0       4.00 cycles MISSED
One busy port among 16 open, with a status register         11.7% / 4.6%   4.38 / 1.75    1561 / 1558   100% / 100%  0 / 0       none lost
Four ports both ways at 115200, no IRQ                      4.4% / 23.5%   1.59 / 1.57    0 / 0         17% / 100%   0 / 0       95% of line rate
==========================================================  =============  =============  ============  ===========  ==========  ==================

Ports and rates
---------------

============  ==============  =============  =============  ===========  ==========
Ports x baud  CPU             Cycles a byte  Interrupts/s   Line rate    Bytes lost
============  ==============  =============  =============  ===========  ==========
1 x 9600      1.0% / 0.9%     1.88 / 1.25    180 / 180      100% / 100%  0 / 0
1 x 115200    9.9% / 5.3%     1.78 / 1.25    2158 / 2155    100% / 100%  0 / 0
1 x 460800    37.0% / 17.5%   1.75 / 1.25    5627 / 8634    98% / 100%   0 / 0
1 x 1500000   96.0% / 52.8%   1.75 / 1.25    16649 / 28129  88% / 100%   0 / 0
4 x 9600      3.9% / 3.2%     2.22 / 1.66    660 / 722      100% / 100%  0 / 0
4 x 115200    38.2% / 19.4%   2.04 / 1.28    5050 / 596     100% / 100%  0 / 0
4 x 460800    100.0% / 61.2%  1.95 / 1.22    16886 / 707    97% / 92%    0 / 0
16 x 9600     19.0% / 11.7%   3.64 / 1.58    2301 / 2885    99% / 100%   0 / 0
16 x 38400    70.6% / 30.6%   3.34 / 1.31    7240 / 1170    99% / 99%    0 / 0
16 x 115200   68.7% / 59.7%   2.78 / 1.17    5822 / 1345    53% / 99%    0 / 0
64 x 9600     n/a / 47.3%     n/a / 1.83     n/a / 2869     n/a / 100%   n/a / 0
64 x 19200    n/a / 89.8%     n/a / 1.73     n/a / 4455     n/a / 99%    n/a / 0
============  ==============  =============  =============  ===========  ==========

Other figures
-------------

===========================================================================================  ===============
Measure                                                                                      Result
===========================================================================================  ===============
Longest from the stop bit to read(), any byte of a message of up to 256, 115200 baud, in µs  919.5 / 918.9
Longest from the stop bit to read(), any byte of a stream, 115200 baud, in µs                921.1 / 4305.1
Longest from the stop bit to read(), the end of a stream, 115200 baud, in µs                 400.2 / 909.5
Bus cycles a second on an idle open port                                                     0.0 / 2.0
Kernel memory for each of 64 closed ports, in KiB                                            n/a / 22.1
Adding a board with one chip and a given IRQ, in ms                                          n/a / 15.9
From a lone byte's stop bit to read(), 9600 baud, in µs                                      4252.7 / 4252.4
From a lone byte's stop bit to read(), low_latency, 9600 baud, in µs                         4253.7 / 31.4
From a lone byte's stop bit to read(), 115200 baud, in µs                                    413.3 / 413.2
From a lone byte's stop bit to read(), low_latency, 115200 baud, in µs                       417.1 / 60.0
From the last stop bit to tcdrain's return, 9600 baud, in µs                                 8009.0 / 18.3
From the last stop bit to tcdrain's return, 115200 baud, in µs                               7251.2 / 45.2
From the last stop bit to RS-485 release, 9600 baud, in µs                                   n/a / 36.6
From the last stop bit to RS-485 release, one byte on a TG16C550M, 9600 baud, in µs          n/a / 1099.1
From the last stop bit to RS-485 release, 115200 baud, in µs                                 n/a / 10.2
From the last stop bit to RS-485 release, one byte on a TG16C550M, 115200 baud, in µs        n/a / 94.1
Cycles an interrupt: one port receiving                                                      20.0 / 11.0
Cycles an interrupt: one busy port among 16 open, with a status register                     35.0 / 14.0
===========================================================================================  ===============
