.. Written by 'make bench'.

Each pair is 8250 / ace_uart.

CPU share
---------

====================  =============  =============  =============  ============  ===========  ==========  ===============================
Work                  Of 8250's CPU  CPU            Cycles a byte  Interrupts/s  Line rate    Bytes lost  Target
====================  =============  =============  =============  ============  ===========  ==========  ===============================
One port receiving    0.40           9.2% / 3.6%    2.50 / 1.38    1562 / 1562   100% / 100%  0 / 0       0.40 of 8250's CPU; 1.40 cycles
Four ports receiving  0.36           38.4% / 13.7%  3.06 / 1.52    6246 / 3186   100% / 100%  0 / 0       0.40 of 8250's CPU
Four ports both ways  0.43           46.8% / 19.9%  2.14 / 1.32    7799 / 3265   100% / 100%  0 / 0       0.50 of 8250's CPU; 1.35 cycles
The same at 125 MIPS  0.41           99.8% / 40.9%  2.04 / 1.32    6326 / 3351   100% / 100%  0 / 0       50% CPU
====================  =============  =============  =============  ============  ===========  ==========  ===============================

Ports carried both ways at 115200
---------------------------------

========  =======  =====================
Machine   Ports    Target
========  =======  =====================
500 MIPS  14 / 18  2 times 8250's MISSED
125 MIPS  10 / 12  2 times 8250's MISSED
========  =======  =====================

More than the machine can carry
-------------------------------

===================================================  ===============  ==========  ============  ==================  ================  ===================================
Work                                                 CPU              Line rate   Bytes lost    Interrupts off, µs  A task waits, ms  Target
===================================================  ===============  ==========  ============  ==================  ================  ===================================
Four ports receiving 1 Mbaud                         44.0% / 99.1%    43% / 100%  90607 / 0     90535 / 103         164 / 2           none lost; 500 µs
65,536 bytes of that at 125 MIPS                     100.0% / 100.0%  72% / 87%   16451 / 8586  155215 / 451        157 / 41          no more lost than 8250; 500 µs
Four ports both ways at 1 Mbaud, CRTSCTS             98.9% / 97.1%    57% / 69%   18 / 0        30195 / 404         42 / 10           65% of line rate; none lost; 500 µs
The same at trigger 14, with a status register       83.0% / 95.4%    46% / 77%   65 / 0        30415 / 444         121 / 8           75% of line rate; none lost; 500 µs
16 ports both ways at 230400, with status registers  90.4% / 88.9%    39% / 60%   0 / 0         1533 / 670          79 / 19           none lost; 500 µs MISSED
===================================================  ===============  ==========  ============  ==================  ================  ===================================

Other work
----------

==========================================================  =============  =============  ============  ===========  ==========  ================
Work                                                        CPU            Cycles a byte  Interrupts/s  Line rate    Bytes lost  Target
==========================================================  =============  =============  ============  ===========  ==========  ================
One port receiving at trigger 14                            6.7% / 3.1%    2.29 / 1.22    893 / 893     100% / 100%  0 / 0       1.22 cycles
One port sending                                            2.1% / 1.9%    1.25 / 1.06    782 / 782     100% / 100%  0 / 0       1.13 cycles
Four ports both ways at trigger 14, with a status register  38.5% / 19.4%  2.00 / 1.22    5706 / 5135   100% / 100%  0 / 0       1.25 cycles
TL16C450 receiving                                          20.3% / 7.3%   6.00 / 4.00    4985 / 4980   100% / 100%  0 / 0       4.00 cycles
One busy port among 16 open, with a status register         11.8% / 4.5%   4.38 / 1.63    1561 / 1558   100% / 100%  0 / 0       none lost
Four ports both ways at 115200, no IRQ                      4.4% / 23.9%   1.59 / 1.58    0 / 0         17% / 99%    0 / 0       95% of line rate
==========================================================  =============  =============  ============  ===========  ==========  ================

Ports and rates
---------------

============  ==============  =============  =============  ===========  ==========
Ports x baud  CPU             Cycles a byte  Interrupts/s   Line rate    Bytes lost
============  ==============  =============  =============  ===========  ==========
1 x 9600      1.0% / 0.9%     1.88 / 1.22    180 / 180      100% / 100%  0 / 0
1 x 115200    9.9% / 5.3%     1.78 / 1.22    2158 / 2155    100% / 100%  0 / 0
1 x 460800    37.0% / 17.4%   1.75 / 1.22    5627 / 8634    98% / 100%   0 / 0
1 x 1500000   95.9% / 54.3%   1.77 / 1.36    21718 / 23367  88% / 99%    0 / 0
4 x 9600      3.8% / 3.2%     2.26 / 1.50    643 / 690      100% / 100%  0 / 0
4 x 115200    43.9% / 20.7%   2.26 / 1.33    7877 / 3215    100% / 100%  0 / 0
4 x 460800    100.0% / 79.4%  1.95 / 1.51    17474 / 28611  97% / 100%   0 / 0
16 x 9600     19.6% / 11.1%   3.65 / 1.41    2312 / 2426    99% / 100%   0 / 0
16 x 38400    69.5% / 34.0%   3.34 / 1.40    7309 / 4459    99% / 100%   0 / 0
16 x 115200   76.1% / 76.9%   2.45 / 1.37    5118 / 8070    69% / 99%    0 / 0
64 x 9600     n/a / 49.2%     n/a / 1.80     n/a / 6105     n/a / 99%    n/a / 0
64 x 19200    n/a / 87.6%     n/a / 1.65     n/a / 7233     n/a / 99%    n/a / 0
============  ==============  =============  =============  ===========  ==========

Other figures
-------------

===========================================================================================  ===============
Measure                                                                                      Result
===========================================================================================  ===============
Longest from the stop bit to read(), any byte of a message of up to 256, 115200 baud, in µs  919.8 / 917.4
Longest from the stop bit to read(), any byte of a stream, 115200 baud, in µs                920.6 / 4304.7
Longest from the stop bit to read(), the end of a stream, 115200 baud, in µs                 399.7 / 913.2
Bus cycles a second on an idle open port                                                     0.0 / 2.0
Adding a board with one chip and a given IRQ, in ms                                          n/a / 16.0
From a lone byte's stop bit to read(), 9600 baud, in µs                                      4251.2 / 4250.5
From a lone byte's stop bit to read(), low_latency, 9600 baud, in µs                         4251.2 / 30.1
From a lone byte's stop bit to read(), 115200 baud, in µs                                    412.6 / 411.8
From a lone byte's stop bit to read(), low_latency, 115200 baud, in µs                       412.6 / 60.0
From the last stop bit to tcdrain's return, 9600 baud, in µs                                 7989.4 / 47.3
From the last stop bit to tcdrain's return, 115200 baud, in µs                               6556.1 / 40.9
From the last stop bit to RS-485 release, 9600 baud, in µs                                   n/a / 33.3
From the last stop bit to RS-485 release, one byte on a TG16C550M, 9600 baud, in µs          n/a / 1064.2
From the last stop bit to RS-485 release, 115200 baud, in µs                                 n/a / 9.1
From the last stop bit to RS-485 release, one byte on a TG16C550M, 115200 baud, in µs        n/a / 93.0
Cycles an interrupt: one port receiving                                                      20.0 / 11.0
Cycles an interrupt: one busy port among 16 open, with a status register                     35.0 / 13.0
===========================================================================================  ===============
