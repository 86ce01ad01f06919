.. Written by 'make bench'.

Each pair is 8250 / ace_uart.

CPU share
---------

====================  =============  =============  =============  ============  ===========  ==========  ======================================
Work                  Of 8250's CPU  CPU            Cycles a byte  Interrupts/s  Line rate    Bytes lost  Target
====================  =============  =============  =============  ============  ===========  ==========  ======================================
One port receiving    0.40           9.2% / 3.7%    2.50 / 1.38    1562 / 1562   100% / 100%  0 / 0       0.40 of 8250's CPU; 1.40 cycles
Four ports receiving  0.36           38.3% / 13.8%  3.06 / 1.52    6246 / 3186   100% / 100%  0 / 0       0.40 of 8250's CPU
Four ports both ways  0.44           46.9% / 20.9%  2.14 / 1.36    7795 / 3705   100% / 100%  0 / 0       0.50 of 8250's CPU; 1.35 cycles MISSED
The same at 125 MIPS  0.44           99.6% / 44.2%  2.01 / 1.38    6439 / 4615   100% / 100%  0 / 0       50% CPU
====================  =============  =============  =============  ============  ===========  ==========  ======================================

Ports carried both ways at 115200
---------------------------------

========  =======  =====================
Machine   Ports    Target
========  =======  =====================
500 MIPS  14 / 19  2 times 8250's MISSED
125 MIPS  9 / 12   2 times 8250's MISSED
========  =======  =====================

More than the machine can carry
-------------------------------

===================================================  ===============  ==========  ============  ==================  ================  ===================================
Work                                                 CPU              Line rate   Bytes lost    Interrupts off, µs  A task waits, ms  Target
===================================================  ===============  ==========  ============  ==================  ================  ===================================
Four ports receiving 1 Mbaud                         44.5% / 99.7%    44% / 100%  89821 / 0     88004 / 101         166 / 1           none lost; 500 µs
65,536 bytes of that at 125 MIPS                     100.0% / 100.0%  72% / 86%   16525 / 8907  154136 / 457        157 / 31          no more lost than 8250; 500 µs
Four ports both ways at 1 Mbaud, CRTSCTS             98.3% / 97.6%    53% / 69%   15 / 0        30450 / 399         56 / 34           65% of line rate; none lost; 500 µs
The same at trigger 14, with a status register       96.6% / 95.7%    55% / 77%   65 / 0        30489 / 459         98 / 9            75% of line rate; none lost; 500 µs
16 ports both ways at 230400, with status registers  94.7% / 91.2%    40% / 62%   0 / 0         2103 / 636          32 / 21           none lost; 500 µs MISSED
===================================================  ===============  ==========  ============  ==================  ================  ===================================

Other work
----------

==========================================================  =============  =============  ============  ===========  ==========  ================
Work                                                        CPU            Cycles a byte  Interrupts/s  Line rate    Bytes lost  Target
==========================================================  =============  =============  ============  ===========  ==========  ================
One port receiving at trigger 14                            6.7% / 3.1%    2.29 / 1.22    893 / 893     100% / 100%  0 / 0       1.22 cycles
One port sending                                            2.1% / 1.9%    1.25 / 1.06    782 / 782     100% / 100%  0 / 0       1.13 cycles
Four ports both ways at trigger 14, with a status register  36.2% / 19.5%  2.04 / 1.23    6162 / 5334   100% / 100%  0 / 0       1.25 cycles
TL16C450 receiving                                          20.2% / 7.6%   6.00 / 4.00    4985 / 4980   100% / 100%  0 / 0       4.00 cycles
One busy port among 16 open, with a status register         11.8% / 4.5%   4.38 / 1.63    1561 / 1558   100% / 100%  0 / 0       none lost
Four ports both ways at 115200, no IRQ                      4.5% / 23.9%   1.59 / 1.58    0 / 0         17% / 99%    0 / 0       95% of line rate
==========================================================  =============  =============  ============  ===========  ==========  ================

Ports and rates
---------------

============  ==============  =============  =============  ===========  ==========
Ports x baud  CPU             Cycles a byte  Interrupts/s   Line rate    Bytes lost
============  ==============  =============  =============  ===========  ==========
1 x 9600      1.0% / 0.9%     1.88 / 1.22    180 / 180      100% / 100%  0 / 0
1 x 115200    9.9% / 5.3%     1.78 / 1.22    2158 / 2155    100% / 100%  0 / 0
1 x 460800    37.0% / 17.2%   1.75 / 1.22    5625 / 8634    98% / 100%   0 / 0
1 x 1500000   95.8% / 54.4%   1.77 / 1.36    21716 / 23307  88% / 99%    0 / 0
4 x 9600      3.8% / 3.1%     2.29 / 1.51    717 / 700      100% / 100%  0 / 0
4 x 115200    38.0% / 20.4%   2.02 / 1.36    5050 / 3322    100% / 100%  0 / 0
4 x 460800    100.0% / 78.4%  1.98 / 1.47    17644 / 28682  97% / 100%   0 / 0
16 x 9600     19.2% / 11.1%   3.66 / 1.41    2397 / 2316    99% / 100%   0 / 0
16 x 38400    67.6% / 34.3%   3.22 / 1.39    6512 / 4486    99% / 100%   0 / 0
16 x 115200   87.6% / 78.0%   2.41 / 1.39    6300 / 9183    80% / 99%    0 / 0
64 x 9600     n/a / 48.6%     n/a / 1.79     n/a / 5676     n/a / 99%    n/a / 0
64 x 19200    n/a / 88.0%     n/a / 1.71     n/a / 5634     n/a / 99%    n/a / 0
============  ==============  =============  =============  ===========  ==========

Other figures
-------------

===========================================================================================  ===============
Measure                                                                                      Result
===========================================================================================  ===============
Longest from the stop bit to read(), any byte of a message of up to 256, 115200 baud, in µs  917.6 / 918.7
Longest from the stop bit to read(), any byte of a stream, 115200 baud, in µs                920.6 / 4304.7
Longest from the stop bit to read(), the end of a stream, 115200 baud, in µs                 399.8 / 908.5
Bus cycles a second on an idle open port                                                     0.0 / 2.0
Adding a board with one chip and a given IRQ, in ms                                          n/a / 16.1
From a lone byte's stop bit to read(), 9600 baud, in µs                                      4251.4 / 4250.6
From a lone byte's stop bit to read(), low_latency, 9600 baud, in µs                         4251.6 / 30.4
From a lone byte's stop bit to read(), 115200 baud, in µs                                    412.7 / 412.0
From a lone byte's stop bit to read(), low_latency, 115200 baud, in µs                       413.0 / 60.2
From the last stop bit to tcdrain's return, 9600 baud, in µs                                 8008.2 / 47.2
From the last stop bit to tcdrain's return, 115200 baud, in µs                               7176.2 / 42.8
From the last stop bit to RS-485 release, 9600 baud, in µs                                   n/a / 33.3
From the last stop bit to RS-485 release, one byte on a TG16C550M, 9600 baud, in µs          n/a / 1062.3
From the last stop bit to RS-485 release, 115200 baud, in µs                                 n/a / 9.3
From the last stop bit to RS-485 release, one byte on a TG16C550M, 115200 baud, in µs        n/a / 93.3
Cycles an interrupt: one port receiving                                                      20.0 / 11.0
Cycles an interrupt: one busy port among 16 open, with a status register                     35.0 / 13.0
===========================================================================================  ===============
