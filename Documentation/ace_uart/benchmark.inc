.. Written by 'make bench'.

Each pair is 8250 / ace_uart.

CPU share
---------

=================================  =============  =============  =============  ============  ===========  ==========  ======================================
Work                               Of 8250's CPU  CPU            Cycles a byte  Interrupts/s  Line rate    Bytes lost  Target
=================================  =============  =============  =============  ============  ===========  ==========  ======================================
One port receiving                 0.40           9.2% / 3.7%    2.50 / 1.38    1562 / 1562   100% / 100%  0 / 0       0.40 of 8250's CPU; 1.40 cycles
Four ports receiving               0.37           38.2% / 14.2%  3.06 / 1.52    6246 / 68     100% / 100%  0 / 0       0.33 of 8250's CPU MISSED
Four ports both ways               0.43           45.2% / 19.2%  2.10 / 1.26    7856 / 95     100% / 100%  0 / 0       0.40 of 8250's CPU MISSED; 1.30 cycles
The same at 125 MIPS               0.39           98.7% / 38.7%  2.01 / 1.27    6157 / 85     100% / 100%  0 / 0       50% CPU
Sixteen ports both ways at 115200  0.64           91.0% / 57.9%  2.36 / 1.16    5620 / 556    85% / 99%    0 / 0       65% CPU
=================================  =============  =============  =============  ============  ===========  ==========  ======================================

Ports carried both ways at 115200
---------------------------------

===================  =======  ===============
Machine              Ports    Target
===================  =======  ===============
500 MIPS, for 0.5 s  13 / 20  23 ports MISSED
500 MIPS, for 2 s    14 / 26  23 ports
125 MIPS, for 0.5 s  10 / 11  11 ports
125 MIPS, for 2 s    9 / 16   10 ports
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
19200 baud, every 50 ms   13.2% / 10.1%  2160.2 / 2139.5               2224.8 / 2190.9  less CPU than 8250; mean no later; longest no later
115200 baud, every 20 ms  31.1% / 23.6%  436.5 / 402.1                 619.5 / 498.1    less CPU than 8250; mean no later; longest no later
========================  =============  ============================  ===============  ===================================================

More than the machine can carry
-------------------------------

===================================================  ==============  ==========  =============  ==================  ================  ==========================================
Work                                                 CPU             Line rate   Bytes lost     Interrupts off, µs  A task waits, ms  Target
===================================================  ==============  ==========  =============  ==================  ================  ==========================================
Four ports receiving 1 Mbaud                         43.5% / 73.3%   43% / 100%  91434 / 0      87390 / 213         162 / 0           none lost; 500 µs
65,536 bytes of that at 125 MIPS                     100.0% / 92.9%  72% / 70%   16563 / 17653  154190 / 466        158 / 73          no more lost than 8250 MISSED; 500 µs
Four ports both ways at 1 Mbaud, CRTSCTS             98.8% / 90.5%   55% / 64%   17 / 0         37428 / 354         61 / 14           65% of line rate MISSED; none lost; 500 µs
The same at trigger 14, with a status register       80.2% / 89.4%   43% / 67%   49 / 0         30362 / 375         32 / 12           75% of line rate MISSED; none lost; 500 µs
16 ports both ways at 230400, with status registers  92.7% / 97.7%   39% / 39%   0 / 0          4776 / 531          46 / 29           none lost; 500 µs MISSED
===================================================  ==============  ==========  =============  ==================  ================  ==========================================

Other work
----------

==========================================================  =============  =============  ============  ===========  ==========  ==================
Work                                                        CPU            Cycles a byte  Interrupts/s  Line rate    Bytes lost  Target
==========================================================  =============  =============  ============  ===========  ==========  ==================
One port receiving at trigger 14                            6.7% / 3.1%    2.29 / 1.22    893 / 893     100% / 100%  0 / 0       1.22 cycles
One port sending                                            2.1% / 2.0%    1.25 / 1.13    782 / 782     100% / 100%  0 / 0       1.13 cycles
Four ports both ways at trigger 14, with a status register  36.7% / 20.0%  1.97 / 1.27    4707 / 6141   100% / 100%  0 / 0       1.25 cycles MISSED
TL16C450 receiving                                          20.3% / 7.4%   6.00 / 4.01    4985 / 4975   100% / 100%  0 / 0       4.00 cycles MISSED
One busy port among 16 open, with a status register         11.7% / 4.6%   4.38 / 1.75    1561 / 1558   100% / 100%  0 / 0       none lost
Four ports both ways at 115200, no IRQ                      4.4% / 23.7%   1.59 / 1.57    0 / 0         17% / 100%   0 / 0       95% of line rate
==========================================================  =============  =============  ============  ===========  ==========  ==================

Ports and rates
---------------

============  ==============  =============  =============  ===========  ==========
Ports x baud  CPU             Cycles a byte  Interrupts/s   Line rate    Bytes lost
============  ==============  =============  =============  ===========  ==========
1 x 9600      1.0% / 0.9%     1.88 / 1.25    180 / 180      100% / 100%  0 / 0
1 x 115200    9.9% / 5.4%     1.78 / 1.25    2158 / 2155    100% / 100%  0 / 0
1 x 460800    37.0% / 17.6%   1.75 / 1.25    5626 / 8634    98% / 100%   0 / 0
1 x 1500000   96.1% / 53.1%   1.75 / 1.25    16673 / 28249  88% / 100%   0 / 0
4 x 9600      3.7% / 3.2%     2.28 / 1.66    701 / 722      100% / 100%  0 / 0
4 x 115200    41.7% / 19.5%   2.20 / 1.29    6999 / 551     100% / 100%  0 / 0
4 x 460800    100.0% / 62.0%  1.98 / 1.23    17872 / 689    97% / 91%    0 / 0
16 x 9600     19.6% / 11.6%   3.70 / 1.57    2396 / 2885    99% / 100%   0 / 0
16 x 38400    71.8% / 32.8%   3.47 / 1.35    7953 / 2342    99% / 99%    0 / 0
16 x 115200   76.8% / 60.1%   2.47 / 1.16    4590 / 1390    69% / 99%    0 / 0
64 x 9600     n/a / 47.2%     n/a / 1.84     n/a / 3185     n/a / 100%   n/a / 0
64 x 19200    n/a / 84.6%     n/a / 1.71     n/a / 4255     n/a / 99%    n/a / 0
============  ==============  =============  =============  ===========  ==========

Other figures
-------------

===========================================================================================  ===============
Measure                                                                                      Result
===========================================================================================  ===============
Longest from the stop bit to read(), any byte of a message of up to 256, 115200 baud, in µs  919.0 / 918.9
Longest from the stop bit to read(), any byte of a stream, 115200 baud, in µs                921.1 / 4305.2
Longest from the stop bit to read(), the end of a stream, 115200 baud, in µs                 400.3 / 909.5
Bus cycles a second on an idle open port                                                     0.0 / 2.0
Kernel memory for each of 64 closed ports, in KiB                                            n/a / 22.1
Adding a board with one chip and a given IRQ, in ms                                          n/a / 15.9
From a lone byte's stop bit to read(), 9600 baud, in µs                                      4256.8 / 4252.6
From a lone byte's stop bit to read(), low_latency, 9600 baud, in µs                         4252.3 / 34.5
From a lone byte's stop bit to read(), 115200 baud, in µs                                    414.2 / 413.4
From a lone byte's stop bit to read(), low_latency, 115200 baud, in µs                       413.9 / 60.1
From the last stop bit to tcdrain's return, 9600 baud, in µs                                 8004.2 / 47.7
From the last stop bit to tcdrain's return, 115200 baud, in µs                               7252.3 / 44.7
From the last stop bit to RS-485 release, 9600 baud, in µs                                   n/a / 32.4
From the last stop bit to RS-485 release, one byte on a TG16C550M, 9600 baud, in µs          n/a / 1101.6
From the last stop bit to RS-485 release, 115200 baud, in µs                                 n/a / 8.5
From the last stop bit to RS-485 release, one byte on a TG16C550M, 115200 baud, in µs        n/a / 101.6
Cycles an interrupt: one port receiving                                                      20.0 / 11.0
Cycles an interrupt: one busy port among 16 open, with a status register                     35.0 / 14.0
===========================================================================================  ===============
