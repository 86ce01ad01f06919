.. Written by 'make bench'.

Each cell is 8250 / ace_uart.

Targets
-------

==========================================================  =============  ============  =========  ===========  ==========  =========
Work                                                        Cycles a byte  Interrupts/s  CPU        Line rate    Bytes lost  Target
==========================================================  =============  ============  =========  ===========  ==========  =========
One port receiving                                          2.50 / 1.38    1547 / 1548   8% / 6%    99% / 99%    0 / 0       1.40
The same at trigger 14                                      2.29 / 1.22    887 / 887     7% / 5%    99% / 99%    0 / 0       1.22
One port sending                                            1.25 / 1.13    782 / 782     3% / 3%    100% / 100%  0 / 0       1.13
Four ports both ways                                        2.30 / 1.55    9344 / 9333   41% / 33%  100% / 99%   0 / 0       1.55
The same at trigger 14, with a status register              1.98 / 1.21    5472 / 6290   36% / 25%  100% / 99%   0 / 0       1.25
TL16C450 receiving                                          6.00 / 4.00    4952 / 4949   13% / 12%  99% / 99%    0 / 0       4.00
Four ports receiving 1 Mbaud                                2.17 / 1.69    8 / 24678     47% / 99%  44% / 99%    89177 / 0   none lost
Four ports both ways at 1 Mbaud, CRTSCTS                    1.79 / 1.38    8522 / 9414   99% / 90%  55% / 67%    20 / 0      none lost
The same at trigger 14, with CRTSCTS and a status register  1.72 / 1.26    7879 / 8612   98% / 92%  58% / 77%    120 / 0     75%
One busy port among 16 open, with a status register         4.38 / 1.63    1546 / 1547   11% / 7%   99% / 99%    0 / 0       none lost
Four ports both ways at 115200, no IRQ                      1.59 / 1.58    0 / 0         8% / 32%   17% / 98%    0 / 0       95%
==========================================================  =============  ============  =========  ===========  ==========  =========

Ports and rates
---------------

============  =============  =============  =========  ==========  ==========
Ports x baud  Cycles a byte  Interrupts/s   CPU        Line rate   Bytes lost
============  =============  =============  =========  ==========  ==========
1 x 9600      1.88 / 1.25    179 / 180      3% / 2%    99% / 100%  0 / 0
1 x 115200    1.78 / 1.25    2141 / 2151    9% / 8%    99% / 100%  0 / 0
1 x 460800    1.75 / 1.25    5602 / 8552    29% / 24%  97% / 99%   0 / 0
1 x 1500000   1.78 / 1.31    23981 / 27893  79% / 75%  87% / 99%   0 / 0
4 x 9600      2.21 / 1.53    658 / 719      7% / 6%    99% / 100%  0 / 0
4 x 115200    2.30 / 1.55    8574 / 8558    38% / 31%  99% / 99%   0 / 0
4 x 460800    1.98 / 1.46    17317 / 20041  99% / 92%  96% / 99%   0 / 0
16 x 9600     3.84 / 1.41    2594 / 2876    23% / 16%  99% / 100%  0 / 0
16 x 38400    3.77 / 1.44    10911 / 10406  69% / 42%  99% / 98%   0 / 0
16 x 115200   2.45 / 1.40    6656 / 19862   90% / 94%  82% / 98%   0 / 0
64 x 9600     n/a / 1.94     n/a / 8007     n/a / 58%  n/a / 99%   n/a / 0
64 x 19200    n/a / 1.92     n/a / 13585    n/a / 94%  n/a / 95%   n/a / 0
============  =============  =============  =========  ==========  ==========

Other figures
-------------

=====================================================================================  ===============
Measure                                                                                Result
=====================================================================================  ===============
Bus cycles a second on an idle open port                                               0.0 / 1.0
From a lone byte's stop bit to read(), 9600 baud, in µs                                4251.7 / 4250.0
From a lone byte's stop bit to read(), low_latency, 9600 baud, in µs                   4251.3 / 28.7
From a lone byte's stop bit to read(), 115200 baud, in µs                              412.4 / 410.8
From a lone byte's stop bit to read(), low_latency, 115200 baud, in µs                 412.0 / 57.9
From the last stop bit to tcdrain's return, 9600 baud, in µs                           2803.1 / 46.0
From the last stop bit to tcdrain's return, 115200 baud, in µs                         6105.1 / 40.0
From the last stop bit to RS-485 release, 9600 baud, in µs                             n/a / 42.1
From the last stop bit to RS-485 release, one byte on a TG16C550M, 9600 baud, in µs    n/a / 1100.1
From the last stop bit to RS-485 release, 115200 baud, in µs                           n/a / 9.6
From the last stop bit to RS-485 release, one byte on a TG16C550M, 115200 baud, in µs  n/a / 96.3
Cycles an interrupt: one port receiving                                                20.0 / 11.0
Longest wait of user space, four ports at 1 Mbaud, in ms                               44.3 / 34.3
Cycles an interrupt: one busy port among 16 open, with a status register               35.0 / 13.0
=====================================================================================  ===============
