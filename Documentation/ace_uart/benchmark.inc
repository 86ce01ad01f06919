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
Four ports both ways                                        2.30 / 1.55    9342 / 9333   41% / 33%  100% / 99%   0 / 0       1.55
The same at trigger 14, with a status register              1.98 / 1.21    5442 / 6350   36% / 25%  99% / 100%   0 / 0       1.25
TL16C450 receiving                                          6.00 / 4.00    4952 / 4951   13% / 12%  99% / 99%    0 / 0       4.00
Four ports receiving 1 Mbaud                                2.18 / 1.69    8 / 24661     46% / 99%  43% / 99%    90695 / 0   none lost
Four ports both ways at 1 Mbaud, CRTSCTS                    1.78 / 1.38    7553 / 10156  99% / 92%  55% / 68%    27 / 0      none lost
The same at trigger 14, with CRTSCTS and a status register  1.71 / 1.26    7363 / 8988   98% / 92%  58% / 76%    96 / 0      75%
One busy port among 16 open, with a status register         4.38 / 1.63    1546 / 1547   11% / 7%   99% / 99%    0 / 0       none lost
Four ports both ways at 115200, no IRQ                      1.59 / 1.58    0 / 0         8% / 32%   17% / 98%    0 / 0       95%
==========================================================  =============  ============  =========  ===========  ==========  =========

Ports and rates
---------------

============  =============  =============  =========  ==========  ==========
Ports x baud  Cycles a byte  Interrupts/s   CPU        Line rate   Bytes lost
============  =============  =============  =========  ==========  ==========
1 x 9600      1.88 / 1.25    179 / 180      3% / 2%    99% / 100%  0 / 0
1 x 115200    1.78 / 1.25    2142 / 2151    9% / 8%    99% / 100%  0 / 0
1 x 460800    1.75 / 1.25    5601 / 8552    29% / 24%  97% / 99%   0 / 0
1 x 1500000   1.78 / 1.31    24055 / 27865  80% / 75%  88% / 99%   0 / 0
4 x 9600      2.21 / 1.53    657 / 719      7% / 6%    99% / 100%  0 / 0
4 x 115200    2.30 / 1.55    8589 / 8544    38% / 31%  99% / 99%   0 / 0
4 x 460800    1.99 / 1.46    18943 / 20007  99% / 93%  96% / 99%   0 / 0
16 x 9600     3.84 / 1.41    2600 / 2875    23% / 16%  99% / 100%  0 / 0
16 x 38400    3.83 / 1.45    10373 / 10636  70% / 42%  98% / 98%   0 / 0
16 x 115200   2.48 / 1.42    6074 / 22460   83% / 94%  74% / 98%   0 / 0
64 x 9600     n/a / 1.94     n/a / 8015     n/a / 58%  n/a / 99%   n/a / 0
64 x 19200    n/a / 1.92     n/a / 13535    n/a / 93%  n/a / 95%   n/a / 0
============  =============  =============  =========  ==========  ==========

Other figures
-------------

=====================================================================================  ===============
Measure                                                                                Result
=====================================================================================  ===============
Bus cycles a second on an idle open port                                               0.0 / 1.0
From a lone byte's stop bit to read(), 9600 baud, in µs                                4251.4 / 4249.8
From a lone byte's stop bit to read(), low_latency, 9600 baud, in µs                   4251.3 / 29.8
From a lone byte's stop bit to read(), 115200 baud, in µs                              412.8 / 411.1
From a lone byte's stop bit to read(), low_latency, 115200 baud, in µs                 412.7 / 59.7
From the last stop bit to tcdrain's return, 9600 baud, in µs                           7402.9 / 46.0
From the last stop bit to tcdrain's return, 115200 baud, in µs                         6422.0 / 40.5
From the last stop bit to RS-485 release, 9600 baud, in µs                             n/a / 42.1
From the last stop bit to RS-485 release, one byte on a TG16C550M, 9600 baud, in µs    n/a / 1099.7
From the last stop bit to RS-485 release, 115200 baud, in µs                           n/a / 9.6
From the last stop bit to RS-485 release, one byte on a TG16C550M, 115200 baud, in µs  n/a / 96.3
Cycles an interrupt: one port receiving                                                20.0 / 11.0
Longest wait of user space, four ports at 1 Mbaud, in ms                               43.4 / 46.2
Cycles an interrupt: one busy port among 16 open, with a status register               35.0 / 13.0
=====================================================================================  ===============
