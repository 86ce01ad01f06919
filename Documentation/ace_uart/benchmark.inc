.. Written by 'make bench'.

Each cell is 8250 / ace_uart.

Targets
-------

==========================================================  =============  ============  =========  ===========  ==========  =========
Work                                                        Cycles a byte  Interrupts/s  CPU        Line rate    Bytes lost  Target
==========================================================  =============  ============  =========  ===========  ==========  =========
One port receiving                                          2.50 / 1.38    1548 / 1548   8% / 6%    99% / 99%    0 / 0       1.40
The same at trigger 14                                      2.29 / 1.22    887 / 887     7% / 5%    99% / 99%    0 / 0       1.22
One port sending                                            1.25 / 1.13    782 / 782     3% / 3%    100% / 100%  0 / 0       1.13
Four ports both ways                                        2.30 / 1.55    9263 / 9326   41% / 33%  99% / 99%    0 / 0       1.55
The same at trigger 14, with a status register              1.98 / 1.21    5425 / 6294   36% / 24%  99% / 99%    0 / 0       1.25
TL16C450 receiving                                          6.00 / 4.00    4952 / 4952   13% / 12%  99% / 99%    0 / 0       4.00
Four ports receiving 1 Mbaud                                2.17 / 1.87    8 / 34298     47% / 99%  44% / 99%    89348 / 0   none lost
Four ports both ways at 1 Mbaud, CRTSCTS                    1.79 / 1.40    7912 / 11621  99% / 95%  55% / 69%    33 / 0      none lost
The same at trigger 14, with CRTSCTS and a status register  1.71 / 1.30    7244 / 9145   97% / 98%  57% / 78%    114 / 0     75%
One busy port among 16 open, with a status register         4.38 / 1.63    1546 / 1548   11% / 7%   99% / 99%    0 / 0       none lost
Four ports both ways at 115200, no IRQ                      1.59 / 1.58    0 / 0         8% / 32%   17% / 98%    0 / 0       95%
==========================================================  =============  ============  =========  ===========  ==========  =========

Ports and rates
---------------

============  =============  =============  ==========  ==========  ==========
Ports x baud  Cycles a byte  Interrupts/s   CPU         Line rate   Bytes lost
============  =============  =============  ==========  ==========  ==========
1 x 9600      1.88 / 1.25    179 / 180      3% / 2%     99% / 100%  0 / 0
1 x 115200    1.78 / 1.25    2135 / 2151    9% / 8%     99% / 100%  0 / 0
1 x 460800    1.75 / 1.25    5600 / 8553    29% / 24%   97% / 99%   0 / 0
1 x 1500000   1.78 / 1.37    24106 / 23033  80% / 70%   88% / 98%   0 / 0
4 x 9600      2.21 / 1.53    658 / 719      7% / 6%     99% / 100%  0 / 0
4 x 115200    2.24 / 1.55    7873 / 8555    37% / 31%   99% / 99%   0 / 0
4 x 460800    2.00 / 1.51    16901 / 26105  100% / 94%  96% / 99%   0 / 0
16 x 9600     3.82 / 1.41    2602 / 2875    23% / 15%   99% / 100%  0 / 0
16 x 38400    3.80 / 1.46    11090 / 10900  69% / 41%   98% / 99%   0 / 0
16 x 115200   2.63 / 1.39    7430 / 8889    81% / 79%   68% / 99%   0 / 0
64 x 9600     n/a / 2.06     n/a / 9805     n/a / 54%   n/a / 99%   n/a / 0
64 x 19200    n/a / 1.49     n/a / 3713     n/a / 59%   n/a / 94%   n/a / 0
============  =============  =============  ==========  ==========  ==========

Other figures
-------------

=====================================================================================  ===============
Measure                                                                                Result
=====================================================================================  ===============
Bus cycles a second on an idle open port                                               0.0 / 1.0
From a lone byte's stop bit to read(), 9600 baud, in µs                                4251.6 / 4250.3
From a lone byte's stop bit to read(), low_latency, 9600 baud, in µs                   4251.2 / 30.0
From a lone byte's stop bit to read(), 115200 baud, in µs                              412.9 / 411.6
From a lone byte's stop bit to read(), low_latency, 115200 baud, in µs                 412.6 / 59.9
From the last stop bit to tcdrain's return, 9600 baud, in µs                           7358.5 / 48.6
From the last stop bit to tcdrain's return, 115200 baud, in µs                         6402.7 / 40.3
From the last stop bit to RS-485 release, 9600 baud, in µs                             n/a / 44.4
From the last stop bit to RS-485 release, one byte on a TG16C550M, 9600 baud, in µs    n/a / 1101.0
From the last stop bit to RS-485 release, 115200 baud, in µs                           n/a / 11.4
From the last stop bit to RS-485 release, one byte on a TG16C550M, 115200 baud, in µs  n/a / 98.8
Cycles an interrupt: one port receiving                                                20.0 / 11.0
Longest wait of user space, four ports at 1 Mbaud, in ms                               45.2 / 37.9
Cycles an interrupt: one busy port among 16 open, with a status register               35.0 / 13.0
=====================================================================================  ===============
