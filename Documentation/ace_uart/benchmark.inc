.. Written by 'make bench'.

Each pair is 8250 / ace_uart.

CPU share
---------

====================  =============  =============  =============  ============  ===========  ==========  ======================================
Work                  Of 8250's CPU  CPU            Cycles a byte  Interrupts/s  Line rate    Bytes lost  Target
====================  =============  =============  =============  ============  ===========  ==========  ======================================
One port receiving    0.40           9.2% / 3.7%    2.50 / 1.38    1562 / 1562   100% / 100%  0 / 0       0.40 of 8250's CPU; 1.40 cycles
Four ports receiving  0.36           38.3% / 13.8%  3.06 / 1.52    6246 / 3186   100% / 100%  0 / 0       0.40 of 8250's CPU
Four ports both ways  0.47           45.5% / 21.3%  2.10 / 1.38    7885 / 4273   100% / 100%  0 / 0       0.50 of 8250's CPU; 1.35 cycles MISSED
The same at 125 MIPS  0.42           99.9% / 42.4%  2.03 / 1.36    6272 / 3960   100% / 100%  0 / 0       50% CPU
====================  =============  =============  =============  ============  ===========  ==========  ======================================

Ports carried both ways at 115200
---------------------------------

========  =======  =====================
Machine   Ports    Target
========  =======  =====================
500 MIPS  14 / 21  2 times 8250's MISSED
125 MIPS  10 / 12  2 times 8250's MISSED
========  =======  =====================

More than the machine can carry
-------------------------------

===================================================  ===============  ==========  ============  ==================  ================  ===================================
Work                                                 CPU              Line rate   Bytes lost    Interrupts off, µs  A task waits, ms  Target
===================================================  ===============  ==========  ============  ==================  ================  ===================================
Four ports receiving 1 Mbaud                         44.9% / 99.6%    44% / 100%  89220 / 0     89033 / 74          167 / 2           none lost; 500 µs
65,536 bytes of that at 125 MIPS                     100.0% / 100.0%  72% / 86%   16525 / 8923  153896 / 473        157 / 40          no more lost than 8250; 500 µs
Four ports both ways at 1 Mbaud, CRTSCTS             94.7% / 96.6%    48% / 68%   12 / 0        51413 / 400         46 / 13           65% of line rate; none lost; 500 µs
The same at trigger 14, with a status register       81.5% / 95.8%    45% / 77%   60 / 0        30368 / 459         140 / 9           75% of line rate; none lost; 500 µs
16 ports both ways at 230400, with status registers  91.9% / 85.2%    40% / 58%   0 / 0         1518 / 644          40 / 10           none lost; 500 µs MISSED
===================================================  ===============  ==========  ============  ==================  ================  ===================================

Other work
----------

==========================================================  =============  =============  ============  ===========  ==========  ================
Work                                                        CPU            Cycles a byte  Interrupts/s  Line rate    Bytes lost  Target
==========================================================  =============  =============  ============  ===========  ==========  ================
One port receiving at trigger 14                            6.7% / 3.1%    2.29 / 1.22    893 / 893     100% / 100%  0 / 0       1.22 cycles
One port sending                                            2.1% / 1.9%    1.25 / 1.06    782 / 782     100% / 100%  0 / 0       1.13 cycles
Four ports both ways at trigger 14, with a status register  33.4% / 19.3%  1.90 / 1.23    3951 / 4925   100% / 100%  0 / 0       1.25 cycles
TL16C450 receiving                                          20.2% / 7.4%   6.00 / 4.00    4985 / 4980   100% / 100%  0 / 0       4.00 cycles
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
1 x 460800    37.0% / 17.5%   1.75 / 1.22    5627 / 8634    98% / 100%   0 / 0
1 x 1500000   95.9% / 54.4%   1.77 / 1.36    21740 / 23320  88% / 99%    0 / 0
4 x 9600      3.7% / 3.2%     2.15 / 1.51    602 / 700      100% / 100%  0 / 0
4 x 115200    42.6% / 20.7%   2.22 / 1.37    6887 / 3877    100% / 100%  0 / 0
4 x 460800    100.0% / 79.8%  1.99 / 1.50    17503 / 28446  97% / 100%   0 / 0
16 x 9600     19.1% / 11.1%   3.58 / 1.41    2230 / 2333    99% / 100%   0 / 0
16 x 38400    72.3% / 34.1%   3.48 / 1.40    8557 / 4422    99% / 100%   0 / 0
16 x 115200   96.5% / 77.7%   2.50 / 1.38    7100 / 8691    86% / 99%    0 / 0
64 x 9600     n/a / 48.8%     n/a / 1.79     n/a / 5840     n/a / 99%    n/a / 0
64 x 19200    n/a / 86.4%     n/a / 1.65     n/a / 4963     n/a / 99%    n/a / 0
============  ==============  =============  =============  ===========  ==========

Other figures
-------------

===========================================================================================  ===============
Measure                                                                                      Result
===========================================================================================  ===============
Longest from the stop bit to read(), any byte of a message of up to 256, 115200 baud, in µs  919.7 / 917.4
Longest from the stop bit to read(), any byte of a stream, 115200 baud, in µs                919.2 / 4306.0
Longest from the stop bit to read(), the end of a stream, 115200 baud, in µs                 398.4 / 910.3
Bus cycles a second on an idle open port                                                     0.0 / 2.0
Adding a board with one chip and a given IRQ, in ms                                          n/a / 15.9
From a lone byte's stop bit to read(), 9600 baud, in µs                                      4251.3 / 4250.6
From a lone byte's stop bit to read(), low_latency, 9600 baud, in µs                         4251.5 / 30.2
From a lone byte's stop bit to read(), 115200 baud, in µs                                    412.6 / 411.9
From a lone byte's stop bit to read(), low_latency, 115200 baud, in µs                       412.8 / 60.1
From the last stop bit to tcdrain's return, 9600 baud, in µs                                 8006.0 / 50.5
From the last stop bit to tcdrain's return, 115200 baud, in µs                               6606.3 / 41.0
From the last stop bit to RS-485 release, 9600 baud, in µs                                   n/a / 33.3
From the last stop bit to RS-485 release, one byte on a TG16C550M, 9600 baud, in µs          n/a / 1062.2
From the last stop bit to RS-485 release, 115200 baud, in µs                                 n/a / 9.1
From the last stop bit to RS-485 release, one byte on a TG16C550M, 115200 baud, in µs        n/a / 93.2
Cycles an interrupt: one port receiving                                                      20.0 / 11.0
Cycles an interrupt: one busy port among 16 open, with a status register                     35.0 / 13.0
===========================================================================================  ===============
