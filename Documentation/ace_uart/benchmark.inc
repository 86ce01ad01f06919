.. Written by 'make bench'.

Each pair is 8250 / ace_uart.

CPU share
---------

=================================  =============  =============  =============  ============  ===========  ==========  ======================================
Work                               Of 8250's CPU  CPU            Cycles a byte  Interrupts/s  Line rate    Bytes lost  Target
=================================  =============  =============  =============  ============  ===========  ==========  ======================================
One port receiving                 0.40           9.2% / 3.6%    2.50 / 1.38    1562 / 1562   100% / 100%  0 / 0       0.40 of 8250's CPU; 1.40 cycles
Four ports receiving               0.37           38.2% / 14.2%  3.06 / 1.52    6246 / 69     100% / 100%  0 / 0       0.33 of 8250's CPU MISSED
Four ports both ways               0.43           45.0% / 19.3%  2.09 / 1.26    7804 / 121    100% / 100%  0 / 0       0.40 of 8250's CPU MISSED; 1.30 cycles
The same at 125 MIPS               0.39           99.5% / 38.6%  2.02 / 1.27    6077 / 95     100% / 100%  0 / 0       50% CPU
Sixteen ports both ways at 115200  0.76           78.3% / 59.4%  2.45 / 1.20    5830 / 583    69% / 98%    0 / 0       65% CPU
=================================  =============  =============  =============  ============  ===========  ==========  ======================================

Ports carried both ways at 115200
---------------------------------

===================  =======  ===============
Machine              Ports    Target
===================  =======  ===============
500 MIPS, for 0.5 s  14 / 20  23 ports MISSED
500 MIPS, for 2 s    14 / 25  23 ports
125 MIPS, for 0.5 s  10 / 12  11 ports
125 MIPS, for 2 s    10 / 15  11 ports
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
19200 baud, every 50 ms   13.2% / 10.2%  2160.2 / 2139.7               2233.1 / 2192.3  less CPU than 8250; mean no later; longest no later
115200 baud, every 20 ms  31.1% / 23.7%  436.1 / 403.1                 640.9 / 503.5    less CPU than 8250; mean no later; longest no later
========================  =============  ============================  ===============  ===================================================

More than the machine can carry
-------------------------------

===================================================  ==============  ==========  =============  ==================  ================  ==========================================
Work                                                 CPU             Line rate   Bytes lost     Interrupts off, µs  A task waits, ms  Target
===================================================  ==============  ==========  =============  ==================  ================  ==========================================
Four ports receiving 1 Mbaud                         43.3% / 83.8%   43% / 100%  91719 / 0      86127 / 171         161 / 1           none lost; 500 µs
65,536 bytes of that at 125 MIPS                     100.0% / 92.9%  72% / 70%   16557 / 17702  154227 / 453        154 / 72          no more lost than 8250 MISSED; 500 µs
Four ports both ways at 1 Mbaud, CRTSCTS             92.8% / 91.3%   45% / 65%   13 / 0         28891 / 349         57 / 14           65% of line rate MISSED; none lost; 500 µs
The same at trigger 14, with a status register       81.2% / 89.4%   44% / 67%   58 / 0         30325 / 373         94 / 13           75% of line rate MISSED; none lost; 500 µs
16 ports both ways at 230400, with status registers  95.7% / 97.3%   40% / 42%   0 / 0          4207 / 478          31 / 31           none lost; 500 µs
===================================================  ==============  ==========  =============  ==================  ================  ==========================================

Other work
----------

==========================================================  =============  =============  ============  ===========  ==========  ==================
Work                                                        CPU            Cycles a byte  Interrupts/s  Line rate    Bytes lost  Target
==========================================================  =============  =============  ============  ===========  ==========  ==================
One port receiving at trigger 14                            6.7% / 3.1%    2.29 / 1.22    893 / 893     100% / 100%  0 / 0       1.22 cycles
One port sending                                            2.1% / 2.0%    1.25 / 1.13    782 / 782     100% / 100%  0 / 0       1.13 cycles
Four ports both ways at trigger 14, with a status register  38.2% / 20.0%  1.99 / 1.27    5546 / 6245   100% / 100%  0 / 0       1.25 cycles MISSED
TL16C450 receiving                                          20.3% / 7.4%   6.00 / 4.01    4985 / 4975   100% / 100%  0 / 0       4.00 cycles MISSED
One busy port among 16 open, with a status register         11.8% / 4.6%   4.38 / 1.75    1561 / 1558   100% / 100%  0 / 0       none lost
Four ports both ways at 115200, no IRQ                      4.4% / 23.7%   1.59 / 1.57    0 / 0         17% / 100%   0 / 0       95% of line rate
==========================================================  =============  =============  ============  ===========  ==========  ==================

Ports and rates
---------------

============  ==============  =============  =============  ===========  ==========
Ports x baud  CPU             Cycles a byte  Interrupts/s   Line rate    Bytes lost
============  ==============  =============  =============  ===========  ==========
1 x 9600      1.0% / 0.9%     1.88 / 1.25    180 / 180      100% / 100%  0 / 0
1 x 115200    9.9% / 5.3%     1.78 / 1.25    2158 / 2155    100% / 100%  0 / 0
1 x 460800    37.1% / 17.5%   1.75 / 1.25    5628 / 8634    98% / 100%   0 / 0
1 x 1500000   96.1% / 52.8%   1.75 / 1.25    16682 / 28137  88% / 100%   0 / 0
4 x 9600      3.9% / 3.2%     2.29 / 1.66    700 / 722      100% / 100%  0 / 0
4 x 115200    41.8% / 19.2%   2.21 / 1.28    7094 / 469     100% / 100%  0 / 0
4 x 460800    100.0% / 64.2%  1.94 / 1.28    18374 / 843    97% / 89%    0 / 0
16 x 9600     19.6% / 11.7%   3.68 / 1.56    2383 / 2885    99% / 100%   0 / 0
16 x 38400    71.4% / 30.7%   3.32 / 1.31    7321 / 1138    99% / 99%    0 / 0
16 x 115200   82.4% / 62.3%   2.49 / 1.23    5873 / 1345    73% / 99%    0 / 0
64 x 9600     n/a / 47.5%     n/a / 1.83     n/a / 2741     n/a / 100%   n/a / 0
64 x 19200    n/a / 88.0%     n/a / 1.70     n/a / 4136     n/a / 99%    n/a / 0
============  ==============  =============  =============  ===========  ==========

Other figures
-------------

===========================================================================================  ===============
Measure                                                                                      Result
===========================================================================================  ===============
Longest from the stop bit to read(), any byte of a message of up to 256, 115200 baud, in µs  919.0 / 918.1
Longest from the stop bit to read(), any byte of a stream, 115200 baud, in µs                920.6 / 4305.1
Longest from the stop bit to read(), the end of a stream, 115200 baud, in µs                 401.8 / 909.5
Bus cycles a second on an idle open port                                                     0.0 / 2.0
Kernel memory for each of 64 closed ports, in KiB                                            n/a / 22.1
Adding a board with one chip and a given IRQ, in ms                                          n/a / 18.7
From a lone byte's stop bit to read(), 9600 baud, in µs                                      4252.7 / 4252.4
From a lone byte's stop bit to read(), low_latency, 9600 baud, in µs                         4253.7 / 31.4
From a lone byte's stop bit to read(), 115200 baud, in µs                                    413.3 / 413.3
From a lone byte's stop bit to read(), low_latency, 115200 baud, in µs                       413.7 / 60.0
From the last stop bit to tcdrain's return, 9600 baud, in µs                                 8009.2 / 47.7
From the last stop bit to tcdrain's return, 115200 baud, in µs                               7251.2 / 44.8
From the last stop bit to RS-485 release, 9600 baud, in µs                                   n/a / 36.4
From the last stop bit to RS-485 release, one byte on a TG16C550M, 9600 baud, in µs          n/a / 1096.9
From the last stop bit to RS-485 release, 115200 baud, in µs                                 n/a / 10.2
From the last stop bit to RS-485 release, one byte on a TG16C550M, 115200 baud, in µs        n/a / 93.4
Cycles an interrupt: one port receiving                                                      20.0 / 11.0
Cycles an interrupt: one busy port among 16 open, with a status register                     35.0 / 14.0
===========================================================================================  ===============
