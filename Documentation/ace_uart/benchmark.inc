.. Written by 'make bench'.

Each pair is 8250 / ace_uart.

CPU share
---------

====================  =============  =============  =============  ============  ===========  ==========  ======================================
Work                  Of 8250's CPU  CPU            Cycles a byte  Interrupts/s  Line rate    Bytes lost  Target
====================  =============  =============  =============  ============  ===========  ==========  ======================================
One port receiving    0.40           9.2% / 3.7%    2.50 / 1.38    1562 / 1562   100% / 100%  0 / 0       0.40 of 8250's CPU; 1.40 cycles
Four ports receiving  0.37           38.3% / 14.1%  3.06 / 1.52    6246 / 3214   100% / 100%  0 / 0       0.40 of 8250's CPU
Four ports both ways  0.46           46.1% / 21.3%  2.12 / 1.38    8494 / 4136   100% / 100%  0 / 0       0.50 of 8250's CPU; 1.35 cycles MISSED
The same at 125 MIPS  0.44           99.9% / 44.2%  2.05 / 1.36    6579 / 4341   100% / 100%  0 / 0       50% CPU
====================  =============  =============  =============  ============  ===========  ==========  ======================================

Ports carried both ways at 115200
---------------------------------

========  =======  =====================
Machine   Ports    Target
========  =======  =====================
500 MIPS  14 / 21  2 times 8250's MISSED
125 MIPS  9 / 12   2 times 8250's MISSED
========  =======  =====================

More than the machine can carry
-------------------------------

===================================================  ===============  ==========  ============  ==================  ================  ===================================
Work                                                 CPU              Line rate   Bytes lost    Interrupts off, µs  A task waits, ms  Target
===================================================  ===============  ==========  ============  ==================  ================  ===================================
Four ports receiving 1 Mbaud                         43.5% / 99.7%    43% / 100%  91476 / 0     88501 / 74          162 / 2           none lost; 500 µs
65,536 bytes of that at 125 MIPS                     100.0% / 100.0%  72% / 86%   16540 / 8838  153856 / 487        158 / 31          no more lost than 8250; 500 µs
Four ports both ways at 1 Mbaud, CRTSCTS             98.8% / 97.5%    53% / 68%   12 / 0        28958 / 400         54 / 8            65% of line rate; none lost; 500 µs
The same at trigger 14, with a status register       83.6% / 95.2%    46% / 76%   87 / 0        30340 / 457         52 / 9            75% of line rate; none lost; 500 µs
16 ports both ways at 230400, with status registers  83.5% / 91.7%    35% / 61%   0 / 0         6342 / 643          12 / 9            none lost; 500 µs MISSED
===================================================  ===============  ==========  ============  ==================  ================  ===================================

Other work
----------

==========================================================  =============  =============  ============  ===========  ==========  ================
Work                                                        CPU            Cycles a byte  Interrupts/s  Line rate    Bytes lost  Target
==========================================================  =============  =============  ============  ===========  ==========  ================
One port receiving at trigger 14                            6.7% / 3.1%    2.29 / 1.22    893 / 893     100% / 100%  0 / 0       1.22 cycles
One port sending                                            2.1% / 1.9%    1.25 / 1.06    782 / 782     100% / 100%  0 / 0       1.13 cycles
Four ports both ways at trigger 14, with a status register  36.1% / 19.4%  2.04 / 1.23    6167 / 5290   100% / 100%  0 / 0       1.25 cycles
TL16C450 receiving                                          20.3% / 7.6%   6.00 / 4.00    4985 / 4980   100% / 100%  0 / 0       4.00 cycles
One busy port among 16 open, with a status register         11.8% / 4.5%   4.38 / 1.63    1561 / 1558   100% / 100%  0 / 0       none lost
Four ports both ways at 115200, no IRQ                      4.5% / 24.0%   1.59 / 1.58    0 / 0         17% / 99%    0 / 0       95% of line rate
==========================================================  =============  =============  ============  ===========  ==========  ================

Ports and rates
---------------

============  ==============  =============  =============  ===========  ==========
Ports x baud  CPU             Cycles a byte  Interrupts/s   Line rate    Bytes lost
============  ==============  =============  =============  ===========  ==========
1 x 9600      1.0% / 0.9%     1.88 / 1.22    180 / 180      100% / 100%  0 / 0
1 x 115200    9.9% / 5.3%     1.78 / 1.22    2158 / 2155    100% / 100%  0 / 0
1 x 460800    37.0% / 17.3%   1.75 / 1.22    5629 / 8634    98% / 100%   0 / 0
1 x 1500000   95.9% / 54.5%   1.77 / 1.36    21690 / 23297  88% / 99%    0 / 0
4 x 9600      3.8% / 3.1%     2.22 / 1.51    585 / 700      100% / 100%  0 / 0
4 x 115200    42.7% / 20.8%   2.26 / 1.37    7887 / 3869    100% / 100%  0 / 0
4 x 460800    100.0% / 78.3%  1.94 / 1.46    18047 / 28661  97% / 100%   0 / 0
16 x 9600     19.5% / 11.3%   3.70 / 1.42    2337 / 2573    99% / 100%   0 / 0
16 x 38400    72.5% / 34.2%   3.49 / 1.40    8550 / 4939    99% / 100%   0 / 0
16 x 115200   80.3% / 78.1%   2.58 / 1.38    6635 / 9099    69% / 99%    0 / 0
64 x 9600     n/a / 49.2%     n/a / 1.80     n/a / 6454     n/a / 99%    n/a / 0
64 x 19200    n/a / 86.8%     n/a / 1.67     n/a / 4590     n/a / 99%    n/a / 0
============  ==============  =============  =============  ===========  ==========

Other figures
-------------

===========================================================================================  ===============
Measure                                                                                      Result
===========================================================================================  ===============
Longest from the stop bit to read(), any byte of a message of up to 256, 115200 baud, in µs  917.6 / 919.3
Longest from the stop bit to read(), any byte of a stream, 115200 baud, in µs                919.2 / 4305.2
Longest from the stop bit to read(), the end of a stream, 115200 baud, in µs                 398.4 / 909.0
Bus cycles a second on an idle open port                                                     0.0 / 2.0
Adding a board with one chip and a given IRQ, in ms                                          n/a / 16.1
From a lone byte's stop bit to read(), 9600 baud, in µs                                      4251.2 / 4250.5
From a lone byte's stop bit to read(), low_latency, 9600 baud, in µs                         4251.2 / 30.2
From a lone byte's stop bit to read(), 115200 baud, in µs                                    412.6 / 411.8
From a lone byte's stop bit to read(), low_latency, 115200 baud, in µs                       412.6 / 60.1
From the last stop bit to tcdrain's return, 9600 baud, in µs                                 8010.8 / 22.3
From the last stop bit to tcdrain's return, 115200 baud, in µs                               7220.1 / 40.9
From the last stop bit to RS-485 release, 9600 baud, in µs                                   n/a / 33.4
From the last stop bit to RS-485 release, one byte on a TG16C550M, 9600 baud, in µs          n/a / 1062.8
From the last stop bit to RS-485 release, 115200 baud, in µs                                 n/a / 9.3
From the last stop bit to RS-485 release, one byte on a TG16C550M, 115200 baud, in µs        n/a / 93.4
Cycles an interrupt: one port receiving                                                      20.0 / 11.0
Cycles an interrupt: one busy port among 16 open, with a status register                     35.0 / 13.0
===========================================================================================  ===============
