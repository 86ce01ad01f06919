.. Written by 'make bench'.

Each pair is 8250 / ace_uart.

CPU share
---------

====================  =============  =============  =============  ============  ===========  ==========  ======================================
Work                  Of 8250's CPU  CPU            Cycles a byte  Interrupts/s  Line rate    Bytes lost  Target
====================  =============  =============  =============  ============  ===========  ==========  ======================================
One port receiving    0.40           9.2% / 3.7%    2.50 / 1.38    1562 / 1562   100% / 100%  0 / 0       0.40 of 8250's CPU; 1.40 cycles
Four ports receiving  0.36           38.4% / 13.8%  3.06 / 1.52    6246 / 3186   100% / 100%  0 / 0       0.40 of 8250's CPU
Four ports both ways  0.46           45.1% / 20.8%  2.10 / 1.35    7834 / 3473   100% / 100%  0 / 0       0.50 of 8250's CPU; 1.35 cycles MISSED
The same at 125 MIPS  0.44           99.2% / 43.3%  2.01 / 1.36    6071 / 4004   100% / 100%  0 / 0       50% CPU
====================  =============  =============  =============  ============  ===========  ==========  ======================================

Ports carried both ways at 115200
---------------------------------

========  =======  =====================
Machine   Ports    Target
========  =======  =====================
500 MIPS  13 / 20  2 times 8250's MISSED
125 MIPS  9 / 12   2 times 8250's MISSED
========  =======  =====================

More than the machine can carry
-------------------------------

===================================================  ===============  ==========  ============  ==================  ================  ===================================
Work                                                 CPU              Line rate   Bytes lost    Interrupts off, µs  A task waits, ms  Target
===================================================  ===============  ==========  ============  ==================  ================  ===================================
Four ports receiving 1 Mbaud                         44.9% / 99.7%    44% / 100%  89119 / 0     90250 / 100         168 / 2           none lost; 500 µs
65,536 bytes of that at 125 MIPS                     100.0% / 100.0%  72% / 85%   16532 / 9225  154049 / 489        157 / 40          no more lost than 8250; 500 µs
Four ports both ways at 1 Mbaud, CRTSCTS             95.7% / 96.8%    50% / 68%   22 / 0        25065 / 401         83 / 10           65% of line rate; none lost; 500 µs
The same at trigger 14, with a status register       80.8% / 95.7%    44% / 77%   73 / 0        30325 / 435         72 / 15           75% of line rate; none lost; 500 µs
16 ports both ways at 230400, with status registers  86.2% / 90.2%    40% / 61%   0 / 0         2977 / 687          88 / 9            none lost; 500 µs MISSED
===================================================  ===============  ==========  ============  ==================  ================  ===================================

Other work
----------

==========================================================  =============  =============  ============  ===========  ==========  ================
Work                                                        CPU            Cycles a byte  Interrupts/s  Line rate    Bytes lost  Target
==========================================================  =============  =============  ============  ===========  ==========  ================
One port receiving at trigger 14                            6.7% / 3.1%    2.29 / 1.22    893 / 893     100% / 100%  0 / 0       1.22 cycles
One port sending                                            2.1% / 1.9%    1.25 / 1.06    782 / 782     100% / 100%  0 / 0       1.13 cycles
Four ports both ways at trigger 14, with a status register  33.8% / 19.1%  1.90 / 1.22    3911 / 4873   100% / 100%  0 / 0       1.25 cycles
TL16C450 receiving                                          20.2% / 7.6%   6.00 / 4.00    4985 / 4980   100% / 100%  0 / 0       4.00 cycles
One busy port among 16 open, with a status register         11.8% / 4.5%   4.38 / 1.63    1561 / 1558   100% / 100%  0 / 0       none lost
Four ports both ways at 115200, no IRQ                      4.4% / 24.1%   1.59 / 1.58    0 / 0         17% / 99%    0 / 0       95% of line rate
==========================================================  =============  =============  ============  ===========  ==========  ================

Ports and rates
---------------

============  ==============  =============  =============  ===========  ==========
Ports x baud  CPU             Cycles a byte  Interrupts/s   Line rate    Bytes lost
============  ==============  =============  =============  ===========  ==========
1 x 9600      1.0% / 0.9%     1.88 / 1.22    180 / 180      100% / 100%  0 / 0
1 x 115200    9.9% / 5.3%     1.78 / 1.22    2158 / 2155    100% / 100%  0 / 0
1 x 460800    37.1% / 17.3%   1.75 / 1.22    5628 / 8634    98% / 100%   0 / 0
1 x 1500000   95.9% / 54.5%   1.77 / 1.36    21708 / 23277  88% / 99%    0 / 0
4 x 9600      3.9% / 3.2%     2.29 / 1.51    705 / 699      100% / 100%  0 / 0
4 x 115200    38.2% / 20.8%   1.99 / 1.37    5052 / 3877    100% / 100%  0 / 0
4 x 460800    100.0% / 78.5%  1.94 / 1.47    17822 / 27432  97% / 100%   0 / 0
16 x 9600     19.2% / 11.1%   3.66 / 1.41    2437 / 2313    99% / 100%   0 / 0
16 x 38400    72.9% / 34.3%   3.51 / 1.39    8164 / 4290    99% / 100%   0 / 0
16 x 115200   80.9% / 77.8%   2.56 / 1.38    6025 / 8323    69% / 99%    0 / 0
64 x 9600     n/a / 49.2%     n/a / 1.78     n/a / 5864     n/a / 99%    n/a / 0
64 x 19200    n/a / 88.8%     n/a / 1.71     n/a / 5435     n/a / 99%    n/a / 0
============  ==============  =============  =============  ===========  ==========

Other figures
-------------

===========================================================================================  ===============
Measure                                                                                      Result
===========================================================================================  ===============
Longest from the stop bit to read(), any byte of a message of up to 256, 115200 baud, in µs  916.9 / 918.8
Longest from the stop bit to read(), any byte of a stream, 115200 baud, in µs                920.6 / 4304.8
Longest from the stop bit to read(), the end of a stream, 115200 baud, in µs                 399.8 / 909.1
Bus cycles a second on an idle open port                                                     0.0 / 2.0
Adding a board with one chip and a given IRQ, in ms                                          n/a / 16.1
From a lone byte's stop bit to read(), 9600 baud, in µs                                      4251.2 / 4250.6
From a lone byte's stop bit to read(), low_latency, 9600 baud, in µs                         4251.2 / 30.3
From a lone byte's stop bit to read(), 115200 baud, in µs                                    412.6 / 411.9
From a lone byte's stop bit to read(), low_latency, 115200 baud, in µs                       412.6 / 60.1
From the last stop bit to tcdrain's return, 9600 baud, in µs                                 8010.6 / 18.9
From the last stop bit to tcdrain's return, 115200 baud, in µs                               7212.6 / 40.9
From the last stop bit to RS-485 release, 9600 baud, in µs                                   n/a / 33.4
From the last stop bit to RS-485 release, one byte on a TG16C550M, 9600 baud, in µs          n/a / 1065.7
From the last stop bit to RS-485 release, 115200 baud, in µs                                 n/a / 9.3
From the last stop bit to RS-485 release, one byte on a TG16C550M, 115200 baud, in µs        n/a / 100.4
Cycles an interrupt: one port receiving                                                      20.0 / 11.0
Cycles an interrupt: one busy port among 16 open, with a status register                     35.0 / 13.0
===========================================================================================  ===============
